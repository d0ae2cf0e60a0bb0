"""The one interface that analyses know: a run that advances a state."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from swinglab.engines.stiffness import stiffness
from swinglab.models.feedback import Feedback
from swinglab.models.state import State
from swinglab.models.system import System
from swinglab.support.arrays import Floats
from swinglab.support.errors import IntegrationError, require_positive
from swinglab.support.progress import Task, poll

# Two times closer than this, in s, are the same moment.
SAME_TIME = 1e-9
# A run that needs steps shorter than this, in s, would take days.
SHORTEST_STEP = 1e-6
# A node has run away at this multiple of the fastest frequency that its power or start explains.
RUNAWAY_FACTOR = 10.0
RUNAWAY_FLOOR = 100.0


@dataclass(frozen=True)
class Samples:
    """States at equally spaced times, each array shaped (time, variable, node)."""

    times: Floats
    states: Floats
    first_tangent: Floats | None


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
        self.feedback = feedback if feedback is not None and len(feedback.nodes) else None
        self.time = 0.0
        self.tangent_count = 0
        self._progress = Task("Integrating")
        self._switches = self.feedback.switch_times if self.feedback else []
        spin = max(np.abs(system.free_frequency).max(), np.abs(state.frequency).max())
        self._runaway = RUNAWAY_FACTOR * max(spin, RUNAWAY_FLOOR)
        self.fastest_rate = stiffness(system, self.coupling, state, self.feedback)
        """An upper bound on how fast small deviations turn or decay, in 1/s."""
        if not max(self.fastest_rate, spin) < 0.1 / SHORTEST_STEP:
            raise self.too_fast()

    @property
    @abstractmethod
    def state(self) -> State: ...

    @property
    @abstractmethod
    def tangents(self) -> Floats:
        """The tangent vectors now, shaped (vector, variable, node)."""

    @abstractmethod
    def add_tangents(self, vectors: Floats, random: np.random.Generator) -> None:
        """Carry these vectors from now on. Under control, `random` draws their past."""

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
        out = np.empty((count, 2 if self.tangent_count else 1, *self.system.shape))
        done, between_samples = 0, False
        while done < count:
            switch = next((t for t in self._switches if t > self.time + SAME_TIME), np.inf)
            end = int(np.searchsorted(times, switch + SAME_TIME, side="right"))
            if end == done:
                self._checked(np.array([switch]), np.empty_like(out[:1]))
                between_samples = True
                continue
            end = done + 1 if between_samples else end
            self._checked(times[done:end], out[done:end])
            done, between_samples = end, False
        return Samples(times, out[:, 0], out[:, 1] if self.tangent_count else None)

    def _checked(self, times: Floats, out: Floats) -> None:
        if times[-1] - self.time > SAME_TIME:
            self._integrate(times, out)
        else:
            out[:, 0] = self.state.values
            if self.tangent_count:
                out[:, 1] = self.tangents[0]
        self.time = float(times[-1])
        self.require_bounded(out[-1, 0, 1])

    def require_bounded(self, frequency: Floats) -> None:
        if not np.abs(frequency).max() < self._runaway:
            cure = "Lower the gain or change the delay" if self.feedback else "Lower the tolerance"
            raise IntegrationError(
                f"The run blew up near t = {self.time:.4g} s: a frequency passed "
                f"{self._runaway:.0f} rad/s. {cure}."
            )

    def too_fast(self) -> IntegrationError:
        return IntegrationError(
            f"The run needs steps below {SHORTEST_STEP:g} s to meet the tolerance "
            f"{self.tolerance:g}. Check that power and coupling are in MW, inertia in kg m² and "
            "frequencies in rad/s, or raise the tolerance."
        )
