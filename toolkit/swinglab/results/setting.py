"""What every result holds: the format version, the grid, the parameters and the engines."""

import json
from collections.abc import Iterable
from importlib.metadata import version
from typing import Any

import numpy as np
import xarray as xr

from swinglab.engines.solver import Solver
from swinglab.grids.grid import NODE_COLUMNS, Grid
from swinglab.models.state import VARIABLES, State
from swinglab.models.system import System
from swinglab.results.cuts import order_mark, require_whole_grid
from swinglab.results.variables import labelled

FORMAT_VERSION = 2

_PER_NODE = ("power_mw", "inertia", "damping")
_NUMBERS = ("frequency_hz", "voltage_time", "field_voltage", "reactance")
_GRID_FACTS = ("total_power_mw", "from_catalogue", "synthetic", "credit", "notes", "arguments")
_GRID_COLUMNS = {name: name if name in ("lon", "lat") else f"grid_{name}" for name in NODE_COLUMNS}


def result_dataset(
    kind: str,
    system: System,
    solver: Solver,
    engines: Iterable[str],
    parts: Iterable[xr.Dataset],
    **attributes: Any,
) -> xr.Dataset:
    """Join a study's own variables and attributes to its setting. None attributes are left out."""
    grid = system.grid
    variables: dict[str, Any] = {name: ("node", getattr(system, name)) for name in _PER_NODE}
    for column, name in _GRID_COLUMNS.items():
        if getattr(grid, column) is not None:
            variables[name] = ("node", getattr(grid, column))
    if grid.names is not None:
        variables["name"] = ("node", np.array(grid.names, dtype=object))
    variables["line_nodes"] = (("line", "end"), grid.lines)
    variables["line_weight"] = ("line", grid.weights)
    dataset = labelled(variables, {"node": np.array(grid.ids, dtype=object)})
    # A copy, so that later edits of the system leave the result as it was.
    dataset = dataset.copy(deep=True)
    for part in parts:
        dataset.update(part)
    dataset.attrs = {
        "format": "swinglab",
        "format_version": FORMAT_VERSION,
        "swinglab_version": version("swinglab"),
        "kind": kind,
        "contents": " ".join(map(str, dataset.variables)),
        "node_order": order_mark(grid.ids),
        "grid": grid.name,
        "grid_facts": json.dumps({name: getattr(grid, name) for name in _GRID_FACTS}),
        "model": system.model,
        "power": system.power,
        "seed": system.seed,
        **{name: getattr(system, name) for name in _NUMBERS},
        "engine": solver.engine,
        "engines_used": ", ".join(sorted(set(engines) - {"eigenvalues"})),
        "tolerance": solver.tolerance,
        **{name: value for name, value in attributes.items() if value is not None},
    }
    return dataset


def texts(array: xr.DataArray) -> list[str]:
    return [str(text) for text in array.values]


def system_from(result: xr.Dataset) -> System:
    """The system that a result was computed on."""
    require_whole_grid(result)
    facts = json.loads(result.attrs["grid_facts"])
    result = result[[*_PER_NODE, "line_nodes", "line_weight", *_optional(result)]].copy(deep=True)
    columns: dict[str, Any] = {c: result[n].values for c, n in _GRID_COLUMNS.items() if n in result}
    columns |= {n: tuple(facts[n]) if isinstance(facts[n], list) else facts[n] for n in _GRID_FACTS}
    grid = Grid(
        ids=tuple(texts(result["node"])),
        lines=result["line_nodes"].values.astype(np.intp),
        weights=result["line_weight"].values,
        name=str(result.attrs["grid"]),
        names=tuple(texts(result["name"])) if "name" in result else None,
        **columns,
    )
    parameters: dict[str, Any] = {name: result[name].values for name in _PER_NODE}
    parameters |= {name: float(result.attrs[name]) for name in _NUMBERS}
    model, power, seed = (result.attrs[name] for name in ("model", "power", "seed"))
    return System(grid, str(model), str(power), int(seed), **parameters)


def _optional(result: xr.Dataset) -> list[str]:
    return [name for name in ("name", *_GRID_COLUMNS.values()) if name in result]


def solver_from(result: xr.Dataset) -> Solver:
    return Solver(str(result.attrs["engine"]), float(result.attrs["tolerance"]))


def state_part(moment: str, state: State) -> xr.Dataset:
    """The "initial" or the "final" state."""
    rows = zip(VARIABLES, state.values, strict=False)
    return labelled({f"{moment}_{name}": ("node", row) for name, row in rows})


def state_from(result: xr.Dataset, moment: str) -> State | None:
    rows = [
        result[key].values.copy() for name in VARIABLES if (key := f"{moment}_{name}") in result
    ]
    return State(*rows) if rows else None
