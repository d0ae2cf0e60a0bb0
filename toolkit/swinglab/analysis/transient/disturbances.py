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
    """A sudden jump in the frequency and the phase of one node.

    Give it to `disturb`, which applies it to the synchronous state at time 0. Each argument is also
    an attribute.

    Args:
        node: The id of the node.
        frequency: The jump in its frequency, in rad/s. The default is 0.
        phase: The jump in its phase, in rad. The default is 0.

    Attributes:
        duration: Always 0 s, since a kick takes no time.

    Raises:
        InputError: If a jump is not a finite number.

    Examples:
        A weakly damped generator recovers from a small kick, but not from a large one.

        >>> import swinglab
        >>> pair = swinglab.build_system([[0, 1], [1, 0]], power=[100, -100], damping=0.5)
        >>> for size in (2, 40):
        ...     kick = swinglab.Kick("0", frequency=size)
        ...     print(swinglab.disturb(pair, kick, coupling=200, solver="batch").attrs["outcome"])
        in_step
        out_of_step
    """

    node: str
    frequency: float = 0.0
    phase: float = 0.0
    duration: ClassVar[float] = 0.0

    def __post_init__(self) -> None:
        _require_finite("kick's frequency", self.frequency)
        _require_finite("kick's phase", self.phase)

    @property
    def nodes(self) -> tuple[str, ...]:
        """The id of the kicked node, in a tuple."""
        return (self.node,)

    def strike(self, system: System, state: State) -> tuple[System, State]:
        """Apply the kick to a state, as `disturb` does at time 0.

        Args:
            system: The undisturbed `System`.
            state: Its `State` just before time 0.

        Returns:
            The same system, and a new state with the jumps added.

        Raises:
            InputError: If the grid has no such node, or the node is an infinite bus.
        """
        require_kickable(system.grid, [self.node])
        values = state.values
        values[:2, system.grid.index(self.node)] += self.phase, self.frequency
        return system, state_of(system, values)

    def cleared(self, system: System) -> System:
        """Give the system that holds once the kick is over.

        Args:
            system: The undisturbed `System`.

        Returns:
            The same system, since a kick only changes the state.
        """
        return system

    def __str__(self) -> str:
        sizes = [f"{self.frequency:+g} rad/s"] * bool(self.frequency or not self.phase)
        sizes += [f"{self.phase:+g} rad"] * bool(self.phase)
        return f"node {self.node} kicked by {' and '.join(sizes)}"


@dataclass(frozen=True)
class PowerStep:
    """A change in the power of one node, for good or as a pulse.

    Give it to `disturb`, which applies it to the synchronous state at time 0. After a lasting step
    the power no longer sums to zero, so a grid that stays synchronous settles at a frequency other
    than the nominal one. Each argument is also an attribute.

    Args:
        node: The id of the node.
        power_mw: What is added to its net power, in MW. A negative step means more load or less
            generation. It is a plain number in a system that is per unit.
        duration: How long the step lasts, in s. The default is None, which means for good.

    Raises:
        InputError: If the step is not a finite number, or the duration is not above 0.

    Examples:
        After 20 MW of further load, both nodes turn 0.4 rad/s below the nominal frequency.

        >>> import swinglab
        >>> pair = swinglab.build_system([[0, 1], [1, 0]], power=[100, -100], damping=2)
        >>> step = swinglab.PowerStep("1", power_mw=-20)
        >>> result = swinglab.disturb(pair, step, coupling=200, solver="batch")
        >>> result["mean_frequency"].values.round(2).tolist()
        [-0.4, -0.4]
    """

    node: str
    power_mw: float
    duration: float | None = None

    def __post_init__(self) -> None:
        _require_finite("power step", self.power_mw)
        _require_duration(self.duration)

    @property
    def nodes(self) -> tuple[str, ...]:
        """The id of the node whose power changes, in a tuple."""
        return (self.node,)

    def strike(self, system: System, state: State) -> tuple[System, State]:
        """Apply the step to a system, as `disturb` does at time 0.

        Args:
            system: The undisturbed `System`.
            state: Its `State` just before time 0.

        Returns:
            A new system with the changed power, and the same state.

        Raises:
            InputError: If the grid has no such node.
        """
        power = system.power_mw.copy()
        power[system.grid.index(self.node)] += self.power_mw
        grid = _altered(
            system.grid, f"with {self.power_mw:+g} {unit_in(system, 'MW')} at {self.node}"
        )
        return replace(system, grid=grid, power_mw=power), state

    def cleared(self, system: System) -> System:
        """Give the system that holds once the pulse is over.

        Args:
            system: The undisturbed `System`.

        Returns:
            The same system, since the power returns to what it was.
        """
        return system

    def __str__(self) -> str:
        return _step_in_words(self, "MW")


def _step_in_words(step: PowerStep, unit: str) -> str:
    return f"{step.power_mw:+g} {unit} at node {step.node} {_lasting(step.duration)}"


