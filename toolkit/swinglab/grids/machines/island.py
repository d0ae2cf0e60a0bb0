"""The part of a network that a power flow solves: one island, with its generators in service."""

from dataclasses import replace

import numpy as np

from swinglab.grids.machines.network import Generator, Network
from swinglab.grids.machines.records import label
from swinglab.grids.topology import components
from swinglab.grids.wording import counted, examples, megawatts, quoted
from swinglab.support.errors import InputError


def live_part(network: Network, *, largest_island: bool) -> tuple[Network, list[int]]:
    """That part, and the position that each of its generators has in the whole network."""
    _require_finite(network)
    live = _live_buses(network, largest_island=largest_island)
    units = network.generators
    kept = [at for at, unit in enumerate(units) if unit.in_service and unit.bus in live]
    if idle := [unit for unit in units if not (unit.in_service and unit.bus in live)]:
        network.notes.append(
            f"Dropped {counted(len(idle), 'generator')} out of service or cut off, with any "
            f"machine data: {examples(f'{unit.bus}/{unit.id}' for unit in idle)}."
        )
    part = replace(
        network,
        buses={name: bus for name, bus in network.buses.items() if name in live},
        branches=[branch for branch in network.branches if branch.start in live],
        generators=_with_reachable_setpoints([units[at] for at in kept], live),
    )
    if not any(unit.is_slack for unit in part.generators):
        raise InputError(
            f"{network.source} has no slack: no generator in service stands at a reference bus. "
            "Make a generator's bus the reference."
        )
    _note_rival_setpoints(part)
    return part, kept


def _require_finite(network: Network) -> None:
    values = {
        **{f"bus {quoted(b.id)}": b.power + b.current + b.shunt for b in network.buses.values()},
        **{label(u): u.power + (u.setpoint or 0) for u in network.generators if u.in_service},
        **{
            f"the branch from {quoted(b.start)} to {quoted(b.end)}": b.admittance.sum()
            for b in network.branches
        },
    }
    for name, value in values.items():
        if not np.isfinite(value):
            raise InputError(
                f"{network.source}: {name} has a value that is not a finite number. Correct it."
            )
    for unit in network.generators:
        if unit.in_service and unit.setpoint is not None and unit.setpoint <= 0:
            raise InputError(
                f"{network.source}: {label(unit)} holds a voltage of {unit.setpoint:g}. "
                "Give it one near 1 per unit."
            )


def _live_buses(network: Network, *, largest_island: bool) -> set[str]:
    ids = list(network.buses)
    at = {bus: position for position, bus in enumerate(ids)}
    ends = np.array([(at[b.start], at[b.end]) for b in network.branches], dtype=np.intp)
    island = components(len(ids), ends.reshape(-1, 2))
    running = [
        unit.bus
        for unit in network.generators
        if unit.in_service and not unit.static_kind and network.bus(unit.bus).in_service
    ]
    if not running:
        raise InputError(f"{network.source} has no generator in service. Add its generators.")
    main = min(island[at[bus]] for bus in running)
    if (apart := [bus for bus in running if island[at[bus]] != main]) and not largest_island:
        raise InputError(
            f"{network.source} is not connected: no branch joins its largest part to the "
            f"generators at {examples(dict.fromkeys(apart))}. Add the missing branches, or pass "
            "--largest-island to keep only that part."
        )
    if dropped := [network.buses[ids[position]] for position in np.flatnonzero(island != main)]:
        demand = np.array([(bus.power + bus.current + bus.shunt).real for bus in dropped])
        network.notes.append(
            f"Dropped {counted(len(dropped), 'bus', 'buses')} out of service or cut off "
            f"({examples(bus.id for bus in dropped)}), with "
            f"{megawatts(demand * network.base_mva) or '0 MW'} of demand."
        )
    return {ids[position] for position in np.flatnonzero(island == main)}


def _with_reachable_setpoints(units: list[Generator], live: set[str]) -> list[Generator]:
    """As in PSS/E, a generator holds its own bus if the other one is dead or a slack."""
    allowed = live - {unit.bus for unit in units if unit.is_slack}
    return [
        unit if unit.regulated_bus in allowed else replace(unit, regulated_bus=unit.bus)
        for unit in units
    ]


def _note_rival_setpoints(network: Network) -> None:
    asked: dict[str, set[float]] = {}
    for unit in network.generators:
        if unit.setpoint is not None:
            asked.setdefault(unit.regulated_bus, set()).add(unit.setpoint)
    if rivals := [bus for bus, setpoints in asked.items() if len(setpoints) > 1]:
        network.notes.append(
            f"Generators ask for different voltages at {examples(rivals)}. The last one counts."
        )
