"""The trips of all lines as a dataset."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from swinglab.analysis.flows import line_flows
from swinglab.analysis.synchronous import critical_coupling
from swinglab.cure.operating import OperatingPoint
from swinglab.cure.protocol import Protocol
from swinglab.cure.screening import OUTCOMES, Contingency
from swinglab.engines.solver import Solver
from swinglab.results.cuts import require_all_nodes
from swinglab.results.setting import result_dataset, state_part
from swinglab.results.tables import Table
from swinglab.results.variables import MEANINGS, labelled

_MEANINGS = MEANINGS | {
    "outcome": ("", f"one of {', '.join(OUTCOMES)}; empty if untried"),
    "rank": ("1", "1 for the worst trip; 0 if untried"),
    "flow_mw": ("MW", "power from the line's first node to its second, before the trip"),
    "critical_coupling_mw": ("MW", "K_c after the trip; NaN for a grid in pieces"),
    "island_power_mw": ("MW", "net power of the nodes that are cut off"),
    "peak_frequency": ("rad/s", "largest |ω| of any node, without control"),
}
_NUMBERS = ("critical_coupling_mw", "island_power_mw", "peak_frequency")
_NUMBERS_OF_CURE = ("peak_power_mw", "energy_mwh")


def screen_dataset(
    intact: OperatingPoint,
    found: Mapping[int, Contingency],
    protocol: Protocol,
    solver: Solver,
) -> xr.Dataset:
    """`found` holds what is known so far, by the line's position."""
    system, count = intact.system, len(intact.system.grid.lines)
    outcome, rank = np.full(count, "", dtype=object), np.zeros(count, dtype=np.int32)
    numbers = {name: np.full(count, np.nan) for name in _NUMBERS + _NUMBERS_OF_CURE}
    masks = {n: np.zeros((count, system.grid.size), dtype=bool) for n in ("unlocked", "controlled")}
    worst_first = sorted(sorted(found), key=lambda line: found[line].severity, reverse=True)
    for place, line in enumerate(worst_first, start=1):
        outcome[line], rank[line] = found[line].outcome, place
        for name, column in numbers.items():
            column[line] = getattr(found[line], name)
        for name, mask in masks.items():
            mask[line, list(getattr(found[line], name))] = True
    numbers["critical_coupling_mw"][outcome == "islanded"] = np.nan
    flows = line_flows(system, intact.coupling, intact.state.values)
    per_line: dict[str, Any] = {"outcome": outcome, "rank": rank, "flow_mw": flows}
    per_line |= numbers | {f"{name}_count": mask.sum(axis=1) for name, mask in masks.items()}
    variables: dict[str, Any] = {name: ("line", values) for name, values in per_line.items()}
    variables |= {name: (("line", "node"), mask) for name, mask in masks.items()}
    return result_dataset(
        "screen",
        system,
        solver,
        [solver.for_volume().engine],
        [labelled(variables, None, _MEANINGS), state_part("initial", intact.state)],
        coupling_mw=intact.coupling,
        critical_coupling_mw=critical_coupling(system).coupling_mw,
        **protocol.facts(),
    )


def _screened_lines(result: xr.Dataset) -> Table:
    """The worst first."""
    require_all_nodes(result)
    ranked = result.isel(line=np.flatnonzero(result["rank"])).sortby("rank")
    start, end = result["node"].values[ranked["line_nodes"].values.T]
    names: tuple[str, ...] = ("outcome", "flow_mw", "critical_coupling_mw", "island_power_mw")
    names += ("peak_frequency", "unlocked_count", "controlled_count", "peak_power_mw", "energy_mwh")
    table = {"rank": ranked["rank"].values, "from": start, "to": end}
    return table | {name: ranked[name].values for name in names}


TABLES = {"lines": _screened_lines}
SHORTEST: dict[str, int] = {}
