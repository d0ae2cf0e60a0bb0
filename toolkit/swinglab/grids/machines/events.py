"""Bus faults and branch trips on a grid of classical machines. Each reduces the network anew."""

from dataclasses import replace

import numpy as np

from swinglab.grids.grid import Grid
from swinglab.grids.machines.machines import Machines
from swinglab.grids.machines.reduction import bus_loads, with_machines
from swinglab.grids.tables.ids import loose_id
from swinglab.grids.topology import components, islanded
from swinglab.grids.wording import examples, quoted
from swinglab.support.arrays import Floats
from swinglab.support.errors import InputError


def rotor_angles(grid: Grid) -> Floats:
    """The angle of each machine's internal voltage in the power flow, in rad."""
    return _machines(grid).rotor_angle.copy()


def branches(grid: Grid) -> list[tuple[str, str, str]]:
    """The two buses and the circuit of each branch in service."""
    machines = _machines(grid)
    listed = zip(machines.branch_ends, machines.circuits, machines.in_service, strict=True)
    return [
        (machines.buses[start], machines.buses[end], circuit)
        for (start, end), circuit, is_on in listed
        if is_on
    ]


def faulted(grid: Grid, bus: str) -> Grid:
    """The same machines with a solid three-phase fault at this bus."""
    machines = _machines(grid)
    position = _position(grid, bus)
    for machine in np.flatnonzero((machines.terminal == position) & (machines.impedance == 0)):
        raise InputError(
            f"The machine {quoted(grid.ids[machine])} has no impedance, so a fault at its bus "
            "would draw an infinite current. Give it a reactance, or choose another bus."
        )
    grounded = machines.grounded.copy()
    grounded[position] = True
    return with_machines(grid, replace(machines, grounded=grounded))


def tripped(grid: Grid, start: str, end: str, circuit: str | None = None) -> Grid:
    """The same machines without the branches between two buses, or without that one circuit.

    Any two buses of a three-winding transformer trip the whole of it.
    """
    machines = _machines(grid)
    first, second = _position(grid, start), _position(grid, end)
    at_first = machines.in_service & (machines.branch_ends == first).any(axis=1)
    far_ends = machines.branch_ends.sum(axis=1) - first
    chosen = at_first & (far_ends == second)
    between = f"between the buses {quoted(str(start))} and {quoted(str(end))}"
    if not chosen.any():
        others = examples(machines.buses[bus] for bus in np.unique(far_ends[at_first]))
        raise InputError(
            f"The grid {grid.name} has no branch in service {between}. Bus {quoted(str(start))} "
            f"has branches to {others or 'no other'}."
        )
    if circuit is not None:
        present = [machines.circuits[branch] for branch in np.flatnonzero(chosen)]
        chosen[chosen] = [loose_id(name) == loose_id(str(circuit)) for name in present]
        if not chosen.any():
            raise InputError(
                f"The grid {grid.name} has no circuit {quoted(str(circuit))} in service {between}. "
                f"Choose from {examples(present)}."
            )
    opened = np.isin(machines.branch_device, machines.branch_device[chosen])
    return with_machines(grid, replace(machines, in_service=machines.in_service & ~opened))


def loads_cut_off(grid: Grid) -> Floats:
    """In MW, at each bus that no branch joins to the main island, with or without a machine."""
    machines = _machines(grid)
    island = components(len(machines.buses), machines.branch_ends[machines.in_service])
    outside = ~np.isin(island, island[machines.terminal[~islanded(grid)]])
    return bus_loads(machines)[outside] * machines.base_mva if outside.any() else np.zeros(0)


def _machines(grid: Grid) -> Machines:
    if grid.machines is None:
        raise InputError(
            f"The grid {grid.name} has no machines behind buses and branches. Load a PSS/E, "
            "MATPOWER or pandapower case with --dynamics FILE."
        )
    return grid.machines


def _position(grid: Grid, bus: str) -> int:
    buses = _machines(grid).buses
    if (name := str(bus).strip()) not in buses:
        listed = examples(buses) if len(buses) > 20 else ", ".join(map(quoted, buses))
        raise InputError(
            f"The grid {grid.name} has no bus {quoted(name)} in service. Its buses are {listed}."
        )
    return buses.index(name)
