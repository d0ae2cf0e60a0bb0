"""A disturbance and what followed it, as a dataset."""

from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from swinglab.analysis.profile import Profile
from swinglab.analysis.recording import Recording
from swinglab.analysis.transient.aftermath import Aftermath
from swinglab.analysis.transient.clearing import SLIP_ANGLE
from swinglab.analysis.transient.disturbances import Disturbance
from swinglab.engines.solver import Solver
from swinglab.grids.topology import islanded
from swinglab.models.state import State
from swinglab.results.outcomes import profiles_part, states_part
from swinglab.results.setting import result_dataset, state_part
from swinglab.results.variables import labelled
from swinglab.support.arrays import Floats, Mask

_MEANINGS = {
    "time": ("s", "time since the disturbance struck"),
    "disturbed": ("", "the disturbed node, or an end of the tripped line"),
    "islanded": ("", "cut off from the largest part of the grid"),
    "slip_time": ("s", "when the node first slipped a pole against the main cluster; NaN if never"),
}


def disturb_dataset(
    after: Aftermath,
    coupling: float,
    disturbance: Disturbance,
    rest: State,
    recording: Recording,
    profile: Profile,
    solver: Solver,
    engines: list[str],
    **settings: Any,
) -> xr.Dataset:
    """Its grid and final state are those that the disturbance leaves, ready for `control`."""
    grid, last = after.system.grid, recording.states[-1]
    series = states_part("time", recording.states)
    advance = series["phase"].values - rest.phase
    variables = {
        "disturbed": ("node", np.isin(np.arange(grid.size), grid.indices(disturbance.nodes))),
        "islanded": ("node", islanded(grid)),
        "slip_time": ("node", _slip_times(recording.times, advance, ~profile.unlocked)),
    }
    final = State(last.phase, last.frequency - after.frequency_offset, last.voltage)
    parts = [
        series,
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
        disturbance=str(disturbance),
        disturbance_type=type(disturbance).__name__,
        **{f"disturbance_{name}": value for name, value in asdict(disturbance).items()},
        **settings,
    )


def _slip_times(times: list[float], advance: Floats, main: Mask) -> Floats:
    typical = np.quantile(advance[:, main], 0.5, axis=1, keepdims=True, method="nearest")
    slipped = np.abs(advance - typical) > SLIP_ANGLE
    return np.where(slipped.any(axis=0), np.take(times, slipped.argmax(axis=0)), np.nan)
