"""Machine data as a file gives them, and the generator to which each belongs."""

from collections import defaultdict
from dataclasses import dataclass, field

from swinglab.grids.machines.network import Generator, Network
from swinglab.grids.tables.ids import loose_id
from swinglab.grids.wording import counted, examples, quoted
from swinglab.support.errors import InputError


@dataclass(frozen=True)
class MachineRecord:
    """H, D and the impedance are on the base `mva`. None takes a value from the generator."""

    place: str
    """Names the file and its row in messages."""
    bus: str
    id: str
    """Empty if the file gives none."""
    inertia_constant: float
    damping_constant: float
    reactance: float | None
    resistance: float | None = None
    mva: float | None = None

    def __post_init__(self) -> None:
        values = {
            "H": self.inertia_constant,
            "D": self.damping_constant,
            "x'd": self.reactance,
            "resistance": self.resistance,
        }
        for name, value in values.items():
            if value is not None and value < 0:
                raise InputError(f"{self.place}: {name} is {value:g}. Give a number of at least 0.")


@dataclass
class MachineData:
    source: str
    records: list[MachineRecord]
    how_to_add: str
    """What a further machine takes in this kind of file."""
    notes: list[str] = field(default_factory=list)


def assign_records(network: Network, data: MachineData) -> dict[int, MachineRecord]:
    """Each record by its generator's position, whether that is in service or not."""
    buses = {loose_id(bus): bus for bus in network.buses}
    units: dict[str, list[int]] = defaultdict(list)
    for position, unit in enumerate(network.generators):
        if unit.id:
            units[unit.bus].append(position)
    by_bus: dict[str, list[MachineRecord]] = defaultdict(list)
    for record in data.records:
        key = loose_id(record.bus)
        bus = buses.get(key) or buses.get(key.lstrip("0"))
        if bus is None or bus not in units:
            problem = "has no bus" if bus is None else "has no generator at bus"
            raise InputError(
                f"{record.place}: {network.source} {problem} {quoted(record.bus)}. Its generators "
                f"are at {examples(units)}. Correct the bus, or remove this machine."
            )
        by_bus[bus].append(record)
    assigned: dict[int, MachineRecord] = {}
    for bus, records in by_bus.items():
        at_bus = {position: network.generators[position] for position in units[bus]}
        for position, record in zip(_owners(at_bus, records), records, strict=True):
            if position in assigned:
                raise InputError(
                    f"{record.place}: {label(at_bus[position])} already has machine data. "
                    "Keep one record for each generator."
                )
            assigned[position] = record
        if len(at_bus) > 1 and not records[0].id:
            network.count("Matched the machines at {} to its generators in order.", "bus", "buses")
    return assigned


def _owners(units: dict[int, Generator], records: list[MachineRecord]) -> list[int]:
    """The generator for each of a bus's records: by id, or in order if they have none."""
    if not any(record.id for record in records):
        running = [at for at, unit in units.items() if unit.in_service and not unit.static_kind]
        owners = running if len(records) <= len(running) else list(units)
        if len(records) == len(units) or len(records) <= len(running):
            return owners[: len(records)]
    by_id = {loose_id(unit.id): position for position, unit in units.items()}
    for record in reversed(records):
        if loose_id(record.id) not in by_id:
            has = f"{counted(len(units), 'generator')} ({examples(u.id for u in units.values())})"
            problem = f"none has the id {quoted(record.id)}" if record.id else "this row has no id"
            raise InputError(
                f"{record.place}: bus {quoted(record.bus)} has {has} for "
                f"{counted(len(records), 'machine')}, and {problem}. Give each machine the id of "
                "its generator, or remove it."
            )
    return [by_id[loose_id(record.id)] for record in records]


def label(unit: Generator) -> str:
    return f"generator {quoted(unit.id)} at bus {quoted(unit.bus)}"
