"""Telling early, and for certain, that an uncontrolled run will come to rest.

In the lossless swing equation, with δ a line's angle and δ* its angle at rest, the energy

    Σ ω_i² / (2 u_i) + K Σ_lines w [cos δ* − cos δ − (δ − δ*) sin δ*]

never grows. If every |δ*| < π/2, no line's term is negative while |δ + δ*| < π, and a line that
leaves this range needs at least K w [2 cos δ* − (π − 2 |δ*|) sin |δ*|] for itself. A state in
range with less energy than the lowest of these barriers never slips again.
"""

import math

import numpy as np

from swinglab.analysis.flows import line_angles
from swinglab.analysis.synchronous import AT_REST, is_near, rest_state_near
from swinglab.engines.trap import Trap
from swinglab.equations.document import FREQUENCY
from swinglab.grids.topology import closed_lines
from swinglab.models.rates import Rates
from swinglab.models.state import State
from swinglab.models.system import System


class Certificate:
    """The surroundings of a synchronous state `rest`, which is None where there is none."""

    def __init__(self, system: System, coupling: float, rest: State | None) -> None:
        self.system, self.coupling, self.rest = system, coupling, rest
        self._barrier = 0.0
        at = rest and Rates(system, coupling, rest.values)
        if rest and at and at.dynamics.is_swing and at.partial(FREQUENCY, FREQUENCY).max() <= 0:
            self._response = at.partial(FREQUENCY, at.dynamics.across) / coupling
            self._closed = system.grid.weights > 0
            self._capacity = coupling * system.grid.weights[self._closed]
            self._angle = line_angles(system, rest.phase)[self._closed]
            self._cosine, self._sine = np.cos(self._angle), np.sin(self._angle)
            height = 2 * self._cosine - (np.pi - 2 * np.abs(self._angle)) * np.abs(self._sine)
            if np.abs(self._angle).max() < np.pi / 2:
                self._barrier = float((self._capacity * height).min())

    def trap(self) -> Trap:
        """For an engine that applies the certificate itself."""
        assert self.rest is not None
        lines, rest = closed_lines(self.system.grid), self.rest.values
        if not self._barrier:
            return Trap(rest, AT_REST, lines, 0.0, self.system.response, np.empty(0), np.empty(0))
        return Trap(
            rest, AT_REST, lines, self._barrier, self._response, self._capacity, self._angle
        )

    def speed_bound(self, state: State) -> float:
        """A bound on every later |ω_i| in rad/s if `state` must come to rest, else infinity."""
        if self.rest and (energy := self._trapped_energy(state, self.rest)) < self._barrier:
            return abs(self.rest.frequency[0]) + math.sqrt(
                2 * self._response.max() * max(energy, 0)
            )
        # This also catches other models, and rest states with flows around a loop.
        rest = self.rest_reached(state)
        return abs(rest.frequency[0]) + AT_REST if rest else math.inf

    def rest_reached(self, state: State) -> State | None:
        if np.ptp(state.frequency) > 2 * AT_REST:
            return None
        if self.rest and is_near(self.system, state.values, self.rest.values):
            return self.rest
        return rest_state_near(self.system, self.coupling, state)

    def _trapped_energy(self, state: State, rest: State) -> float:
        """In MW rad, seen from a frame that turns with `rest`; infinite where clearly outside."""
        if not self._barrier:
            return math.inf
        kinetic = float(((state.frequency - rest.frequency) ** 2 / self._response).sum() / 2)
        if kinetic >= self._barrier:
            return math.inf
        # Whole turns of a node change nothing, so each is taken nearest to the others.
        offset = np.exp(1j * (state.phase - rest.phase))
        change = line_angles(self.system, np.angle(offset * offset.sum().conjugate()))[self._closed]
        if np.abs(2 * self._angle + change).max() >= np.pi:
            return math.inf
        strain = self._cosine - np.cos(self._angle + change) - change * self._sine
        return kinetic + float((self._capacity * strain).sum())
