"""The batch engine's run: it chooses the steps, and redoes any stretch that was too coarse."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from swinglab.engines.batch.adapting import error_ratio, next_step
from swinglab.engines.batch.bundle import Bundle, Problem
from swinglab.engines.batch.history import NO_HISTORY, STORED, History, cubic_records
from swinglab.engines.batch.schemes import RUNGE_KUTTA_ORDER, SPLITTING_ORDER
from swinglab.engines.run import SHORTEST_STEP, Run
from swinglab.engines.tangents import PAST_MODES, gram_schmidt, random_past
from swinglab.equations.document import FREQUENCY, PHASE
from swinglab.models.feedback import Feedback
from swinglab.models.state import State
from swinglab.models.system import System
from swinglab.support.arrays import Floats

# The longest steps, in units of 1 / fastest_rate; the schemes are stable up to π and 5.9. The error
# check sees the trajectory only, so the tighter cap is what keeps tangent vectors accurate.
LONGEST_SPLITTING_STEP, LONGEST_RUNGE_KUTTA_STEP, LONGEST_RUNGE_KUTTA_TANGENT_STEP = 2.8, 3.5, 2.0
# The first step, as the angle through which the fastest node turns.
FIRST_TURN = 2.0
# Stretches start short, since first steps often fail, and grow until Python's share is small.
FIRST_STRETCH, LONGEST_STRETCH = 32, 512
# Node updates per stretch: about a tenth of a second, so that Ctrl-C acts at once.
STRETCH_WORK = 4_000_000
# A bundle of more vectors leaves the second-level cache; fewer are not worth a thread.
MOST_VECTORS, FEWEST_VECTORS = 24, 4


def scheme_of(problem: Problem) -> tuple[int, float]:
    """Its order, and its longest step in units of 1 / fastest_rate."""
    if problem.splits:
        return SPLITTING_ORDER, LONGEST_SPLITTING_STEP
    return RUNGE_KUTTA_ORDER, LONGEST_RUNGE_KUTTA_STEP


class BatchRun(Run):
    def __init__(
        self,
        system: System,
        coupling: float,
        state: State,
        feedback: Feedback | None,
        tolerance: float,
        threads: int = 1,
    ) -> None:
        super().__init__(system, coupling, state, feedback, tolerance)
        self._threads = threads
        self._problem, self._problem_system = Problem.of(system, self.coupling, self.loop), system
        self._bundles = [Bundle(self._problem, self._first[None], self._steady_past())]
        self._order, self._longest = scheme_of(self._problem)
        self._longest_step = self._longest / self.fastest_rate
        if self.loop:
            self._longest_step = min(self._longest_step, self.loop.shortest_lag)
        self._step = min(self._longest_step, FIRST_TURN / (np.ptp(state.frequency) + 1))
        self._stretch = FIRST_STRETCH
        self._no_samples = np.empty((0, 0, 0, 0))

    def _steady_past(self) -> History:
        """One record of steady rotation, for what lies before the recording."""
        if (loop := self.loop) is None:
            return NO_HISTORY
        span, end = 2 * loop.longest_lag, max(loop.record_from, 0.0)
        times, before = np.array([end - span, end]), loop.before(self._first)[:, loop.nodes]
        rate = np.zeros_like(before)
        rate[PHASE] = before[FREQUENCY]
        values, rates = np.array([before - span * rate, before]), np.array([rate, rate])
        records = cubic_records(values, rates, times)[:, None, loop.remembered].copy()
        return History(loop.remembered, times, records, np.array([1] + [0] * len(loop.lags)))

    def _renew(self) -> None:
        if self._problem_system is not self.system:
            self._problem = Problem.of(self.system, self.coupling, self.loop)
            self._problem_system, self._stretch = self.system, FIRST_STRETCH
            self._longest_step = min(self._longest_step, self._longest / self.fastest_rate)
        self._bundles = [bundle.renewed(self._problem) for bundle in self._bundles]

    @property
    def _fields(self) -> Floats:
        first, *others = (bundle.fields for bundle in self._bundles)
        return np.concatenate([first, *(fields[1:] for fields in others)]) if others else first

    def _add_tangents(self, vectors: Floats, random: np.random.Generator) -> None:
        trajectory, past = self._fields[:1], self._bundles[0].past
        stored = past.cursors[STORED]
        times = past.times[: stored + 1]
        records = np.zeros((stored, len(vectors), *past.records.shape[2:]))
        if (loop := self.loop) and loop.longest_lag:
            present = vectors[:, past.rows][..., loop.nodes]
            values, rates = random_past(present, self.time - times, loop.longest_lag, random)
            records = cubic_records(values, rates, times)
            self._longest_step = min(self._longest_step, loop.longest_lag / (4 * PAST_MODES))
        if not self._problem.splits:
            accurate = LONGEST_RUNGE_KUTTA_TANGENT_STEP / self.fastest_rate
            self._longest_step = min(self._longest_step, accurate)
        count = len(vectors)
        parts = max(math.ceil(count / MOST_VECTORS), min(self._threads, count // FEWEST_VECTORS))
        self._bundles = []
        for part in np.array_split(np.arange(count), parts):
            own_past = past._replace(
                times=times.copy(),
                records=np.concatenate([past.records[:stored, :1], records[:, part]], 1).copy("C"),
                cursors=past.cursors.copy(),
            )
            fields = np.concatenate([trajectory, vectors[part]])
            self._bundles.append(Bundle(self._problem, fields, own_past))

    def orthonormalise(self) -> Floats:
        """Under control, a vector includes what the controller remembers, over its longest lag."""
        past = self._bundles[0].past
        stored = past.cursors[STORED]
        nodes = self.system.grid.size
        views = [
            (bundle.state[1:, :, :nodes], bundle.past.records[:stored, 1:].swapaxes(0, 1))
            for bundle in self._bundles
        ]
        vectors = np.vstack([np.hstack([v.reshape(len(v), -1) for v in pair]) for pair in views])
        split, weights = views[0][0][0].size, np.ones(vectors.shape[1])
        past_weights = np.zeros((stored, *past.records.shape[2:]))
        if self.loop and (lag := self.loop.longest_lag):
            recent = np.diff(np.maximum(past.times[: stored + 1], self.time - lag))
            past_weights[..., 0] = recent[:, None, None] / lag
        weights[split:] = past_weights.ravel()
        lengths = gram_schmidt(vectors, weights)
        for present, earlier in views:
            mine, vectors = vectors[: len(present)], vectors[len(present) :]
            present[:] = mine[:, :split].reshape(present.shape)
            earlier[:] = mine[:, split:].reshape(earlier.shape)
        return lengths

    def _integrate(self, times: Floats, out: Floats) -> None:
        control, middle = self.loop, (self.time + times[-1]) / 2
        controlled = bool(control and control.acts_at(middle))
        recording = bool(control and control.needs_record_at(middle))
        work = self._problem.layout.size * (1 + self.tangent_count)
        done, at_sample = 0, True
        while done < len(times):
            self._poll()
            most = max(min(self._stretch, STRETCH_WORK // work), 1)
            span = float(times[done]) - self.time
            steps = math.ceil(span / min(self._step, self._longest_step) - 1e-9)
            step = span / steps
            count = min(most // steps, len(times) - done if at_sample else 1)
            samples = out[done : done + count] if count else self._no_samples
            if self._try(controlled, recording, step, count * steps or most, samples):
                done, at_sample = done + count, count > 0
                self.time = float(times[done - 1]) if count else self.time + most * step

    def _try(self, controlled: bool, recording: bool, step: float, steps: int, out: Floats) -> bool:
        """March all bundles, adapt the step, and undo the stretch if it missed the tolerance."""

        def march(bundle: Bundle) -> float:
            samples = out if bundle is self._bundles[0] else self._no_samples
            return bundle.march(controlled, recording, self.time, step, steps, samples)

        if self._threads > 1 and len(self._bundles) > 1:
            with ThreadPoolExecutor(self._threads) as pool:
                error = max(pool.map(march, self._bundles))
        else:
            error = max(map(march, self._bundles))
        trajectory = self._bundles[0].state[0, :, : self.system.grid.size]
        largest = float(np.abs(trajectory).max())
        ratio = error_ratio(error, self.tolerance, largest, self.fastest_rate)
        ratio = ratio if math.isfinite(largest) else math.inf
        self._step = next_step(self._step, step, ratio, self._order, self._longest_step)
        if ratio <= 1:
            self.require_bounded(trajectory)
            self._stretch = min(2 * self._stretch, LONGEST_STRETCH)
            return True
        for bundle in self._bundles:
            bundle.undo()
        self._stretch = FIRST_STRETCH
        if self._step < SHORTEST_STEP:
            raise self.too_fast() if math.isfinite(ratio) else self.blown_up("has no finite value")
        return False
