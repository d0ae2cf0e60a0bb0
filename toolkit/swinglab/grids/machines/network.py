"""A case's AC network, per unit on the system's base, whichever format it came in."""

import cmath
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations, compress

import numpy as np

from swinglab.grids.tables.ids import loose_id
from swinglab.grids.wording import counted
from swinglab.support.arrays import Complexes
from swinglab.support.errors import InputError

# Per unit on 1 MVA. It turns a flow of 1000 MW by 1e-5 rad, and leaves the matrices ten digits.
_JUMPER_REACTANCE = 1e-8


@dataclass
class Bus:
    """Its loads draw `power` + `current` |V| + conj(`shunt`) |V|²."""

    id: str
    name: str = ""
    in_service: bool = True
    voltage: complex = 1
    """As the case stores it."""
    position: tuple[float, float] = (np.nan, np.nan)
    power: complex = 0
    current: complex = 0
    shunt: complex = 0


@dataclass
class Generator:
    bus: str
    id: str
    power: complex
    in_service: bool = True
    setpoint: float | None = None
    """The voltage that it holds at `regulated_bus`. None leaves its reactive power fixed."""
    regulated_bus: str = ""
    """Its own by default."""
    is_slack: bool = False
    mva: float | None = None
    source_impedance: complex | None = None
    """On its own base, as is `step_up_impedance`."""
    step_up_impedance: complex = 0
    step_up_ratio: float = 1
    static_kind: str = ""
    """What it is, if it needs no machine data, such as `static generator`."""

    def __post_init__(self) -> None:
        self.regulated_bus = self.regulated_bus or self.bus


@dataclass
class Branch:
    start: str
    end: str
    circuit: str
    admittance: Complexes
    """Gives the currents into its two ends from their voltages."""
    shift: float
    """How far the start's voltage leads the end's without load, in rad."""
    device: int


@dataclass
class Winding:
    bus: str
    ratio: complex
    in_service: bool


@dataclass
class Network:
    """Branches out of service are never added."""

    source: str
    base_mva: float
    frequency_hz: float | None
    buses: dict[str, Bus]
    notes: list[str]
    generators: list[Generator] = field(default_factory=list)
    branches: list[Branch] = field(default_factory=list)
    tally: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    _numbers: Counter[tuple[str, ...]] = field(default_factory=Counter)
    _circuits: set[tuple[frozenset[str], str]] = field(default_factory=set)

    def count(self, template: str, noun: str, plural: str = "") -> None:
        """One more of these for the report, which puts the counted noun in place of `{}`."""
        self.tally[template, noun, plural] += 1

    def report(self) -> list[str]:
        counts = [text.format(counted(n, *nouns)) for (text, *nouns), n in self.tally.items()]
        return self.notes + counts

    def bus(self, bus: str) -> Bus:
        if bus not in self.buses:
            raise InputError(
                f"{self.source} refers to bus {bus}, which it does not list. Add that bus."
            )
        return self.buses[bus]

    def next_id(self, *buses: str) -> str:
        """1, 2, … for the generators at a bus, or for the branches between the same buses."""
        keys = [tuple(sorted(pair)) for pair in combinations(buses, 2)] or [buses]
        number = 1 + max(self._numbers[key] for key in keys)
        for key in keys:
            self._numbers[key] = number
        return str(number)

    def _own_circuit(self, circuit: str, buses: Sequence[str]) -> str:
        """A trip of one circuit must not take another with it, so a repeated id is numbered."""
        pairs = [frozenset(pair) for pair in combinations(buses, 2)]
        name, copies = circuit, 1
        while any((pair, loose_id(name)) in self._circuits for pair in pairs):
            name = f"{circuit}.{(copies := copies + 1)}"
        self._circuits.update((pair, loose_id(name)) for pair in pairs)
        if copies > 1:
            template = "Added .2, .3, … to the circuit id of {} whose id a parallel one has."
            self.count(template, "branch", "branches")
        return name

    def add_load(
        self,
        bus: str,
        *,
        in_service: bool,
        power: complex = 0,
        current: complex = 0,
        impedance: complex = 0,
        noun: str = "load",
    ) -> None:
        """Each part is what it draws at the nominal voltage, in MW and Mvar."""
        site = self.bus(bus)
        if not in_service:
            self.count("Dropped {} out of service.", noun)
            return
        site.power += power / self.base_mva
        site.current += current / self.base_mva
        site.shunt += impedance.conjugate() / self.base_mva

    def add_branch(
        self,
        ends: tuple[str, str],
        circuit: str,
        impedance: complex,
        *,
        in_service: bool,
        shunts: tuple[complex, complex] = (0, 0),
        ratio: complex = 1,
    ) -> None:
        """A π section, behind an ideal transformer of this ratio at its start."""
        if not (in_service and all(self.bus(end).in_service for end in ends)):
            self.count("Dropped {} out of service.", "branch", "branches")
            return
        if impedance == 0:
            template = "Gave {} without impedance a reactance of 1e-6 per unit on 100 MVA."
            self.count(template, "switch or branch", "switches or branches")
            impedance = 1j * _JUMPER_REACTANCE * self.base_mva
        admittance = pi_section(1 / impedance, shunts, (ratio, 1))
        shift, circuit = cmath.phase(ratio), self._own_circuit(circuit, ends)
        self.branches.append(Branch(*ends, circuit, admittance, shift, len(self.branches)))

    def add_three_windings(
        self,
        windings: Sequence[Winding],
        circuit: str,
        impedances: Sequence[complex],
        magnetising: complex,
    ) -> None:
        """The triangle that equals its star. `impedances` join the windings 1-2, 2-3 and 3-1."""
        star = star_impedances(impedances)
        products = sum(a * b for a, b in combinations(star, 2))
        on = [winding.in_service and self.bus(winding.bus).in_service for winding in windings]
        if sum(on) < 2:
            self.count("Dropped {} out of service.", "three-winding transformer")
            return
        if not all(on):
            self.count("Dropped {} out of service.", "transformer winding")
        device = len(self.branches)
        circuit = self._own_circuit(circuit, [each.bus for each in compress(windings, on)])
        for first, second in combinations(np.flatnonzero(on).tolist(), 2):
            start, end = windings[first], windings[second]
            series = (
                star[3 - first - second] / products if all(on) else 1 / (star[first] + star[second])
            )
            admittance = pi_section(series, (0, 0), (start.ratio, end.ratio))
            if first == 0 and len(self.branches) == device:
                admittance[0, 0] += magnetising
            shift = cmath.phase(start.ratio / end.ratio)
            self.branches.append(Branch(start.bus, end.bus, circuit, admittance, shift, device))


def star_impedances(pairs: Sequence[complex]) -> list[complex]:
    """Each winding's own impedance, from those between the windings 1-2, 2-3 and 3-1."""
    z12, z23, z31 = pairs
    return [(z12 + z31 - z23) / 2, (z12 + z23 - z31) / 2, (z23 + z31 - z12) / 2]


def pi_section(
    series: complex, shunts: tuple[complex, complex], ratios: tuple[complex, complex]
) -> Complexes:
    """The admittance matrix of a π section between two ideal transformers."""
    inner = np.array([[series + shunts[0], -series], [-series, series + shunts[1]]], dtype=complex)
    turns = np.array(ratios, dtype=complex)
    admittance: Complexes = inner / np.outer(turns.conj(), turns)
    return admittance


def phasor(magnitude: float, degrees: float) -> complex:
    return cmath.rect(magnitude, np.radians(degrees))
