"""From a case and its machine data to a grid of classical machines."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from swinglab.grids.check import check_grid
from swinglab.grids.draft import Draft, require_size
from swinglab.grids.grid import Grid
from swinglab.grids.machines.dyr import looks_like_dyr, read_dyr
from swinglab.grids.machines.island import live_part
from swinglab.grids.machines.machines import Machines
from swinglab.grids.machines.network import Generator, Network
from swinglab.grids.machines.power_flow import Equations, PowerFlow, solve_power_flow
from swinglab.grids.machines.records import MachineData, MachineRecord, assign_records, label
from swinglab.grids.machines.reduction import reduced_admittance, with_machines
from swinglab.grids.machines.table import is_machine_table, read_machine_table
from swinglab.grids.tables.workbook import is_workbook, open_sheets
from swinglab.grids.unread import report_unread
from swinglab.grids.wording import counted, examples, quoted
from swinglab.support.errors import InputError
from swinglab.support.progress import muted
from swinglab.support.text import read_text, require_file

# Real machines lie well inside these, in per unit.
_USUAL_INTERNAL_VOLTAGES = (0.5, 2.0)
# A stored solution is rounded more finely than this, in per unit.
_NOTED_CHANGE = 1e-3


def machine_grid(draft: Draft, name: str, dynamics: Path, *, largest_island: bool) -> Grid:
    whole = _network(draft)
    data = _read_machine_data(require_file(dynamics), whole.base_mva)
    assigned = assign_records(whole, data)
    network, kept = live_part(whole, largest_island=largest_island)
    units = network.generators
    records = {at: assigned[old] for at, old in enumerate(kept) if old in assigned}
    _require_machines(network, data, records)
    # A table's own base is the better rating, unless it is only the system's.
    ratings = [unit.mva or network.base_mva for unit in units]
    for at, record in records.items():
        if record.mva not in (None, network.base_mva):
            ratings[at] = record.mva
    equations = Equations(network, np.array(ratings))
    flow = solve_power_flow(equations)
    records = dict(sorted(records.items(), key=lambda item: equations.sites[item[0]]))
    machines = _machines(equations, flow, records)
    grid = _bare_grid(name, network, [units[at] for at in records])
    _require_one_voltage_per_bus(machines, data)

    # From the reduced network, so that the rotor angles are an equilibrium to rounding.
    reduced = reduced_admittance(machines)
    internal = machines.internal_voltage * np.exp(1j * machines.rotor_angle)
    machines = replace(machines, mechanical_power=(internal * np.conj(reduced @ internal)).real)
    unread = [item for item in draft.unread() if (item.kind, item.name) != ("file", dynamics.name)]
    notes = [
        *_summary(equations, flow, grid, machines),
        *data.notes,
        *network.report(),
        *report_unread(unread),
    ]
    grid = with_machines(replace(grid, notes=tuple(notes)), machines, reduced)
    check_grid(grid)
    return grid


def _network(draft: Draft) -> Network:
    if draft.network is None:
        raise InputError(
            f"{draft.source} is no PSS/E, MATPOWER or pandapower case, so it has no power flow "
            "for --dynamics to start from. Give such a case, or leave out --dynamics."
        )
    try:
        return draft.network()
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, ArithmeticError) as error:
        reason = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(
            f"Cannot read the AC network of {draft.source}: {reason}. Check its impedances, "
            "ratings and voltages, or export the case again."
        ) from error


def _read_machine_data(file: Path, base_mva: float) -> MachineData:
    if not is_workbook(file):
        with muted():  # any doubt about the encoding is told once, below
            is_dyr = file.suffix.lower() == ".dyr" or looks_like_dyr(read_text(file))
            is_dyr = is_dyr and not is_machine_table(open_sheets(file)[0])
        if is_dyr:
            return read_dyr(read_text(file), str(file))
    return read_machine_table(open_sheets(file), base_mva)


def _require_machines(
    network: Network, data: MachineData, records: dict[int, MachineRecord]
) -> None:
    without = [unit for at, unit in enumerate(network.generators) if at not in records]
    if lacking := [unit for unit in without if not unit.static_kind]:
        others = examples(f"{unit.bus}/{unit.id}" for unit in lacking[1:])
        raise InputError(
            f"{data.source} has no machine data for {label(lacking[0])}"
            f"{f', nor for {others}' if others else ''}. Add {data.how_to_add}, with H = 0 for an "
            f"infinite bus, or make the generator a negative load in {network.source}."
        )
    for unit in without:
        network.count("Turned {} into admittances, like the loads.", unit.static_kind)
    if len(records) < 2:
        raise InputError(
            f"{network.source} has one generator in service, which has nothing to swing against. "
            "Add another, with H = 0 if it stands for an infinite bus."
        )
    if not any(record.inertia_constant for record in records.values()):
        raise InputError(
            f"Every machine in {data.source} has H = 0, which is an infinite bus, so nothing can "
            "move. Give the machines their inertia constants, in s."
        )
    require_size(f"The reduction of {network.source}", 0, len(records) * (len(records) - 1) // 2)


def _on_system_base(
    network: Network, unit: Generator, record: MachineRecord
) -> tuple[float, float, complex]:
    """H, D, and the impedance up to the bus."""
    if record.mva is None and unit.mva is None:
        network.count("Took the system's base for {} without one.", "generator")
    own_scale = (unit.mva or network.base_mva) / network.base_mva
    scale = own_scale if record.mva is None else record.mva / network.base_mva
    if record.reactance is None and unit.source_impedance is None and record.inertia_constant:
        raise InputError(
            f"{record.place}: GENCLS takes its reactance from a PSS/E generator record, and "
            f"{network.source} has none. Give a table of bus, H and xd_transient, or use GENROU."
        )
    source = unit.source_impedance or 0j
    stator = complex(
        source.real if record.resistance is None else record.resistance,
        source.imag if record.reactance is None else record.reactance,
    )
    if unit.step_up_impedance:
        network.count("Added the step-up transformer to the impedance of {}.", "machine")
    impedance = (stator / scale + unit.step_up_impedance / own_scale) * unit.step_up_ratio**2
    if not (np.isfinite(impedance) and impedance.real >= 0 <= impedance.imag):
        raise InputError(
            f"{network.source}: {label(unit)} has the impedance {impedance:.4g}. "
            "Give its record a ZR and a ZX of at least 0."
        )
    return record.inertia_constant * scale, record.damping_constant * scale, impedance


def _machines(equations: Equations, flow: PowerFlow, records: dict[int, MachineRecord]) -> Machines:
    network, chosen = equations.network, list(records)
    scaled = [_on_system_base(network, network.generators[at], r) for at, r in records.items()]
    inertia, damping, impedance = map(np.array, zip(*scaled, strict=True))
    terminal = equations.sites[chosen]
    voltage = flow.voltage[terminal]
    current = np.conj(flow.generation[chosen] / voltage)
    internal = voltage + impedance * current
    static = flow.generation.copy()
    static[chosen] = 0
    demand = flow.demand - equations.at_sites @ static
    return Machines(
        base_mva=float(network.base_mva),
        frequency_hz=network.frequency_hz,
        buses=tuple(network.buses),
        inertia_constant=inertia,
        damping_constant=damping,
        terminal=terminal,
        impedance=impedance,
        internal_voltage=abs(internal),
        rotor_angle=flow.angle[terminal] + np.angle(internal / voltage),
        mechanical_power=(internal * current.conj()).real,
        shunt=equations.shunt + demand.conj() / abs(flow.voltage) ** 2,
        grounded=np.zeros(equations.size, dtype=bool),
        branch_ends=equations.ends,
        circuits=tuple(branch.circuit for branch in network.branches),
        branch_admittance=equations.branches,
        branch_device=np.array([branch.device for branch in network.branches], dtype=np.intp),
        in_service=np.ones(len(network.branches), dtype=bool),
    )


def _bare_grid(name: str, network: Network, units: list[Generator]) -> Grid:
    """The machines and all their pairs, still without weights or power."""
    sharing = Counter(unit.bus for unit in units)
    buses = [network.buses[unit.bus] for unit in units]
    lon, lat = np.array([bus.position for bus in buses], dtype=np.float64).T
    has_positions = np.isfinite(lon).any()
    lines = np.column_stack(np.triu_indices(len(units), 1))
    return Grid(
        ids=tuple(f"{u.bus}/{u.id}" if sharing[u.bus] > 1 else u.bus for u in units),
        lines=lines,
        weights=np.zeros(len(lines)),
        name=name,
        names=tuple(bus.name for bus in buses) if any(bus.name for bus in buses) else None,
        lon=lon if has_positions else None,
        lat=lat if has_positions else None,
    )


def _require_one_voltage_per_bus(machines: Machines, data: MachineData) -> None:
    held = Counter(machines.terminal[machines.impedance == 0].tolist())
    for bus in (bus for bus, count in held.items() if count > 1):
        raise InputError(
            f"Several machines at bus {quoted(machines.buses[bus])} have no impedance, so they "
            f"short-circuit each other. Give them a reactance in {data.source}."
        )


def _summary(equations: Equations, flow: PowerFlow, grid: Grid, machines: Machines) -> list[str]:
    magnitude = abs(flow.voltage)
    notes = [
        f"Solved the power flow without reactive limits, with voltages of {magnitude.min():.3f} to "
        f"{magnitude.max():.3f} per unit, and reduced {counted(equations.size, 'bus', 'buses')} "
        f"to {grid.size} classical machines, with the loads as admittances."
    ]
    change = abs(flow.voltage - equations.stored)
    if equations.has_stored_solution and change.max() > _NOTED_CHANGE:
        notes.append(
            f"The voltages differ from those stored in the case by up to {change.max():.2g} per "
            f"unit, at bus {quoted(machines.buses[change.argmax()])}."
        )
    for branch in equations.overturned_branches(flow.voltage)[:1]:
        start, end = (quoted(machines.buses[bus]) for bus in equations.ends[branch])
        notes.append(
            f"More than 90° lie across the branch from {start} to {end}, so this solution may "
            "not be the operating one. Check that branch's impedance and phase shift."
        )
    if infinite := grid.ids_at(np.flatnonzero(machines.inertia_constant == 0)):
        notes.append(f"H = 0 makes an infinite bus of {examples(infinite)}.")
    low, high = _USUAL_INTERNAL_VOLTAGES
    odd = (machines.internal_voltage < low) | (machines.internal_voltage > high)
    if odd.any():
        notes.append(
            f"The internal voltage lies outside {low:g} to {high:g} per unit at "
            f"{examples(grid.ids_at(np.flatnonzero(odd)))}. Check x'd and its base there."
        )
    return notes
