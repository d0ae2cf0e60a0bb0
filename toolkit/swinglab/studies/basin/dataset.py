"""Basin stability and survivability as a dataset."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from swinglab.analysis.transient.basin import BasinSettings, wilson_interval
from swinglab.cure.operating import OperatingPoint
from swinglab.cure.protocol import Protocol
from swinglab.engines.solver import Solver
from swinglab.grids.topology import dead_ends, dead_trees, degrees
from swinglab.results.setting import result_dataset, state_part
from swinglab.results.tables import Table, flatten
from swinglab.results.variables import labelled
from swinglab.support.arrays import Mask

MEASURES = {
    "stability": "share of kicks after which the grid ends in step",
    "survivability": "share of kicks after which no frequency passes the limit",
}
PREFIXES = {False: "", True: "controlled_"}
GROUPS = ("dead ends", "other dead-tree nodes", "meshed nodes")

_MEANINGS = {
    "degree": ("1", "number of lines"),
    "dead_end": ("", "has one line"),
    "dead_tree": ("", "outside the 2-core"),
    **{
        f"{prefix}{name}{suffix}": ("1", f"{part}{meaning}{remark}")
        for prefix, remark in ((PREFIXES[False], ""), (PREFIXES[True], ", with control"))
        for name, meaning in MEASURES.items()
        for suffix, part in (("", ""), ("_interval", "95 % Wilson interval of the "))
    },
}


def basin_dataset(
    intact: OperatingPoint,
    outcomes: Mapping[tuple[int, bool], Mask],
    settings: BasinSettings,
    protocol: Protocol | None,
    solver: Solver,
) -> xr.Dataset:
    """`outcomes` are those of `try_kicks`, by node and whether it was controlled."""
    grid = intact.system.grid
    shares = np.full((2, len(MEASURES), grid.size), np.nan)
    for (node, controlled), outcome in outcomes.items():
        shares[int(controlled), :, node] = outcome.mean(axis=0)
    places = {"degree": degrees(grid), "dead_end": dead_ends(grid), "dead_tree": dead_trees(grid)}
    variables: dict[str, Any] = {name: ("node", values) for name, values in places.items()}
    for controlled in (False, True) if protocol else (False,):
        for measure, share in zip(MEASURES, shares[int(controlled)], strict=True):
            name, interval = (
                PREFIXES[controlled] + measure,
                wilson_interval(share, settings.samples),
            )
            variables |= {name: ("node", share), f"{name}_interval": (("node", "bound"), interval)}
    bounds = {"bound": np.array(["low", "high"], dtype=object)}
    return result_dataset(
        "basin",
        intact.system,
        solver,
        [solver.for_volume().engine],
        [labelled(variables, bounds, _MEANINGS), state_part("initial", intact.state)],
        coupling_mw=intact.coupling,
        **asdict(settings),
        **(protocol.facts(without=("settle", "average")) if protocol else {}),
    )


def measures_in(result: xr.Dataset) -> list[str]:
    names = (prefix + measure for measure in MEASURES for prefix in PREFIXES.values())
    return [name for name in names if name in result]


def node_groups(result: xr.Dataset) -> dict[str, Mask]:
    """The measured nodes by their place in the grid. Empty groups are left out."""
    end, tree = result["dead_end"].values, result["dead_tree"].values
    measured = result["stability"].notnull().values
    groups = zip(GROUPS, (end & measured, tree & ~end & measured, ~tree & measured), strict=True)
    return {name: members for name, members in groups if members.any()}


def _basins(result: xr.Dataset) -> Table:
    measured = result.isel(node=result["stability"].notnull().values)
    table = flatten(measured, ("node",), ("name", "power_mw", "degree", "dead_end", "dead_tree"))
    for name in measures_in(result):
        low, high = measured[f"{name}_interval"].values.T
        table |= {name: measured[name].values, f"{name}_low": low, f"{name}_high": high}
    return table


TABLES = {"nodes": _basins}
SHORTEST = {"bound": 2}
