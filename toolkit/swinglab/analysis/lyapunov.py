"""Lyapunov exponents and the vector ξ, by the method of Benettin et al. (1980)."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from swinglab.analysis.growth import BLOCKS, Growth
from swinglab.analysis.spectrum import Spectrum, spectrum_at_rest
from swinglab.analysis.synchronous import rest_state_near
from swinglab.engines.run import Run
from swinglab.engines.solver import Solver
from swinglab.engines.tangents import PAST_MODES
from swinglab.models.control_loop import ControlLoop
from swinglab.models.feedback import Feedback
from swinglab.models.state import State
from swinglab.models.system import System
from swinglab.support.arrays import Floats
from swinglab.support.checkpoint import NO_CHECKPOINT, Checkpoint, storable
from swinglab.support.defaults import LYAPUNOV_TIME_CAP, RESOLUTION
from swinglab.support.errors import InputError, require_count, require_positive, require_time
from swinglab.support.progress import task
from swinglab.support.seeds import random_stream

# All in s. Vectors align during the last part of the transient.
ROUND = 10.0
ALIGNMENT = 200.0
VECTOR_INTERVAL = 0.5
# Shorter runs mistake the slow growth on a torus for chaos; and lower exponents converge later.
SHORTEST_RUN, SHORTEST_SPECTRUM = 400.0, 1000.0
ROUNDS_PER_VERDICT = 10
# The run restarts from its bare state this often, whether or not that state is checkpointed.
ROUNDS_PER_SEGMENT = 100
SECONDS_PER_CHECKPOINT = 2.0
# Vectors are orthonormalised before their lengths drift apart by more e-folds than this.
WIDEST_SPREAD = 12.0
# In all tangent vectors together. The engines hold a few dozen copies.
MOST_NUMBERS = 20_000_000


@storable
@dataclass(frozen=True)
class LyapunovSettings:
    """How many exponents to measure, and for how long; times in s.

    Without a `duration`, the run lasts until the verdict is decided at `resolution` (in 1/s) or
    `time_cap` is reached, and a synchronous state gets its closed answer.
    """

    exponents: int = 1
    transient: float = 50.0
    duration: float | None = None
    resolution: float = RESOLUTION
    time_cap: float = LYAPUNOV_TIME_CAP

    def __post_init__(self) -> None:
        require_count("number of exponents", self.exponents)
        require_time("transient", self.transient, or_zero=True)
        require_positive("resolution", self.resolution)
        require_time("time cap", self.time_cap)
        if self.duration is not None:
            require_time("duration", self.duration)

    def require_fit(
        self, system: System, feedback: Feedback | None = None, coupling: float = 1.0
    ) -> None:
        most = system.dimension
        if feedback:
            loop = ControlLoop(system, coupling, feedback)
            remembering = int(loop.lags.any(axis=0).sum())
            most += len(loop.initial) * len(loop.nodes) + PAST_MODES * remembering
        if self.exponents > most:
            raise InputError(
                f"There are {most} exponents to measure here, not {self.exponents}. Ask for fewer."
            )
        limit = max(MOST_NUMBERS // system.dimension, 1)
        require_count("number of exponents on this grid", self.exponents, most=limit)


def measure_spectrum(
    system: System,
    coupling: float,
    state: State,
    settings: LyapunovSettings,
    solver: Solver,
    feedback: Feedback | None = None,
    checkpoint: Checkpoint = NO_CHECKPOINT,
    on_estimate: Callable[[Spectrum], None] | None = None,
) -> Spectrum:
    """The spectrum of the attractor that `state` leads to, from fresh seeded tangent vectors."""
    settings.require_fit(system, feedback, coupling)

    def closed_answer(near: State) -> Spectrum | None:
        if feedback or settings.duration or not (rest := rest_state_near(system, coupling, near)):
            return None
        return spectrum_at_rest(system, coupling, rest, settings.exponents)

    if answer := closed_answer(state):
        return answer
    solver = solver.for_volume() if settings.exponents > 1 else solver.for_single_run(system)
    longest = settings.duration or settings.time_cap
    rounds = max(math.ceil(longest / ROUND), BLOCKS)
    shortest = SHORTEST_RUN if settings.exponents == 1 else SHORTEST_SPECTRUM
    tracker = _Tracker(system, coupling, solver, settings.exponents)

    with task("Lyapunov exponents", longest) as progress:
        if stored := checkpoint.load("benettin"):
            growth, *position = stored
            tracker.restart(*position)
        else:
            growth = Growth.empty(longest / rounds, settings.exponents, system.grid.size)
            tracker.begin(state, feedback, settings.transient)
            if answer := closed_answer(tracker.run.state):
                return answer
        saved_at = time.monotonic()
        while growth.rounds < rounds:
            growth.add(*tracker.advance(growth.round_duration))
            progress.update(growth.duration)
            if growth.rounds % ROUNDS_PER_VERDICT == 0:
                estimate = growth.estimate(settings.resolution, solver.engine)
                if on_estimate:
                    on_estimate(estimate)
                decided = estimate.verdict != "undecided" and growth.duration >= shortest
                if decided and settings.duration is None:
                    break
            # Under control the state includes its past, so such a run goes on in one piece.
            if growth.rounds % ROUNDS_PER_SEGMENT == 0 and not feedback:
                position = [tracker.run.state.wrapped(), tracker.run.tangents, tracker.parts]
                tracker.restart(*position)
                if time.monotonic() - saved_at > SECONDS_PER_CHECKPOINT:
                    checkpoint.save("benettin", [growth, *position])
                    saved_at = time.monotonic()
    return growth.estimate(settings.resolution, solver.engine)


class _Tracker:
    """Carries tangent vectors along a run, orthonormalising them as often as they need."""

    run: Run

    def __init__(self, system: System, coupling: float, solver: Solver, count: int) -> None:
        self._system, self._coupling, self._solver, self._count = system, coupling, solver, count
        self._random = random_stream(system.seed, "tangents")
        self.parts = 1

    def begin(self, state: State, feedback: Feedback | None, transient: float) -> None:
        self.run = self._solver.start(self._system, self._coupling, state, feedback)
        alignment = min(transient, ALIGNMENT)
        self.run.advance((feedback.on if feedback else 0) + transient - alignment)
        vectors = self._random.normal(size=(self._count, *self._system.shape))
        self.run.add_tangents(vectors / math.sqrt(self._system.dimension), self._random)
        self.run.orthonormalise()
        if self._count > 1:
            self.parts = math.ceil(ROUND * self.run.fastest_rate / WIDEST_SPREAD)
        for _ in range(rounds := math.ceil(alignment / ROUND)):
            self.advance(alignment / rounds)

    def restart(self, state: State, vectors: Floats, parts: int) -> None:
        self.run, self.parts = self._solver.start(self._system, self._coupling, state), parts
        self.run.add_tangents(vectors, self._random)

    def advance(self, duration: float) -> tuple[Floats, Floats]:
        """Each vector's logarithmic growth over `duration`, and the mean ξ."""
        growth, vector = np.zeros(self._count), np.zeros(self._system.grid.size)
        span, spread = duration / self.parts, 0.0
        for _ in range(self.parts):
            samples = self.run.sample(self.run.time + span, math.ceil(span / VECTOR_INTERVAL))
            assert samples.first_tangent is not None
            squares = samples.first_tangent**2
            shares = (squares[:, 0] + squares[:, 1]) / squares.sum(axis=(1, 2))[:, None]
            vector += np.sqrt(shares).mean(axis=0) / self.parts
            logarithms = np.log(self.run.orthonormalise())
            if not np.isfinite(logarithms).all():
                raise self.run.blown_up("has a tangent vector without a finite length")
            growth += logarithms
            spread = max(spread, np.ptp(logarithms))
        needed = math.ceil(self.parts * spread / WIDEST_SPREAD)
        self.parts = max(needed, self.parts // 2, 1)
        return growth, vector
