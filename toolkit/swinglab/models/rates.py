"""The equations of motion in NumPy: their values and their sparse Jacobian at one state."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy.sparse import csc_array

from swinglab.equations.document import AMPLITUDE, FREQUENCY, PHASE
from swinglab.models.lines import dynamics_in, line_ends
from swinglab.models.parameters import model_constants
from swinglab.models.state import flat_state
from swinglab.models.system import System
from swinglab.support.arrays import Floats, Indices
from swinglab.support.memo import until_edited

Entries = tuple[Indices, Indices, Floats]
"""The rows, columns and values of a sparse matrix; those in one place add up."""


def amplitudes(system: System, coupling: float, states: Floats) -> Floats:
    """E, for states shaped (..., variable, node). A constant one has only the last axis."""
    program = dynamics_in(system).program
    inputs = [*np.moveaxis(states, -2, 0), 0.0, 0.0]
    tape = program.tape([program.outputs[AMPLITUDE]])
    (size,) = tape.play([*inputs, *model_constants(system, coupling, program)])
    return size + np.zeros(system.grid.size)


class Rates:
    """The uncontrolled system at the state `values`, shaped (variable, node).

    `constants` may be passed on from another state at the same coupling.
    """

    def __init__(
        self, system: System, coupling: float, values: Floats, constants: Floats | None = None
    ) -> None:
        self.system, self.coupling, self.values = system, coupling, values
        self.dynamics = dynamics_in(system)
        program, grid = self.dynamics.program, system.grid
        self.constants = (
            model_constants(system, coupling, program) if constants is None else constants
        )
        self.amplitude = self._per_node(program.evaluate([*values, 0.0, 0.0], self.constants)[0])
        ends = line_ends(system)
        self._own, self._other = ends.own, ends.other
        angle = values[PHASE, ends.other] - values[PHASE, ends.own]
        angle += 0 if ends.angles is None else ends.angles
        self._cosine, self._sine = ends.weights * np.cos(angle), ends.weights * np.sin(angle)
        neighbour = self.amplitude[self._other]
        sums = (
            np.bincount(self._own, neighbour * x, grid.size) for x in (self._cosine, self._sine)
        )
        self._inputs = [*values, *sums]

    def _per_node(self, value: Any) -> Floats:
        return value + np.zeros(self.system.grid.size)

    @cached_property
    def rates(self) -> Floats:
        """The time derivative of the state."""
        outputs = self.dynamics.program.evaluate(self._inputs, self.constants)
        return np.array([self.values[FREQUENCY], *map(self._per_node, outputs[1:])])

    @cached_property
    def _partials(self) -> dict[tuple[int, int], Any]:
        return self.dynamics.program.linearise(self._inputs, self.constants)

    def partial(self, output: int, by: int) -> Floats:
        """At each node, the derivative of one of the program's outputs by one of its inputs."""
        return self._per_node(self._partials.get((output, by), 0.0))

    def _through_lines(self, row: int, rise: Floats | None) -> Floats:
        """For each end of a line, how a rate changes as the other end's amplitude rises.

        Without a `rise`, it is how the rate changes as the other end's phase does.
        """
        along = self.partial(row, self.dynamics.along)[self._own]
        across = self.partial(row, self.dynamics.across)[self._own]
        if rise is not None:
            return (along * self._cosine + across * self._sine) * rise[self._other]
        return (across * self._cosine - along * self._sine) * self.amplitude[self._other]

    def block(self, row: int, column: int) -> Entries:
        """The derivatives of one variable's rates, not the phase's, by another variable."""
        nodes = np.arange(self.system.grid.size)
        own = self.partial(row, column)
        if column != PHASE and (AMPLITUDE, column) not in self._partials:
            return nodes, nodes, own
        rise = None if column == PHASE else self.partial(AMPLITUDE, column)
        lines = self._through_lines(row, rise)
        return np.append(nodes, self._own), np.append(nodes, self._other), np.append(own, lines)

    def jacobian(self) -> csc_array:
        """By the state's entries, variable after variable."""
        count, size = self.system.shape
        blocks = {(r, c): self.block(r, c) for r in range(1, count) for c in range(count)}
        blocks[PHASE, FREQUENCY] = np.arange(size), np.arange(size), np.ones(size)
        return assemble(blocks, count, size)

    def by_coupling(self) -> Floats:
        """The derivatives by K of all rates but the phase's."""
        program, size = self.dynamics.by_coupling, self.system.grid.size
        constants = model_constants(self.system, self.coupling, program)
        rise, *direct = map(self._per_node, program.evaluate(self._inputs, constants))
        for row, change in enumerate(direct, start=1) if rise.any() else ():
            change += np.bincount(self._own, self._through_lines(row, rise), size)
        return np.array(direct)


def assemble(blocks: dict[tuple[int, int], Entries], count: int, size: int) -> csc_array:
    """A square matrix of `count` by `count` blocks, each of `size` by `size` entries."""
    shifted = (
        (rows + row * size, columns + column * size, values)
        for (row, column), (rows, columns, values) in blocks.items()
    )
    rows, columns, values = map(np.concatenate, zip(*shifted, strict=True))
    order = count * size
    slots, *pattern = _compressed((columns * order + rows).astype(np.int64).tobytes(), order)
    matrix = csc_array((np.bincount(slots, values), *pattern), shape=(order, order), copy=True)
    matrix.has_canonical_format = True
    return matrix


@lru_cache(maxsize=4)
def _compressed(places: bytes, order: int) -> tuple[Indices, Any, Any]:
    """Each entry's slot, and the rows and column starts. Newton's method asks again and again."""
    distinct, slots = np.unique(np.frombuffer(places, np.int64), return_inverse=True)
    starts = np.searchsorted(distinct, order * np.arange(order + 1))
    return slots, (distinct % order).astype(np.int32), starts.astype(np.int32)


@until_edited
def friction(system: System) -> Floats:
    """How fast each node's frequency decays by itself, in 1/s: α, unless the model differs."""
    own = -Rates(system, 1.0, flat_state(system)).partial(FREQUENCY, FREQUENCY)
    return np.where(own > 0, own, system.damping)
