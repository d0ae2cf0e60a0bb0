"""What can happen to a grid. Each disturbance strikes the synchronous state at time 0."""

import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import ClassVar

import numpy as np

from swinglab.grids.grid import Grid
from swinglab.grids.wording import examples
from swinglab.models.state import State, state_of
from swinglab.models.system import System
from swinglab.models.units import unit_in
from swinglab.support.errors import InputError, require_time


def _require_finite(name: str, value: float) -> None:
    if not (isinstance(value, Real) and math.isfinite(value)):
        raise InputError(f"The {name} is {value}. Give a finite number.")


def _require_duration(duration: float | None) -> None:
    if duration is not None:
        require_time("time after which the disturbance clears", duration)


def _altered(grid: Grid, how: str) -> Grid:
    """Named so that nobody takes it for the grid that its command-line words would load."""
    return replace(grid, name=f"{grid.name} {how}", arguments=())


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
        """The system and the state just after time 0."""
        values = state.values
        values[:2, system.grid.index(self.node)] += self.phase, self.frequency
        return system, state_of(system, values)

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

    def __str__(self) -> str:
        return _step_in_words(self, "MW")


def _step_in_words(step: PowerStep, unit: str) -> str:
    return f"{step.power_mw:+g} {unit} at node {step.node} {_lasting(step.duration)}"


@dataclass(frozen=True)
class LineTrip:
    """The line between two nodes opens: for good, or to reclose after `duration` seconds."""

    start: str
    end: str
    duration: float | None = None

    def __post_init__(self) -> None:
        _require_duration(self.duration)

    @property
    def nodes(self) -> tuple[str, ...]:
        return self.start, self.end

    def strike(self, system: System, state: State) -> tuple[System, State]:
        # A weight of 0 keeps the topology, and with it the code that jitc has compiled.
        weights = system.grid.weights.copy()
        weights[self._line(system.grid)] = 0
        grid = _altered(replace(system.grid, weights=weights), f"without {self.start}–{self.end}")
        return replace(system, grid=grid), state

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
        return f"line {self.start}–{self.end} open {_lasting(self.duration)}"


def _lasting(duration: float | None) -> str:
    return "for good" if duration is None else f"for {duration:g} s"


Disturbance = Kick | PowerStep | LineTrip


def in_words(disturbance: Disturbance, system: System) -> str:
    if isinstance(disturbance, PowerStep):
        return _step_in_words(disturbance, unit_in(system, "MW"))
    return str(disturbance)
