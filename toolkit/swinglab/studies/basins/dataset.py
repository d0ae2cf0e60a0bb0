"""The basins of many grids as one dataset. Grids differ in size, so their nodes form one list."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from swinglab.analysis.transient.basin import Kicking
from swinglab.cure.protocol import Protocol
from swinglab.engines.solver import Solver
from swinglab.results.setting import result_dataset
from swinglab.results.tables import Table
from swinglab.results.variables import labelled
from swinglab.studies.basin.dataset import (
    INTERVALS,
    NODE_MEANINGS,
    SHARES,
    measure_columns,
    measures_in,
    node_variables,
)
from swinglab.studies.docstrings import variable_list
from swinglab.support.arrays import Floats, Indices
from swinglab.support.checkpoint import storable

_SETTINGS = {
    "coupling_mw": ("MW", "coupling K"),
    "max_frequency": ("rad/s", "largest jump in frequency that a kick can have"),
    "frequency_limit": ("rad/s", "frequency that no node may pass if the grid is to survive"),
    "settle": ("s", "time allowed to fall into step"),
    "average": ("s", "window in which the grid is then judged"),
}
_MEANINGS = NODE_MEANINGS | {f"member_{name}": meaning for name, meaning in _SETTINGS.items()}
_MEANINGS |= {
    "member": ("", "the grid's name"),
    "failure": ("", "why the grid was left out; empty if it was not"),
    "member_seed": ("1", "seed of the grid's power and kicks; -1 if it was left out"),
    "member_power": ("", "whether the grid's power is real or gaussian"),
    "entry_member": ("", "the grid that the node belongs to"),
    "entry_node": ("", "the node's id in its grid"),
    "entry_power_mw": ("MW", "net power P, positive for generators"),
    "link_member": ("", "the grid that the line belongs to"),
    "link_nodes": ("", "the ids of the line's two nodes"),
    "link_weight": ("1", "line weight w"),
}


@storable
@dataclass(frozen=True, eq=False)
class GridBasin:
    """What one grid gave: the reason for its `failure`, or all the rest."""

    failure: str
    power: str = ""
    settings: dict[str, float] = field(default_factory=dict)
    nodes: dict[str, Any] = field(default_factory=dict)
    shares: Floats = field(default_factory=lambda: np.empty(0))
    lines: Indices = field(default_factory=lambda: np.empty(0, np.intp))
    weights: Floats = field(default_factory=lambda: np.empty(0))


def basins_dataset(
    first: Kicking,
    family: str,
    names: Sequence[str],
    found: Sequence[GridBasin],
    protocol: Protocol | None,
    solver: Solver,
) -> xr.Dataset:
    """Like every result it holds one whole system, which is the `first` that could be used."""
    members = np.array(names, dtype=object)
    is_kept = np.array([not each.failure for each in found])
    kept = [each for each in found if not each.failure]
    nodes = {name: np.concatenate([each.nodes[name] for each in kept]) for name in kept[0].nodes}
    nodes["entry_node"] = nodes["entry_node"].astype(object)
    nodes["entry_member"] = np.repeat(members[is_kept], [each.shares.shape[-1] for each in kept])
    shares = np.concatenate([each.shares for each in kept], axis=-1)
    variables, coordinates = node_variables("entry", nodes, shares, first.settings.samples)
    for name in _SETTINGS:
        values = [each.settings.get(name, np.nan) for each in found]
        variables[f"member_{name}"] = "member", np.array(values, dtype=float)
    ends = np.concatenate([each.nodes["entry_node"][each.lines] for each in kept])
    variables |= {
        "member_seed": ("member", np.array([each.settings.get("seed", -1) for each in found])),
        "failure": ("member", np.array([each.failure for each in found], dtype=object)),
        "member_power": ("member", np.array([each.power for each in found], dtype=object)),
        "link_member": ("link", np.repeat(members[is_kept], [len(each.lines) for each in kept])),
        "link_nodes": (("link", "end"), ends.astype(object)),
        "link_weight": ("link", np.concatenate([each.weights for each in kept])),
    }
    return result_dataset(
        "basins",
        first.system,
        solver,
        [solver.for_volume().engine],
        [labelled(variables, coordinates | {"member": members}, _MEANINGS)],
        family=family,
        **(protocol.facts(without=("settle", "average")) if protocol else {}),
    )


def grid_means(result: xr.Dataset) -> dict[str, Floats]:
    """Each measure's mean over the nodes of each grid; NaN for one that was left out."""
    means = (
        result[[*measures_in(result), "entry_member"]].to_pandas().groupby("entry_member").mean()
    )
    return {name: means[name].reindex(result["member"].values).to_numpy() for name in means}


def _nodes(result: xr.Dataset) -> Table:
    names = {"grid": "entry_member", "id": "entry_node", "power_mw": "entry_power_mw"}
    names |= {name: name for name in ("degree", "dead_end", "dead_tree")}
    return {column: result[name].values for column, name in names.items()} | measure_columns(result)


def _grids(result: xr.Dataset) -> Table:
    table: Table = {"grid": result["member"].values, "power": result["member_power"].values}
    table["seed"] = [int(seed) if seed >= 0 else None for seed in result["member_seed"].values]
    table |= {name: result[f"member_{name}"].values for name in _SETTINGS}
    return table | grid_means(result) | {"failure": result["failure"].values}


def _lines(result: xr.Dataset) -> Table:
    start, end = result["link_nodes"].values.T
    names = {"grid": result["link_member"].values, "from": start, "to": end}
    return names | {"weight": result["link_weight"].values}


TABLES = {"nodes": _nodes, "grids": _grids, "lines": _lines}
SHORTEST = {"bound": 2, "entry": 1, "member": 1, "link": 1, "end": 2}
CONTENTS = variable_list(
    _MEANINGS,
    {
        "entry": f"entry_member entry_node {SHARES} entry_power_mw degree dead_end dead_tree",
        "entry, bound": INTERVALS,
        "bound": "bound",
        "member": "member failure member_power member_seed "
        + " ".join(f"member_{name}" for name in _SETTINGS),
        "link": "link_member link_weight",
        "link, end": "link_nodes",
    },
)
