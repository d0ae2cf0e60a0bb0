"""A disturbance and what followed it, as a dataset."""

from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from swinglab.analysis.transient.disturbances import Disturbance, in_words, struck_nodes
from swinglab.analysis.transient.following import Transient
from swinglab.cure.operating import OperatingPoint
from swinglab.engines.solver import Solver
from swinglab.grids.topology import closed_lines, islanded, parts
from swinglab.models.feedback import Feedback
from swinglab.results.cuts import require_all_nodes
from swinglab.results.outcomes import profiles_part, series_part
from swinglab.results.setting import result_dataset, state_part
from swinglab.results.tables import Table, per_node, time_series
from swinglab.results.variables import MEANINGS, labelled
from swinglab.settings.kinds import Ids
from swinglab.studies.docstrings import variable_list

_MEANINGS = MEANINGS | {
    "time": ("s", "time since the disturbance struck"),
    "disturbed": ("", "whether the node is disturbed, or is an end of the tripped line"),
    "islanded": ("", "whether the node is cut off from the main part of the grid"),
    "island": ("1", "nodes with the same number are still joined by lines"),
    "slip_time": ("s", "when the node first slipped a pole against the median node; NaN if never"),
    "phase_change": ("rad", "final less initial phase, in the frame of the nominal frequency"),
    "trip_time": ("s", "when the line opened by overload; NaN if never"),
    "trip_order": ("1", "1 for the first line to open by overload; 0 if it never did"),
}


def disturb_dataset(
    intact: OperatingPoint,
    disturbance: Disturbance,
    feedback: Feedback,
    transient: Transient,
    solver: Solver,
    engines: list[str],
    **facts: Any,
) -> xr.Dataset:
    """Its grid and final state are those that the disturbance leaves, ready for `control`."""
    after, recording = transient.after, transient.recording
    grid = after.system.grid
    times, order = np.full(len(grid.lines), np.nan), np.zeros(len(grid.lines), dtype=np.int32)
    for place, trip in enumerate(transient.trips, start=1):
        times[trip.line], order[trip.line] = trip.time, place
    variables = {
        "disturbed": ("node", struck_nodes(disturbance, grid)),
        "controlled": ("node", np.isin(np.arange(grid.size), feedback.nodes)),
        "islanded": ("node", islanded(grid)),
        "island": ("node", parts(grid, closed_lines(grid))),
        "slip_time": ("node", transient.slip_times),
        "phase_change": ("node", transient.last.phase - intact.state.phase),
        "trip_time": ("line", times),
        "trip_order": ("line", order),
    }
    pieces = [
        series_part(recording),
        labelled(variables, {"time": recording.times}, _MEANINGS),
        state_part("initial", intact.state),
        state_part("final", after.in_its_frame(transient.last)),
        profiles_part("only", [transient.profile]).isel(only=0),
    ]
    for name, value in asdict(disturbance).items():
        facts[f"disturbance_{name}"] = Ids().text(value) if name == "trip" and value else value
    result = result_dataset(
        "disturb",
        after.system,
        solver,
        engines,
        pieces,
        coupling_mw=intact.coupling,
        critical_coupling_mw=after.critical_coupling_mw,
        outcome=transient.outcome,
        frequency_offset=after.frequency_offset(intact.coupling),
        cut_off_mw=after.cut_off_mw,
        disturbance=in_words(disturbance, after.system),
        disturbance_type=type(disturbance).__name__,
        **facts | recording.facts() | feedback.facts(),
    )
    if after.frame:
        for name in ("final_frequency", "power_mw"):
            result[name].attrs["long_name"] += ", in the frame that turns at frequency_offset"
    return result


def overloads(result: xr.Dataset) -> Table:
    """The lines that opened by overload, in order. Format version 1 has none."""
    require_all_nodes(result)
    order = result["trip_order"].values if "trip_order" in result else np.zeros(0)
    lines = np.flatnonzero(order)[np.argsort(order[order > 0])]
    start, end = result["node"].values[result["line_nodes"].values[lines].T]
    times = result["trip_time"].values[lines] if len(lines) else np.zeros(0)
    return {"order": order[lines], "from": start, "to": end, "trip_time": times}


TABLES = {"nodes": per_node(), "traces": time_series, "trips": overloads}
SHORTEST = {"time": 2}
CONTENTS = variable_list(
    _MEANINGS,
    {
        "time": "time order_parameter",
        "time, node": "phase frequency",
        "time, line": "flow_mw",
        "node": "slip_time phase_change mean_frequency cluster unlocked solitary "
        "disturbed controlled islanded island "
        "initial_phase initial_frequency final_phase final_frequency",
        "line": "trip_time trip_order",
        "": "deviation_hz unlocked_count",
    },
)
