"""What every result holds: the format version, the grid, the parameters and the engines."""

import json
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from swinglab.engines.solver import Solver
from swinglab.equations.texts import Model, built_in_text, is_built_in
from swinglab.grids.grid import NODE_COLUMNS, Grid
from swinglab.grids.machines.storage import from_arrays, to_arrays
from swinglab.models.parameters import model_parameters
from swinglab.models.state import State, state_with
from swinglab.models.system import VOLTAGE_FIELDS, System
from swinglab.models.units import unit_in
from swinglab.results.cuts import order_mark, require_whole_grid
from swinglab.results.variables import (
    CASE_MEANINGS,
    MACHINE_POWER,
    MEANINGS,
    OWN_UNIT,
    labelled,
    state_variables,
    stored_name,
)
from swinglab.settings.shared import SYSTEM
from swinglab.support.defaults import CONTROLLER, MODELS
from swinglab.support.errors import InputError, require_choice
from swinglab.support.progress import notice
from swinglab.support.version import __version__

FORMAT_VERSION = 2

_PER_NODE = ("power_mw", "inertia", "damping")
_NUMBERS = ("frequency_hz", "voltage_time", "field_voltage", "reactance")
_GRID_FACTS = ("total_power_mw", "from_catalogue", "synthetic", "credit", "notes", "arguments")
_GRID_COLUMNS = {name: name if name in ("lon", "lat") else f"grid_{name}" for name in NODE_COLUMNS}


_LINE_COLUMNS = {
    "loss_angles": "line_loss_angle",
    "back_weights": "line_back_weight",
    "back_loss_angles": "line_back_loss_angle",
}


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
    if grid.columns:
        variables["grid_columns"] = (("column", "node"), np.array(list(grid.columns.values())))
    meanings = dict(MEANINGS)
    for column, name in _LINE_COLUMNS.items():
        if getattr(grid, column) is not None:
            variables[name] = ("line", getattr(grid, column))
    arrays, case = to_arrays(grid.machines) if grid.machines else ({}, None)
    if grid.machines:
        meanings |= dict.fromkeys(("power_mw", "grid_power_mw"), MACHINE_POWER)
    for name, values in arrays.items():
        variables[f"case_{name}"] = ([f"case_{name}_{k}" for k in range(values.ndim)], values)
        meanings[f"case_{name}"] = CASE_MEANINGS[name]
    for name, values in model_parameters(system).items():
        variables[f"parameter_{name}"] = ("node", values)
        meanings[f"parameter_{name}"] = (OWN_UNIT, f"{name}, a parameter of the model")
    dataset = labelled(variables, {"node": np.array(grid.ids, dtype=object)}, meanings)
    # A copy, so that later edits of the system leave the result as it was.
    dataset = dataset.copy(deep=True)
    for part in parts:
        dataset.update(part)
    special = _special_units(system)
    for key, variable in dataset.variables.items():
        if unit := variable.attrs.get("units"):
            variable.attrs["units"] = special.get(str(key), unit_in(system, unit))
    if attributes.get("controller", "") is None:
        attributes["controller"] = CONTROLLER
        attributes["controller_text"] = built_in_text("controller", CONTROLLER)
    facts = {name: getattr(grid, name) for name in _GRID_FACTS} | {"columns": list(grid.columns)}
    facts |= {"case": case, "case_arrays": list(arrays)} if grid.machines else {}
    attributes["loss_angle"] = system.loss_angle
    dataset.attrs = {
        "format": "swinglab",
        "format_version": FORMAT_VERSION,
        "swinglab_version": __version__,
        "kind": kind,
        "contents": " ".join(map(str, dataset.variables)),
        "node_order": order_mark(grid.ids),
        "grid": grid.name,
        "grid_facts": json.dumps(facts),
        "model": system.model,
        "model_text": system.equations.text,
        "parameters_set": " ".join(system.parameters),
        "per_unit": int(system.per_unit),
        "drifts": int(system.drifts),
        "power": system.power,
        "seed": system.seed,
        **{name: getattr(system, name) for name in _NUMBERS},
        "engine": solver.engine,
        "engines_used": ", ".join(sorted(set(engines) - {"eigenvalues"})),
        "tolerance": solver.tolerance,
        **{name: value for name, value in attributes.items() if value is not None},
    }
    return dataset


def _special_units(system: System) -> dict[str, str]:
    """The units that depend on where the model and the grid come from."""
    if is_built_in(system.equations):
        units = {f"parameter_{name}": SYSTEM[name].unit for name in VOLTAGE_FIELDS}
    else:
        units = dict.fromkeys(("voltage", "initial_voltage", "final_voltage"), OWN_UNIT)
    if system.grid.from_catalogue and not system.grid.name.startswith("synthetic:"):
        units |= {"lon": "degree", "lat": "degree"}
    return units


