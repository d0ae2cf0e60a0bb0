"""The jitc engine's run: jitcdde while the feedback needs a past, and jitcode otherwise."""

import numpy as np

from swinglab.engines.jitc.delayed import DelayedIntegrator
from swinglab.engines.jitc.ordinary import OrdinaryIntegrator
from swinglab.engines.run import Run
from swinglab.models.feedback import Feedback
from swinglab.models.state import State
from swinglab.models.system import System
from swinglab.support.arrays import Floats

# Simulated time between checks for Ctrl-C and runaways, in units of 1 / fastest_rate.
STRETCH = 50.0


class JitcRun(Run):
    def __init__(
        self,
        system: System,
        coupling: float,
        state: State,
        feedback: Feedback | None,
        tolerance: float,
    ) -> None:
        super().__init__(system, coupling, state, feedback, tolerance)
        self._fields = state.values[None]
        self._integrator: OrdinaryIntegrator | DelayedIntegrator | None = None

    @property
    def state(self) -> State:
        return State(*self._fields[0].copy())

    @property
    def tangents(self) -> Floats:
        return self._fields[1:].copy()

    def add_tangents(self, vectors: Floats, random: np.random.Generator) -> None:
        self.tangent_count = len(vectors)
        self._fields = np.concatenate([self._fields[:1], vectors])
        if isinstance(self._integrator, DelayedIntegrator):
            self._integrator.add_tangents(vectors, random)
        else:
            self._integrator = None

    def orthonormalise(self) -> Floats:
        self._integrator = self._integrator or OrdinaryIntegrator(self, self._fields)
        lengths, fields = self._integrator.orthonormalise()
        self._fields = fields.reshape(self._fields.shape)
        return lengths

    def _integrator_until(self, end: float) -> OrdinaryIntegrator | DelayedIntegrator:
        control, middle = self.feedback, (self.time + end) / 2
        if control and control.needs_record_at(middle):
            if not isinstance(self._integrator, DelayedIntegrator):
                self._integrator = DelayedIntegrator(self, control, self._fields)
            self._integrator.begin(on=control.acts_at(middle), end=end)
        elif not isinstance(self._integrator, OrdinaryIntegrator):
            self._integrator = OrdinaryIntegrator(self, self._fields)
        return self._integrator

    def _integrate(self, times: Floats, out: Floats) -> None:
        integrator = self._integrator_until(float(times[-1]))
        stretch = STRETCH / self.fastest_rate
        for time, sample in zip(times.tolist(), out, strict=True):
            while self.time < time:
                self._poll()
                target = time if time - self.time < 1.5 * stretch else self.time + stretch
                self._fields = integrator.integrate(target).reshape(self._fields.shape)
                self.time = target
                self.require_bounded(self._fields[0, 1])
            sample[:] = self._fields[: len(sample)]
