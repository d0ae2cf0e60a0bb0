"""What can happen to a grid. Each disturbance strikes the synchronous state at time 0.

`strike` gives the system and the state just after that, and `cleared` the system once the
disturbance's `duration` is over.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import ClassVar

import numpy as np

from swinglab.grids.grid import Grid
from swinglab.grids.machines.events import faulted, tripped
from swinglab.grids.power import real_power
from swinglab.grids.topology import infinite_buses
from swinglab.grids.wording import examples
from swinglab.models.lines import dynamics_in, has_losses
from swinglab.models.state import State, state_of
from swinglab.models.system import System
from swinglab.models.units import unit_in
from swinglab.support.arrays import Mask
from swinglab.support.errors import InputError, require_time
from swinglab.support.progress import notice


def _require_finite(name: str, value: float) -> None:
    if not (isinstance(value, Real) and math.isfinite(value)):
        raise InputError(f"The {name} is {value}. Give a finite number.")


def _require_duration(duration: float | None) -> None:
    if duration is not None:
        require_time("time after which the disturbance clears", duration)


def require_kickable(grid: Grid, nodes: Sequence[str]) -> None:
    places = grid.indices(nodes)
    for node in grid.ids_at(places[infinite_buses(grid)[places]]):
        raise InputError(f"Node '{node}' is an infinite bus, which nothing moves. Kick a machine.")


def _altered(grid: Grid, how: str) -> Grid:
    """Named so that nobody takes it for the grid that its command-line words would load."""
    return replace(grid, name=f"{grid.name} {how}", arguments=())


def without_lines(system: System, lines: Sequence[int], how: str = "after a cascade") -> System:
    """A weight of 0 keeps the lines' positions, by which results and engines know them."""
    if not len(lines):
        return system
    grid, closed = system.grid, ~np.isin(np.arange(len(system.grid.lines)), lines)
    back = None if grid.back_weights is None else grid.back_weights * closed
    grid = replace(grid, weights=grid.weights * closed, back_weights=back)
    return replace(system, grid=grid if grid.name.endswith(how) else _altered(grid, how))


def _reduced_again(system: System, grid: Grid, how: str) -> System:
    """The loads that a reduction moves to the machines change with the network."""
    power = system.power_mw + real_power(grid) - real_power(system.grid)
    return replace(system, grid=_altered(grid, how), power_mw=power)


@dataclass(frozen=True)
class Kick:
    """A node's frequency and phase jump by these amounts, in rad/s and rad."""

    node: str
    frequency: float = 0.0
    phase: float = 0.0
    duration: ClassVar[float] = 0.0

    def __post_init__(self) -> None:
        _require_finite("kick's frequency", self.frequency)
        _require_finite("kick's phase", self.phase)

    @property
    def nodes(self) -> tuple[str, ...]:
        return (self.node,)

    def strike(self, system: System, state: State) -> tuple[System, State]:
        require_kickable(system.grid, [self.node])
        values = state.values
        values[:2, system.grid.index(self.node)] += self.phase, self.frequency
        return system, state_of(system, values)

    def cleared(self, system: System) -> System:
        return system

    def __str__(self) -> str:
        sizes = [f"{self.frequency:+g} rad/s"] * bool(self.frequency or not self.phase)
        sizes += [f"{self.phase:+g} rad"] * bool(self.phase)
        return f"node {self.node} kicked by {' and '.join(sizes)}"


@dataclass(frozen=True)
class PowerStep:
    """A node's power rises by `power_mw`: for good, or as a pulse of `duration` seconds."""

    node: str
    power_mw: float
    duration: float | None = None

    def __post_init__(self) -> None:
        _require_finite("power step", self.power_mw)
        _require_duration(self.duration)

    @property
    def nodes(self) -> tuple[str, ...]:
        return (self.node,)

    def strike(self, system: System, state: State) -> tuple[System, State]:
        power = system.power_mw.copy()
        power[system.grid.index(self.node)] += self.power_mw
        grid = _altered(
            system.grid, f"with {self.power_mw:+g} {unit_in(system, 'MW')} at {self.node}"
        )
        return replace(system, grid=grid, power_mw=power), state

    def cleared(self, system: System) -> System:
        return system

    def __str__(self) -> str:
        return _step_in_words(self, "MW")


def _step_in_words(step: PowerStep, unit: str) -> str:
    return f"{step.power_mw:+g} {unit} at node {step.node} {_lasting(step.duration)}"