@dataclass(frozen=True)
class LineTrip:
    """The opening of a line, for good or until it recloses.

    Give it to `disturb`, which applies it to the synchronous state at time 0. In a case that was
    loaded with `dynamics`, the two ends are buses of the case, which need not have a machine. Each
    argument is also an attribute.

    Args:
        start: The id of the node or the bus at one end of the line.
        end: The id of the one at its other end. The order does not matter.
        duration: The time after which the line recloses, in s. The default is None, which means
            never.
        circuit: The id of the one branch that opens, among several parallel ones. Only a case with
            `dynamics` keeps those apart. The default is None, which opens all of them.

    Raises:
        InputError: If the duration is not above 0.

    Examples:
        A triangle survives the loss of a line, because the power can take the other way round.

        >>> import swinglab
        >>> triangle = [[0, 1, 1], [1, 0, 1], [1, 1, 0]]
        >>> system = swinglab.build_system(triangle, power=[100, -50, -50])
        >>> trip = swinglab.LineTrip("0", "1")
        >>> swinglab.disturb(system, trip, coupling=200, solver="batch").attrs["outcome"]
        'in_step'
    """

    start: str
    end: str
    duration: float | None = None
    circuit: str | None = None

    def __post_init__(self) -> None:
        _require_duration(self.duration)

    @property
    def nodes(self) -> tuple[str, ...]:
        """The ids of the line's two ends."""
        return self.start, self.end

    def strike(self, system: System, state: State) -> tuple[System, State]:
        """Open the line, as `disturb` does at time 0.

        Args:
            system: The undisturbed `System`.
            state: Its `State` just before time 0.

        Returns:
            A new system without the line, and the same state.

        Raises:
            InputError: If the grid has no such line or circuit in service.
        """
        return self.opened(system), state

    def opened(self, system: System) -> System:
        """Take the line out of a system, for example to study the grid without it.

        Args:
            system: The `System` that has the line.

        Returns:
            A new system in which the line has the weight 0. A case with `dynamics` is instead
            reduced to its machines again, without the branch.

        Raises:
            InputError: If the grid has no such line or circuit in service.
        """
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
        """Give the system that holds once the trip is over.

        Args:
            system: The undisturbed `System`.

        Returns:
            The same system, since the line has reclosed.
        """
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
    """A solid three-phase short circuit at a bus, which is cleared after a time.

    Give it to `disturb`, which applies it to the synchronous state at time 0. In a case that was
    loaded with `dynamics`, the network is reduced to its machines again with the bus grounded. In
    any other grid the lines of the node carry no power during the fault, which requires lossless
    lines and a model without voltage dynamics. Each argument is also an attribute.

    Args:
        bus: The id of a bus of the case, or in any other grid that of a node.
        duration: The clearing time, which is how long the fault lasts, in s.
        trip: The ids of the two ends of a line that opens for good as the fault clears. The default
            is None, which leaves the network as it was before the fault.
        circuit: The id of the one branch that opens, among several parallel ones. Only a case with
            `dynamics` keeps those apart. The default is None, which opens all of them.

    Raises:
        InputError: If the duration is not above 0, `trip` is not a pair, or there is a `circuit`
            without a `trip`.

    Examples:
        This generator survives a fault of 0.1 s, and its critical clearing time is about 0.4 s.

        >>> import swinglab
        >>> pair = swinglab.build_system([[0, 1], [1, 0]], power=[100, -100], damping=1)
        >>> fault = swinglab.BusFault("0", duration=0.1)
        >>> result = swinglab.disturb(pair, fault, coupling=200, clearing_time=True, solver="batch")
        >>> result.attrs["outcome"], round(result.attrs["critical_clearing_time"], 1)
        ('in_step', 0.4)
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
        """The id of the faulted bus, in a tuple."""
        return (self.bus,)

    def strike(self, system: System, state: State) -> tuple[System, State]:
        """Ground the bus, as `disturb` does at time 0.

        Args:
            system: The undisturbed `System`.
            state: Its `State` just before time 0.

        Returns:
            A new system that holds during the fault, and the same state.

        Raises:
            InputError: If the grid has no such bus. Also if it has losses or voltage dynamics,
                but is not a case with `dynamics`.
        """
        grid, how = system.grid, f"with a fault at {self.bus}"
        if grid.machines:
            return _reduced_again(system, faulted(grid, str(self.bus)), how), state
        _require_plain_lines(system)
        # Lossless lines carry no active power to or from a bus without voltage.
        own = np.flatnonzero((grid.lines == grid.index(self.bus)).any(axis=1))
        return without_lines(system, own.tolist(), how), state

    def cleared(self, system: System) -> System:
        """Give the system that holds once the fault is over.

        Args:
            system: The undisturbed `System`.

        Returns:
            The same system, or a new one without the line that `trip` names.

        Raises:
            InputError: If the grid has no such line or circuit in service.
        """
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
