"""The jitc engine's run: jitcdde while the feedback needs a past, and jitcode otherwise."""

import numpy as np

from swinglab.engines.jitc.delayed import DelayedIntegrator, steady_past
from swinglab.engines.jitc.ordinary import OrdinaryIntegrator
from swinglab.engines.jitc.table import Table
from swinglab.engines.run import Run
from swinglab.models.feedback import Feedback
from swinglab.models.lines import dynamics_in
from swinglab.models.parameters import model_constants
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
        self._values = self._first[None]
        self._integrator: OrdinaryIntegrator | DelayedIntegrator | None = None
        self._on = False
        self._renew()

    def _renew(self) -> None:
        constants = model_constants(self.system, self.coupling, dynamics_in(self.system).program)
        self._table = Table(self.system, constants, self.loop)
        earlier, self._integrator = self._integrator, None
        if isinstance(earlier, DelayedIntegrator) and self.loop:
            self._integrator = DelayedIntegrator(self, self._table, self.loop, earlier.anchors())

    @property
    def _fields(self) -> Floats:
        return self._values

    def _add_tangents(self, vectors: Floats, random: np.random.Generator) -> None:
        self._values = np.concatenate([self._values[:1], vectors])
        if isinstance(self._integrator, DelayedIntegrator):
            self._integrator.add_tangents(vectors, random)
        else:
            self._integrator = None

    def orthonormalise(self) -> Floats:
        self._integrator = self._integrator or self._ordinary(self._on)
        lengths, fields = self._integrator.orthonormalise()
        self._values = fields.reshape(self._values.shape)
        return lengths

    def _ordinary(self, on: bool) -> OrdinaryIntegrator:
        """While a controller without variables is off, the model's own module serves."""
        self._on, loop = on, self.loop
        self._table.switch(on)
        law = loop.law if loop and (on or len(loop.initial)) else None
        return OrdinaryIntegrator(self, self._table, law, self._values)

    def _integrator_until(self, end: float) -> OrdinaryIntegrator | DelayedIntegrator:
        loop, middle = self.loop, (self.time + end) / 2
        on = bool(loop and loop.acts_at(middle))
        if loop and loop.needs_record_at(middle):
            if not isinstance(self._integrator, DelayedIntegrator):
                self._integrator = DelayedIntegrator(
                    self, self._table, loop, steady_past(self.time, loop, self._values)
                )
            self._integrator.begin(on=on, end=end)
        elif not isinstance(self._integrator, OrdinaryIntegrator) or on != self._on:
            self._integrator = self._ordinary(on)
        return self._integrator

    def _integrate(self, times: Floats, out: Floats) -> None:
        integrator = self._integrator_until(float(times[-1]))
        stretch = STRETCH / self.fastest_rate
        for time, sample in zip(times.tolist(), out, strict=True):
            while self.time < time:
                self._poll()
                target = time if time - self.time < 1.5 * stretch else self.time + stretch
                self._values = integrator.integrate(target).reshape(self._values.shape)
                self.time = target
                self.require_bounded(self._values[0])
            sample[:] = self._fields[: len(sample)]
