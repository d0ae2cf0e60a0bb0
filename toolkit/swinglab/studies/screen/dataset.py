"""The trips of all lines as a dataset.

Among real machines the lines stand for the whole network, and the trips run along the case's
branches.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from swinglab.analysis.flows import line_flows
from swinglab.analysis.synchronous import critical_coupling
from swinglab.cure.operating import OperatingPoint
from swinglab.cure.screening import OUTCOMES, Contingency, Screening
from swinglab.engines.solver import Solver
from swinglab.grids.machines.events import branches
from swinglab.results.cuts import require_all_nodes
from swinglab.results.setting import result_dataset, state_part
from swinglab.results.tables import Table
from swinglab.results.variables import MEANINGS, labelled
from swinglab.studies.docstrings import variable_list

_MEANINGS = MEANINGS | {
    "outcome": ("", f"one of {', '.join(OUTCOMES)}; empty if untried"),
    "rank": ("1", "1 for the worst trip; 0 if untried"),
    "flow_mw": ("MW", "power from the line's first node to its second, before the trip"),
    "critical_coupling_mw": ("MW", "K_c after the trip; NaN for a grid in pieces"),
    "island_power_mw": ("MW", "net power of the nodes that are cut off"),
    "cut_off_mw": ("MW", "load that is cut off"),
    "peak_frequency": ("rad/s", "largest magnitude of any node's frequency ω, before any cure"),
    "unlocked": ("", "whether the node is outside the main cluster, before any cure"),
    "unlocked_count": ("1", "number of unlocked nodes, before any cure"),
    "branch_buses": ("", "the buses at the two ends of a branch of the case"),
    "circuit": ("", "tells parallel branches apart"),
    "tripped": ("1", "positions of the lines that then opened by overload, in order; -1 for none"),
    "trip_times": ("s", "times at which those lines opened by overload"),
    "tripped_count": ("1", "how many lines then opened by overload"),
}
_NUMBERS = ("critical_coupling_mw", "island_power_mw", "peak_frequency")
_NUMBERS_OF_CURE = ("peak_power_mw", "energy_mwh")


def screen_dataset(
    intact: OperatingPoint, found: Mapping[int, Contingency], how: Screening, solver: Solver
) -> xr.Dataset:
    """`found` holds what is known so far, by the position of the line or branch."""
    system, variables = intact.system, dict[str, Any]()
    if system.grid.machines:
        named = np.array(branches(system.grid), dtype=object)
        along, count = "branch", len(named)
        variables["branch_buses"] = ((along, "end"), named[:, :2])
        variables["circuit"] = (along, named[:, 2])
    else:
        along, count = "line", len(system.grid.lines)
        variables["flow_mw"] = (along, line_flows(system, intact.coupling, intact.state.values))
    outcome, rank = np.full(count, "", dtype=object), np.zeros(count, dtype=np.int32)
    numbers = {name: np.full(count, np.nan) for name in _NUMBERS + _NUMBERS_OF_CURE}
    if system.grid.machines or how.overload is not None:
        numbers["cut_off_mw"] = np.full(count, np.nan)
    masks = {n: np.zeros((count, system.grid.size), dtype=bool) for n in ("unlocked", "controlled")}
    worst_first = sorted(sorted(found), key=lambda line: found[line].severity, reverse=True)
    for place, line in enumerate(worst_first, start=1):
        outcome[line], rank[line] = found[line].outcome, place
        for name, column in numbers.items():
            column[line] = getattr(found[line], name)
        for name, mask in masks.items():
            mask[line, list(getattr(found[line], name))] = True
    numbers["critical_coupling_mw"][outcome == "islanded"] = np.nan
    per_trip: dict[str, Any] = {"outcome": outcome, "rank": rank}
    per_trip |= numbers | {f"{name}_count": mask.sum(axis=1) for name, mask in masks.items()}
    variables |= {name: (along, values) for name, values in per_trip.items()}
    variables |= {name: ((along, "node"), mask) for name, mask in masks.items()}
    if how.overload is not None:
        variables |= _cascades(found, count)
    return result_dataset(
        "screen",
        system,
        solver,
        [solver.for_volume().engine],
        [labelled(variables, None, _MEANINGS), state_part("initial", intact.state)],
        coupling_mw=intact.coupling,
        critical_coupling_mw=critical_coupling(system).coupling_mw,
        **how.protocol.facts(),
    )


def _cascades(found: Mapping[int, Contingency], count: int) -> dict[str, Any]:
    shape = count, max([1, *(len(each.tripped) for each in found.values())])
    lines, times = np.full(shape, -1, dtype=np.int32), np.full(shape, np.nan)
    for line, each in found.items():
        lines[line, : len(each.tripped)] = each.tripped
        times[line, : len(each.tripped)] = each.trip_times
    return {
        "tripped": (("line", "overload"), lines),
        "trip_times": (("line", "overload"), times),
        "tripped_count": ("line", (lines >= 0).sum(axis=1)),
    }


def worst_first(result: xr.Dataset) -> xr.Dataset:
    """The trips that were tried, by their rank."""
    require_all_nodes(result)
    return result.isel({result["rank"].dims[0]: np.flatnonzero(result["rank"])}).sortby("rank")


def _screened_lines(result: xr.Dataset) -> Table:
    ranked = worst_first(result)
    if "branch_buses" in ranked:
        start, end = ranked["branch_buses"].values.T
    else:
        start, end = result["node"].values[ranked["line_nodes"].values.T]
    names: tuple[str, ...] = ("circuit", "outcome", "flow_mw", "critical_coupling_mw")
    names += ("island_power_mw", "peak_frequency", "unlocked_count", "controlled_count")
    names += ("peak_power_mw", "energy_mwh", "tripped_count", "cut_off_mw")
    table = {"rank": ranked["rank"].values, "from": start, "to": end}
    return table | {name: ranked[name].values for name in names if name in ranked}


TABLES = {"lines": _screened_lines}
SHORTEST: dict[str, int] = {}
CONTENTS = variable_list(
    _MEANINGS,
    {
        "line": "outcome rank flow_mw critical_coupling_mw island_power_mw peak_frequency "
        "unlocked_count controlled_count peak_power_mw energy_mwh",
        "line, node": "unlocked controlled",
        "node": "initial_phase initial_frequency",
    },
)
CONTENTS += "\n\nWith `overload`, it also describes each cascade.\n\n" + variable_list(
    _MEANINGS,
    {
        "line": "tripped_count cut_off_mw",
        "line, overload": "tripped trip_times",
    },
)
CONTENTS += (
    "\n\nIn a case with machine data, the dimension `branch` takes the place of `line`. There is\n"
    "then always `cut_off_mw` but no `flow_mw`, and two more variables name the branches.\n\n"
) + variable_list(_MEANINGS, {"branch, end": "branch_buses", "branch": "circuit"})