def texts(array: xr.DataArray) -> list[str]:
    return [str(text) for text in array.values]


def system_from(result: xr.Dataset) -> System:
    """The system that a result was computed on."""
    require_whole_grid(result)
    facts = json.loads(result.attrs["grid_facts"])
    model, chosen = model_from(result), str(result.attrs.get("parameters_set", "")).split()
    needed = [*_PER_NODE, "line_nodes", "line_weight", *(f"parameter_{name}" for name in chosen)]
    needed += [f"case_{name}" for name in facts.get("case_arrays", ())]
    stored = _GRID_COLUMNS | _LINE_COLUMNS
    optional = [name for name in ("name", "grid_columns", *stored.values()) if name in result]
    optional += [key for name in model.parameters if (key := f"parameter_{name}") in result]
    result = result[list({*needed, *optional})].copy(deep=True)
    columns: dict[str, Any] = {c: result[n].values for c, n in stored.items() if n in result}
    columns |= {n: tuple(facts[n]) if isinstance(facts[n], list) else facts[n] for n in _GRID_FACTS}
    if further := facts.get("columns"):
        columns["columns"] = dict(zip(further, result["grid_columns"].values, strict=True))
    if "case" in facts:
        arrays = {name: result[f"case_{name}"].values for name in facts["case_arrays"]}
        columns["machines"] = from_arrays(arrays, facts["case"])
    grid = Grid(
        ids=tuple(texts(result["node"])),
        lines=result["line_nodes"].values.astype(np.intp),
        weights=result["line_weight"].values,
        name=str(result.attrs["grid"]),
        names=tuple(texts(result["name"])) if "name" in result else None,
        **columns,
    )
    fields: dict[str, Any] = {name: result[name].values for name in _PER_NODE}
    fields |= {name: float(result.attrs[name]) for name in _NUMBERS}
    fields |= {name: bool(result.attrs.get(name)) for name in ("per_unit", "drifts")}
    fields["parameters"] = {name: result[f"parameter_{name}"].values for name in chosen}
    if "loss_angle" in result.attrs:
        fields["loss_angle"] = float(result.attrs["loss_angle"])
    power, seed = str(result.attrs["power"]), int(result.attrs["seed"])
    return _with_edited_parameters(
        System(grid, model.name, power, seed, equations=model, **fields), result
    )


def _with_edited_parameters(system: System, result: xr.Dataset) -> System:
    """A user may also edit a parameter that had its default, or came from a column."""
    for name, values in model_parameters(system).items():
        stored = result.get(f"parameter_{name}")
        if stored is None or np.array_equal(stored.values, values):
            continue
        if name in VOLTAGE_FIELDS and not np.ptp(stored.values):
            notice(
                f"The result's attribute {name} and its variable parameter_{name} differ, and "
                f"the attribute's {getattr(system, name):g} is used. Give both the same value."
            )
            continue
        changes: dict[str, Any] = {name: 1.0} if name in VOLTAGE_FIELDS else {}
        system = replace(system, parameters={**system.parameters, name: stored.values}, **changes)
    return system


def model_from(result: xr.Dataset) -> Model:
    """From its text, which is checked like a file's. Format version 1 only names a built-in one."""
    name = str(result.attrs["model"])
    if "model_text" in result.attrs:
        return Model(str(result.attrs["model_text"]), name)
    require_choice("model", name, MODELS)
    return Model.load(name)


def stored_names(result: xr.Dataset, moment: str = "") -> dict[str, str]:
    """Where a result keeps each of its model's variables, or their "initial" or "final" values."""
    prefix = f"{moment}_" if moment else ""
    # A name that has been taken since the result was written is found all the same.
    names = {
        name: key if (key := prefix + stored_name(name)) in result else prefix + name
        for name in model_from(result).variables
    }
    if absent := [key for key in names.values() if key not in result]:
        raise InputError(f"The result lacks {absent[0]}. Use it as swinglab wrote it.")
    return names


def solver_from(result: xr.Dataset) -> Solver:
    return Solver(str(result.attrs["engine"]), float(result.attrs["tolerance"]))


def state_part(moment: str, state: State) -> xr.Dataset:
    """The "initial" or the "final" state."""
    return state_variables(("node",), state.variables, moment).copy(deep=True)


def state_from(result: xr.Dataset, moment: str) -> State | None:
    if f"{moment}_phase" not in result:
        return None
    names = stored_names(result, moment)
    return state_with(list(names), [result[key].values.copy() for key in names.values()])
