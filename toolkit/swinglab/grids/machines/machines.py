"""What a grid of classical machines remembers of the network that it was reduced from."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from swinglab.support.arrays import Complexes, Floats, Indices, Mask
from swinglab.support.errors import InputError

# Each array's type and axes. An axis is a size, or the name of what it counts.
ARRAYS: dict[str, tuple[type, tuple[str | int, ...]]] = {
    "inertia_constant": (np.float64, ("machine",)),
    "damping_constant": (np.float64, ("machine",)),
    "terminal": (np.intp, ("machine",)),
    "impedance": (np.complex128, ("machine",)),
    "internal_voltage": (np.float64, ("machine",)),
    "rotor_angle": (np.float64, ("machine",)),
    "mechanical_power": (np.float64, ("machine",)),
    "shunt": (np.complex128, ("bus",)),
    "grounded": (np.bool_, ("bus",)),
    "branch_ends": (np.intp, ("branch", 2)),
    "branch_admittance": (np.complex128, ("branch", 2, 2)),
    "branch_device": (np.intp, ("branch",)),
    "in_service": (np.bool_, ("branch",)),
}


@dataclass(frozen=True, eq=False, repr=False)
class Machines:
    """The machines, in the order of the grid's nodes, and the buses and branches between them.

    Everything is per unit on the system's base.
    """

    base_mva: float
    frequency_hz: float | None
    """None if the case does not say."""
    buses: tuple[str, ...]
    """The id of every bus in service, with or without a machine."""
    inertia_constant: Floats
    """H in s. 0 is an infinite bus."""
    damping_constant: Floats
    terminal: Indices
    """The position in `buses` of each machine's bus."""
    impedance: Complexes
    """r_a + j x'_d."""
    internal_voltage: Floats
    """|E|."""
    rotor_angle: Floats
    """The angle of E in the power flow, in rad."""
    mechanical_power: Floats
    shunt: Complexes
    """Per bus, the admittance of its shunts and loads."""
    grounded: Mask
    """Per bus, whether it has a solid fault."""
    branch_ends: Indices
    circuits: tuple[str, ...]
    branch_admittance: Complexes
    """Per branch, the 2 by 2 matrix that gives the currents into its ends from their voltages."""
    branch_device: Indices
    """Branches with one number trip together: they are one three-winding transformer."""
    in_service: Mask
    """Per branch, False once it has tripped."""

    def __post_init__(self) -> None:
        """Lists become arrays. Arrays of the right type are kept as they are, without a copy."""
        for name in ("buses", "circuits"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        for name, (dtype, _) in ARRAYS.items():
            given = np.asarray(getattr(self, name))
            if given.size and not np.can_cast(given.dtype, dtype, "same_kind"):
                raise InputError(
                    f"The machines' {name} holds values of the type {given.dtype}. "
                    f"Give {np.dtype(dtype)}."
                )
            object.__setattr__(self, name, given.astype(dtype, copy=False))

    def __repr__(self) -> str:
        return f"Machines({self.terminal.size} machines, {len(self.buses)} buses)"


def machine_faults(machines: Machines, count: int) -> Iterator[str]:
    """What is wrong with the data of `count` machines. Each fault hides those after it."""
    sizes = {"machine": count, "bus": len(machines.buses), "branch": len(machines.circuits)}
    for name, (_, axes) in ARRAYS.items():
        values = getattr(machines, name)
        shape = tuple(sizes[axis] if isinstance(axis, str) else axis for axis in axes)
        if values.shape != shape:
            yield f"{name} has the shape {values.shape} in place of {shape}"
        if not np.isfinite(values).all():
            yield f"{name} is not finite"
    for name in ("base_mva", "frequency_hz"):
        value = getattr(machines, name)
        is_positive = isinstance(value, int | float) and 0 < value < np.inf
        if not is_positive and (name, value) != ("frequency_hz", None):
            yield f"{name} is {value!r} in place of a number above 0"
    for name in ("inertia_constant", "damping_constant", "internal_voltage"):
        if (getattr(machines, name) < 0).any():
            yield f"{name} is negative"
    for name in ("terminal", "branch_ends"):
        positions = getattr(machines, name)
        if ((positions < 0) | (positions >= sizes["bus"])).any():
            yield f"{name} points outside the buses"
    if not all(isinstance(text, str) for text in (*machines.buses, *machines.circuits)):
        yield "buses and circuits are not all text"
    if len(set(machines.buses)) < sizes["bus"]:
        yield "buses repeat an id"
