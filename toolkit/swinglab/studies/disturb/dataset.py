"""A disturbance and what followed it, as a dataset."""

from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from swinglab.analysis.profile import Profile
from swinglab.analysis.recording import Recording
from swinglab.analysis.transient.disturbances import Disturbance, in_words
from swinglab.analysis.transient.post_fault import PostFault
from swinglab.engines.solver import Solver
from swinglab.grids.topology import islanded
from swinglab.models.state import State
from swinglab.results.outcomes import profiles_part, series_part
from swinglab.results.setting import result_dataset, state_part
from swinglab.results.tables import per_node, time_series
from swinglab.results.variables import labelled
from swinglab.support.arrays import Floats

_MEANINGS = {
    "time": ("s", "time since the disturbance struck"),
    "disturbed": ("", "the disturbed node, or an end of the tripped line"),
    "islanded": ("", "cut off from the largest part of the grid"),
    "slip_time": ("s", "when the node first slipped a pole against the median node; NaN if never"),
}


def disturb_dataset(
    after: PostFault,
    coupling: float,
    disturbance: Disturbance,
    rest: State,
    recording: Recording,
    last: State,
    slip_times: Floats,
    profile: Profile,
    solver: Solver,
    engines: list[str],
    **settings: Any,
) -> xr.Dataset:
    """Its grid and final state are those that the disturbance leaves, ready for `control`."""
    grid = after.system.grid
    variables = {
        "disturbed": ("node", np.isin(np.arange(grid.size), grid.indices(disturbance.nodes))),
        "islanded": ("node", islanded(grid)),
        "slip_time": ("node", slip_times),
    }
    final = after.in_its_frame(last)
    parts = [
        series_part(recording),
        labelled(variables, {"time": recording.times}, _MEANINGS),
        state_part("initial", rest),
        state_part("final", final),
        profiles_part("only", [profile]).isel(only=0),
    ]
    return result_dataset(
        "disturb",
        after.system,
        solver,
        engines,
        parts,
        coupling_mw=coupling,
        critical_coupling_mw=after.critical_coupling_mw,
        outcome=after.outcome(coupling, profile),
        frequency_offset=after.frequency_offset,
        disturbance=in_words(disturbance, after.system),
        disturbance_type=type(disturbance).__name__,
        **{f"disturbance_{name}": value for name, value in asdict(disturbance).items()},
        **settings,
    )


TABLES = {"nodes": per_node(), "traces": time_series}
SHORTEST = {"time": 2}