@dataclass(frozen=True)
class LineTrip:
    """The line between two nodes opens: for good, or to reclose after `duration` seconds.

    Among real machines the two ends are buses of the case, and `circuit` may choose one of
    several parallel branches; by default all of them open.
    """

    start: str
    end: str
    duration: float | None = None
    circuit: str | None = None

    def __post_init__(self) -> None:
        _require_duration(self.duration)

    @property
    def nodes(self) -> tuple[str, ...]:
        return self.start, self.end

    def strike(self, system: System, state: State) -> tuple[System, State]:
        return self.opened(system), state

    def opened(self, system: System) -> System:
        how = f"without {self._name()}"
        if system.grid.machines:
            ends = (str(self.start), str(self.end), self.circuit)
            return _reduced_again(system, tripped(system.grid, *ends), how)
        if self.circuit is not None:
            raise InputError(
                "Without --dynamics parallel lines are merged into one, so there is no circuit to "
                "choose. Leave out --circuit."
            )
        return without_lines(system, [self._line(system.grid)], how)

    def cleared(self, system: System) -> System:
        return system

    def _name(self) -> str:
        return f"{self.start}–{self.end}" + ("" if self.circuit is None else f" ({self.circuit})")

    def _line(self, grid: Grid) -> int:
        start, end = grid.indices(self.nodes)
        own = np.flatnonzero((grid.lines == start).any(axis=1) & (grid.weights > 0))
        others = grid.lines[own].sum(axis=1) - start
        if end not in others:
            raise InputError(
                f"No line in service joins nodes '{self.start}' and '{self.end}'. "
                f"Those of '{self.start}' lead to {examples(grid.ids_at(others))}."
            )
        return int(own[others == end][0])

    def __str__(self) -> str:
        return f"line {self._name()} open {_lasting(self.duration)}"


@dataclass(frozen=True)
class BusFault:
    """A short circuit grounds a bus for `duration` seconds.

    Attributes:
        bus: among real machines a bus of the case, and otherwise a node.
        trip: the two ends of a line that opens for good as the fault clears.
        circuit: which of several parallel branches that is; by default all of them.
    """

    bus: str
    duration: float
    trip: tuple[str, str] | None = None
    circuit: str | None = None

    def __post_init__(self) -> None:
        require_time("time after which the fault clears", self.duration)
        if self.trip is not None and (isinstance(self.trip, str) or len(self.trip) != 2):
            raise InputError(f"The trip is {self.trip!r}. Give the two ends of one line.")
        if self.trip is None and self.circuit is not None:
            raise InputError("A circuit belongs to a line that trips. Add --trip, or leave it out.")

    @property
    def nodes(self) -> tuple[str, ...]:
        return (self.bus,)

    def strike(self, system: System, state: State) -> tuple[System, State]:
        grid, how = system.grid, f"with a fault at {self.bus}"
        if grid.machines:
            return _reduced_again(system, faulted(grid, str(self.bus)), how), state
        _require_plain_lines(system)
        # Lossless lines carry no active power to or from a bus without voltage.
        own = np.flatnonzero((grid.lines == grid.index(self.bus)).any(axis=1))
        return without_lines(system, own.tolist(), how), state

    def cleared(self, system: System) -> System:
        if self.trip is None:
            return system
        return LineTrip(self.trip[0], self.trip[1], None, self.circuit).opened(system)

    def __str__(self) -> str:
        words = f"a fault at bus {self.bus} for {self.duration:g} s"
        if self.trip is None:
            return words
        return f"{words}, then {LineTrip(self.trip[0], self.trip[1], None, self.circuit)}"


def _require_plain_lines(system: System) -> None:
    if has_losses(system) or not dynamics_in(system).is_classical:
        raise InputError(
            "With losses or voltage dynamics, a short circuit needs the network behind the "
            "nodes. Give a case with --dynamics, or use lossless lines and the kuramoto model."
        )


def faultable_buses(system: System) -> list[str]:
    """All but those that a machine without impedance holds at their voltage."""
    if (machines := system.grid.machines) is None:
        _require_plain_lines(system)
        return list(system.grid.ids)
    held = [machines.buses[bus] for bus in machines.terminal[machines.impedance == 0]]
    if held:
        notice(f"A machine without impedance cannot be shorted, so {examples(held)} is left out.")
    return [bus for bus in machines.buses if bus not in held]


def _lasting(duration: float | None) -> str:
    return "for good" if duration is None else f"for {duration:g} s"


Fault = PowerStep | LineTrip | BusFault
"""What lasts for a time, and so has a critical clearing time."""
Disturbance = Kick | Fault


def struck_nodes(disturbance: Disturbance, grid: Grid) -> Mask:
    """Where it strikes. Among real machines, those at the buses that it names."""
    named = [str(node) for node in disturbance.nodes]
    at_bus = [grid.machines and node.partition("/")[0] in named for node in grid.ids]
    return np.isin(grid.ids, named) | np.array(at_bus, dtype=bool)


def in_words(disturbance: Disturbance, system: System) -> str:
    if isinstance(disturbance, PowerStep):
        return _step_in_words(disturbance, unit_in(system, "MW"))
    return str(disturbance)
