"""The one interface that analyses know: a run that advances a state."""

import copy
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from swinglab.engines.stiffness import fastest_rate
from swinglab.equations.document import FREQUENCY
from swinglab.equations.texts import is_built_in
from swinglab.models.control_loop import ControlLoop
from swinglab.models.feedback import Feedback
from swinglab.models.state import State, state_of
from swinglab.models.system import System
from swinglab.support.arrays import Floats
from swinglab.support.errors import IntegrationError, require_positive
from swinglab.support.progress import Task, poll

# Two times closer than this, in s, are the same moment.
SAME_TIME = 1e-9
# A run that needs steps shorter than this, in s, would take days.
SHORTEST_STEP = 1e-6
LARGEST_RATE = 0.1 / SHORTEST_STEP
# A node has run away at this multiple of the fastest frequency that its power or start explains.
RUNAWAY_FACTOR = 10.0
RUNAWAY_FLOOR, UNDAMPED_RUNAWAY_FLOOR = 100.0, 1e4
# Any other variable has run away at this size.
LARGEST_VARIABLE = 1e12


@dataclass(frozen=True)
class Samples:
    """States at equally spaced times, each array shaped (time, variable, node).

    Under a controller with variables of its own, their rows follow the model's.
    """

    times: Floats
    states: Floats
    first_tangent: Floats | None


class Events(Protocol):
    """What changes a run's system on the way, such as a breaker."""

    def next_time(self, run: "Run") -> float:
        """Act on whatever is due now, and say when to be asked again."""


