"""Basin stability and survivability as a dataset."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from swinglab.analysis.transient.basin import Kicking, wilson_interval
from swinglab.cure.protocol import Protocol
from swinglab.engines.solver import Solver
from swinglab.grids.grid import Grid
from swinglab.grids.topology import dead_ends, dead_trees, degrees
from swinglab.results.setting import result_dataset, state_part
from swinglab.results.tables import Table, flatten
from swinglab.results.variables import MEANINGS, labelled
from swinglab.studies.docstrings import variable_list
from swinglab.support.arrays import Floats, Mask

MEASURES = {
    "stability": "share of kicks after which the grid ends in step",
    "survivability": "share of kicks after which no frequency passes the limit",
}
PREFIXES = {False: "", True: "controlled_"}
GROUPS = ("dead ends", "other dead-tree nodes", "meshed nodes")

NODE_MEANINGS = {
    "bound": ("", "end of a confidence interval, low or high"),
    "degree": ("1", "number of the node's lines"),
    "dead_end": ("", "whether the node has only one line"),
    "dead_tree": ("", "whether the node lies in a dead tree, outside the graph's 2-core"),
    **{
        f"{prefix}{name}{suffix}": ("1", f"{part}{meaning}{remark}")
        for prefix, remark in ((PREFIXES[False], ""), (PREFIXES[True], ", with control"))
        for name, meaning in MEASURES.items()
        for suffix, part in (("", ""), ("_interval", "95 % Wilson interval of the "))
    },
}


def basin_dataset(
    kicking: Kicking, shares: Floats, protocol: Protocol | None, solver: Solver
) -> xr.Dataset:
    """`shares` are those of `Kicking.shares`."""
    grid, settings = kicking.system.grid, kicking.settings
    variables, bounds = node_variables("node", places_in(grid), shares, settings.samples)
    return result_dataset(
        "basin",
        kicking.system,
        solver,
        [solver.for_volume().engine],
        [labelled(variables, bounds, NODE_MEANINGS), state_part("initial", kicking.rest)],
        coupling_mw=kicking.coupling,
        **asdict(settings),
        **(protocol.facts(without=("settle", "average")) if protocol else {}),
    )


def places_in(grid: Grid) -> dict[str, Any]:
    return {"degree": degrees(grid), "dead_end": dead_ends(grid), "dead_tree": dead_trees(grid)}


def node_variables(
    dimension: str, facts: Mapping[str, Any], shares: Floats, samples: int
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The `facts` of each node and its measures, and the coordinates of their intervals."""
    variables: dict[str, Any] = {name: (dimension, values) for name, values in facts.items()}
    for prefix, own in zip(PREFIXES.values(), shares, strict=False):
        for measure, share in zip(MEASURES, own, strict=True):
            variables[prefix + measure] = dimension, share
            interval = wilson_interval(share, samples)
            variables[f"{prefix}{measure}_interval"] = (dimension, "bound"), interval
    return variables, {"bound": np.array(["low", "high"], dtype=object)}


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
    return table | measure_columns(measured)


def measure_columns(measured: xr.Dataset) -> Table:
    table: Table = {}
    for name in measures_in(measured):
        low, high = measured[f"{name}_interval"].values.T
        table |= {name: measured[name].values, f"{name}_low": low, f"{name}_high": high}
    return table


TABLES = {"nodes": _basins}
SHORTEST = {"bound": 2}
SHARES = " ".join(prefix + measure for prefix in PREFIXES.values() for measure in MEASURES)
INTERVALS = " ".join(f"{name}_interval" for name in SHARES.split())
CONTENTS = variable_list(
    MEANINGS | NODE_MEANINGS,
    {
        "node": f"{SHARES} degree dead_end dead_tree initial_phase initial_frequency",
        "node, bound": INTERVALS,
        "bound": "bound",
    },
)
