"""Check a system before it is used. It may have been made or edited by hand."""

import math
from numbers import Real

import numpy as np

from swinglab.equations.texts import dynamics, require_parameters
from swinglab.grids.balance import is_balanced
from swinglab.grids.grid import Grid
from swinglab.grids.load import load_grid
from swinglab.models.per_node import per_node, require_per_node
from swinglab.models.system import VOLTAGE_FIELDS, System
from swinglab.support.defaults import POWERS
from swinglab.support.errors import InputError, require_choice, require_count, require_positive
from swinglab.support.memo import until_edited

# Power counts as balanced while its sum is below this share of the generation.
BALANCE = 1e-7


@until_edited
def check_system(system: System) -> None:
    """Refuse a system that was made or edited by hand into something that cannot run."""
    if not isinstance(system.grid, Grid):
        raise InputError("A system's grid must be a Grid. Make one with load_grid.")
    load_grid(system.grid)
    require_parameters(system.parameters, list(system.equations.parameters), system.model)
    for name, values in system.parameters.items():
        per_node(name, values, system.grid, np.zeros(system.grid.size))
    require_choice("power", system.power, POWERS)
    require_count("seed", system.seed, least=0)
    require_per_node("power", system.power_mw, system.grid)
    require_per_node("inertia", system.inertia, system.grid, positive=True)
    require_per_node("damping", system.damping, system.grid, positive=True, or_zero=True)
    angle = system.loss_angle
    if angle is not None and not (isinstance(angle, Real) and 0 <= angle < math.pi / 2):
        raise InputError(
            f"The loss angle is {angle}. Give arctan(r/x) in rad, from 0 to below π/2 = 1.571."
        )
    if system.grid.machines:
        _check_classical(system)
    for name in ("frequency_hz", *VOLTAGE_FIELDS):
        require_positive(name.replace("_", " "), getattr(system, name))


def _check_classical(system: System) -> None:
    for given, flag in (
        (system.per_unit, "--per-unit"),
        (system.loss_angle is not None, "--loss-angle"),
        (system.power != "real", "--power gaussian"),
    ):
        if given:
            raise InputError(
                f"With --dynamics the units, losses and power are the case's own. Leave out {flag}."
            )
    if not dynamics(system.equations).is_classical:
        raise InputError(
            f"With --dynamics each machine holds its voltage, but the model {system.model} has an "
            "amplitude or uses reactive power. Leave out --model, or choose one that does neither."
        )


def require_balance(system: System) -> None:
    if not (system.drifts or is_balanced(system.power_mw, BALANCE)):
        total = f"{system.power_mw.sum():+.6g}{'' if system.per_unit else ' MW'}"
        raise InputError(
            f"The power is unbalanced: it sums to {total}, so no state at the nominal frequency "
            "exists. Make it sum to zero, such as by subtracting its mean."
        )