class Run(ABC):
    """One trajectory from time 0, optionally under control, optionally with tangent vectors."""

    def __init__(
        self,
        system: System,
        coupling: float,
        state: State,
        feedback: Feedback | None,
        tolerance: float,
    ) -> None:
        require_positive("coupling", coupling, or_zero=True)
        self.system, self.coupling, self.tolerance = system, float(coupling), tolerance
        self.loop, self._first = None, state.values
        if feedback is not None and len(feedback.nodes):
            self.loop = ControlLoop(system, self.coupling, feedback)
            self._first = self.loop.with_variables(state.values)
        self.time = 0.0
        self.tangent_count = 0
        self._progress = Task("Integrating")
        self._switches = self.loop.switch_times if self.loop else []
        self.events: Events | None = None
        self.systems = [(0.0, system)]
        """Each system that the run has had, and from when."""
        self.fastest_rate = self._runaway = 0.0
        """How fast small deviations can turn or decay, in 1/s."""
        self._take_bounds(state.values)

    def _take_bounds(self, values: Floats) -> None:
        free = np.abs(self.system.free_frequency)
        spin = max(free[np.isfinite(free)].max(initial=0), np.abs(values[FREQUENCY]).max())
        floor = RUNAWAY_FLOOR if np.isfinite(free).all() else UNDAMPED_RUNAWAY_FLOOR
        self._runaway = max(self._runaway, RUNAWAY_FACTOR * max(spin, floor))
        rate = fastest_rate(self.system, self.coupling, values, self.loop)
        self.fastest_rate = max(self.fastest_rate, rate)
        if not max(rate, spin) < LARGEST_RATE:
            raise self.too_fast()

    def switch_to(self, system: System) -> None:
        """Go on in a system with other weights or power. The controller keeps its past."""
        self.system, self.systems = system, [*self.systems, (self.time, system)]
        if self.loop:
            self.loop = ControlLoop(system, self.coupling, self.loop.feedback)
            echoes = [time for time in self.loop.echoes(self.time) if time < self.loop.off]
            self._switches = sorted({*self._switches, *echoes})
        self._take_bounds(self.state.values)
        self._renew()

    def branch(self) -> Self:
        """A run without events that goes on from here, and leaves this one where it is."""
        twin = copy.copy(self)
        twin.events, twin._progress = None, Task("Integrating")
        twin._renew()
        return twin

    @abstractmethod
    def _renew(self) -> None:
        """Set the engine up again for the present system, sharing nothing with the old set-up."""

    @property
    @abstractmethod
    def _fields(self) -> Floats:
        """The trajectory and then the tangent vectors, shaped (field, row, node)."""

    @property
    def state(self) -> State:
        return state_of(self.system, self._fields[0, : self.system.shape[0]].copy())

    @property
    def tangents(self) -> Floats:
        """The tangent vectors now, shaped (vector, variable, node)."""
        return self._fields[1:, : self.system.shape[0]].copy()

    def add_tangents(self, vectors: Floats, random: np.random.Generator) -> None:
        """Carry these vectors from now on. Under control, `random` draws the rest of them."""
        self.tangent_count = len(vectors)
        if self.loop and len(self.loop.initial):
            own = np.zeros((len(vectors), len(self.loop.initial), self.system.grid.size))
            draws = random.normal(scale=vectors.std(), size=own[..., self.loop.nodes].shape)
            own[..., self.loop.nodes] = draws
            vectors = np.concatenate([vectors, own], axis=1)
        self._add_tangents(vectors, random)

    @abstractmethod
    def _add_tangents(self, vectors: Floats, random: np.random.Generator) -> None:
        """With the controller's rows."""

    @abstractmethod
    def orthonormalise(self) -> Floats:
        """Apply Gram–Schmidt to the tangent vectors, and return the lengths that were removed."""

    @abstractmethod
    def _integrate(self, times: Floats, out: Floats) -> None:
        """Go through equally spaced `times`, with no switch between, filling `out` at each."""

    def head_for(self, until: float) -> None:
        """Tell how far the run is going to go, from which listeners judge how long it will take."""
        self._progress.total = max(self._progress.total or 0.0, until)

    def _poll(self) -> None:
        self._progress.done = self.time
        poll(self._progress)

    def advance(self, until: float) -> None:
        self.sample(until, 1)

    def sample(self, until: float, count: int) -> Samples:
        """Advance to `until`, and return the states at the ends of `count` equal intervals."""
        self.head_for(until)
        times = np.linspace(self.time, until, count + 1)[1:]
        out = np.empty((count, 2 if self.tangent_count else 1, *self._first.shape))
        done, between_samples = 0, False
        while done < count:
            switch = self.events.next_time(self) if self.events else np.inf
            switch = min([switch, *(t for t in self._switches if t > self.time + SAME_TIME)])
            end = int(np.searchsorted(times, switch + SAME_TIME, side="right"))
            if end == done:
                self._checked(np.array([switch]), np.empty_like(out[:1]))
                between_samples = True
                continue
            end = done + 1 if between_samples else end
            self._checked(times[done:end], out[done:end])
            done, between_samples = end, False
        if self.events:
            self.events.next_time(self)
        return Samples(times, out[:, 0], out[:, 1] if self.tangent_count else None)

    def _checked(self, times: Floats, out: Floats) -> None:
        if times[-1] - self.time > SAME_TIME:
            self._integrate(times, out)
        else:
            out[:] = self._fields[: out.shape[1]]
        self.time = float(times[-1])
        self.require_bounded(out[-1, 0])

    def require_bounded(self, values: Floats) -> None:
        if not np.isfinite(values).all():
            raise self.blown_up("has no finite value")
        if (speeds := np.abs(values[FREQUENCY])).max() >= self._runaway:
            if not (self.system.damping[node := speeds.argmax()] or self._doubt()):
                raise IntegrationError(
                    f"Node '{self.system.grid.ids[node]}' has no damping, and has sped up beyond "
                    f"{self._runaway:.0f} rad/s by t = {self.time:.4g} s. Give it a --damping, or "
                    "end the run earlier."
                )
            raise self.blown_up(f"has a frequency beyond {self._runaway:.0f} rad/s")
        if np.abs(values[FREQUENCY + 1 :]).max(initial=0) > LARGEST_VARIABLE:
            raise self.blown_up(f"has a variable beyond {LARGEST_VARIABLE:g}")

    def blown_up(self, symptom: str) -> IntegrationError:
        cure = "Lower the gain or change the delay" if self.loop else "Lower the tolerance"
        return IntegrationError(
            f"The run blew up near t = {self.time:.4g} s: it {symptom}. "
            f"{self._doubt() or f'{cure}.'}"
        )

    def too_fast(self) -> IntegrationError:
        units = "power and coupling are in MW, inertia in kg m² and frequencies in rad/s"
        if self.system.per_unit:
            units = "power, coupling and inertia are per unit"
        return IntegrationError(
            f"The run needs steps below {SHORTEST_STEP:g} s near t = {self.time:.4g} s to meet "
            f"the tolerance {self.tolerance:g}. "
            f"{self._doubt() or f'Check that {units}, or raise the tolerance.'}"
        )

    def _doubt(self) -> str:
        """Where a user's equations take part, they are the likeliest cause of a failure."""
        used = [self.system.equations, *([self.loop.feedback.controller] if self.loop else [])]
        if own := [equations.name for equations in used if not is_built_in(equations)]:
            return (
                f"Check whether the equations of {' and '.join(own)} blow up: look at their signs "
                "and parameters, and for a division by zero or the root or logarithm of a negative."
            )
        return ""
