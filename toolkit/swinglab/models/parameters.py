"""The value of each parameter at each node: as it was set, else from a column, else its default."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from swinglab.equations.document import SELF_WEIGHTS
from swinglab.equations.texts import is_built_in
from swinglab.grids.grid import Grid
from swinglab.models.lines import line_ends, self_weights
from swinglab.models.per_node import resolved
from swinglab.models.system import VOLTAGE_FIELDS, System
from swinglab.support.arrays import Floats, Indices
from swinglab.support.errors import InputError
from swinglab.support.memo import fingerprint, until_edited

if TYPE_CHECKING:
    from swinglab.equations.program import Program


@until_edited
def model_parameters(system: System) -> dict[str, Floats]:
    fields = {name: value for name in VOLTAGE_FIELDS if (value := getattr(system, name)) != 1}
    return resolved(system.equations.parameters, {**system.parameters, **fields}, system.grid)


def equations_request(system: System) -> dict[str, Any]:
    """What a checkpoint has to know of the equations. What is as by default is None."""
    model, columns, ends = system.equations, system.grid.columns, line_ends(system)
    is_set = bool(system.parameters or columns.keys() & model.parameters.keys())
    return {
        "equations": None if is_built_in(model) else fingerprint(model.text),
        "parameters": fingerprint(*model_parameters(system).values()) if is_set else None,
        # Any of them may hold a controller's parameter.
        "node_columns": fingerprint(list(columns), *columns.values()) if columns else None,
        "per_unit": system.per_unit or None,
        "losses": None if ends.angles is None else fingerprint(ends.weights, ends.angles),
    }


def system_values(system: System, coupling: float) -> dict[str, Any]:
    """What models and controllers alike may name."""
    shared = {"power": system.power_mw, "damping": system.damping, "response": system.response}
    return shared | {"coupling": np.float64(coupling)}


def model_constants(system: System, coupling: float, program: Program) -> Floats:
    """The constants of one of the model's programs, shaped (constant, node)."""
    values = system_values(system, coupling) | model_parameters(system)
    values |= zip(SELF_WEIGHTS, self_weights(system), strict=True)
    constants = program.constants_for(values, system.grid.size)
    require_finite(constants, f"The model {system.model}", system.grid, np.arange(system.grid.size))
    return constants


def require_finite(constants: Floats, owner: str, grid: Grid, nodes: Indices) -> None:
    if not (finite := np.isfinite(constants).all(axis=0)).all():
        raise InputError(
            f"{owner} has no finite value at node '{grid.ids[nodes[finite.argmin()]]}'. Check its "
            "parameters there for a division by zero, or for the root or logarithm of a negative."
        )
