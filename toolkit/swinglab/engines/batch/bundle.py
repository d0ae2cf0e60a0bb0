"""A trajectory with some of its tangent vectors: the unit of work of one thread."""

import numpy as np

from swinglab.engines.batch.forces import SCRATCH_ROWS
from swinglab.engines.batch.history import STORED, History, with_room
from swinglab.engines.batch.march import march
from swinglab.engines.batch.network import Layout, Network, aligned_zeros
from swinglab.engines.batch.schemes import (
    DRIFTS,
    RUNGE_KUTTA_STAGES,
    drift_factors,
    runge_kutta_tableau,
)
from swinglab.engines.batch.simd import LANES
from swinglab.engines.batch.steps import Workspace
from swinglab.support.arrays import Floats


class Bundle:
    """Every bundle of a run repeats the same trajectory, so bundles need not talk to each other."""

    def __init__(self, layout: Layout, net: Network, fields: Floats, past: History) -> None:
        self.layout, self.net, self.past = layout, net, past
        self.state = layout.arranged(fields)
        if net.has_voltage:
            # Padding nodes rest, so that they add nothing to the error.
            self.state[0, 2, len(layout.position) :] = net.field_voltage
        stages = RUNGE_KUTTA_STAGES if net.has_voltage else 1
        self._work = Workspace(
            phasors=aligned_zeros(2 * net.size + LANES),
            scratch=aligned_zeros(SCRATCH_ROWS, net.size),
            force=aligned_zeros(stages, *self.state.shape),
            stage_state=aligned_zeros(*self.state.shape),
            trial=aligned_zeros(3, *self.state.shape[1:]),
            tableau=runge_kutta_tableau() if net.has_voltage else np.empty((0, 0)),
            drift=aligned_zeros(2, len(DRIFTS), 2, len(net.damping)),
        )
        self._step = 0.0
        self._before = (self.state.copy(), 0)

    @property
    def fields(self) -> Floats:
        """A copy of the trajectory and the tangent vectors, in the grid's node order."""
        return self.state.take(self.layout.position, axis=-1)

    def march(
        self, controlled: bool, recording: bool, start: float, step: float, steps: int, out: Floats
    ) -> float:
        if step != self._step and not self.net.has_voltage:
            drift_factors(self.net.damping, step, self._work.drift[0])
            drift_factors(self.net.damping, step / 2, self._work.drift[1])
            self._step = step
        if recording:
            self.past = with_room(self.past, start, steps)
        self._before = (self.state.copy(), int(self.past.cursors[STORED]))
        plan = (controlled, recording, start, step, steps)
        return float(
            march(self.net, self.past, self._work, self.state, *plan, self.layout.position, out)
        )

    def undo(self) -> None:
        self.state[:], self.past.cursors[STORED] = self._before
