"""The batch engine's run: it chooses the steps, and redoes any stretch that was too coarse."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from swinglab.engines.batch.bundle import Bundle
from swinglab.engines.batch.history import AT_END, AT_START, RECORD_LENGTH, STORED, History
from swinglab.engines.batch.network import layout_of
from swinglab.engines.batch.schemes import RUNGE_KUTTA_ORDER, SPLITTING_ORDER
from swinglab.engines.run import SHORTEST_STEP, Run
from swinglab.engines.tangents import PAST_MODES, gram_schmidt, random_past
from swinglab.models.feedback import Feedback
from swinglab.models.state import State
from swinglab.models.system import System
from swinglab.support.arrays import Floats

# The longest steps, in units of 1 / fastest_rate; the schemes are stable up to π and 5.9. The error
# check sees the trajectory only, so the tighter caps are what keeps tangent vectors accurate.
LONGEST_STEP = {"kuramoto": 2.8, "machine": 3.5}
LONGEST_TANGENT_STEP = {"kuramoto": 2.8, "machine": 2.0}
# The first step, as the angle through which the fastest node turns.
FIRST_TURN = 2.0
# Stretches start short, since first steps often fail, and grow until Python's share is small.
FIRST_STRETCH, LONGEST_STRETCH = 32, 512
# Node updates per stretch: about a tenth of a second, so that Ctrl-C acts at once.
STRETCH_WORK = 4_000_000
# A step's error varies along the orbit; aiming below the tolerance makes a redo rare.
TARGET_ERROR = 0.4
LARGEST_GROWTH, LARGEST_CUT = 1.1, 0.3
# Rounding errors in the error check, relative to the largest phase times `fastest_rate`.
ROUNDING = 4e-15
# A bundle of more vectors leaves the second-level cache; fewer are not worth a thread.
MOST_VECTORS, FEWEST_VECTORS = 24, 4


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
        self._layout = layout_of(system.grid)
        self._net = self._layout.network(system, self.coupling)
        self._bundles = [Bundle(self._layout, self._net, state.values[None], self._past(state))]
        self._order = RUNGE_KUTTA_ORDER if system.has_voltage else SPLITTING_ORDER
        self._longest_step = LONGEST_STEP[system.model] / self.fastest_rate
        if self.feedback:
            self._longest_step = min(self._longest_step, self.feedback.delay)
        self._step = min(self._longest_step, FIRST_TURN / (np.ptp(state.frequency) + 1))
        self._stretch = FIRST_STRETCH
        self._no_samples = np.empty((0, 0, 0, 0))

    def _past(self, state: State) -> History:
        """One record of steady rotation, for what lies before the recording."""
        control = self.feedback or Feedback(np.empty(0, dtype=np.intp), 0.0, 1.0, 0.0)
        before, span = control.past or state, 2 * control.delay
        phase, frequency = before.phase[control.nodes], before.frequency[control.nodes]
        record = np.zeros((1, 1, len(control.nodes), RECORD_LENGTH))
        record[..., AT_START], record[..., AT_END] = phase - span * frequency, phase
        record[..., AT_START + 1] = record[..., AT_END + 1] = frequency
        end = max(control.on - control.delay, 0.0)
        return History(
            nodes=self._layout.position[control.nodes],
            stiffness=control.stiffness(self.system),
            limit=control.limit(self.system),
            delay=float(control.delay),
            times=np.array([end - span, end]),
            records=record,
            cursors=np.array([1, 0]),
        )

    @property
    def state(self) -> State:
        return State(*self._bundles[0].state[0].take(self._layout.position, axis=-1))

    @property
    def tangents(self) -> Floats:
        return np.concatenate([bundle.fields[1:] for bundle in self._bundles])

    def add_tangents(self, vectors: Floats, random: np.random.Generator) -> None:
        trajectory, past = self.state.values[None], self._bundles[0].past
        stored = past.cursors[STORED]
        times = past.times[: stored + 1]
        records = np.zeros((stored, len(vectors), *past.records.shape[2:]))
        if self.feedback:
            present = vectors[:, 0, self.feedback.nodes]
            values, rates = random_past(present, self.time - times, past.delay, random)
            for side, ends in ((AT_START, slice(-1)), (AT_END, slice(1, None))):
                records[..., side], records[..., side + 1] = values[ends], rates[ends]
            self._longest_step = min(self._longest_step, past.delay / (4 * PAST_MODES))

        accurate = LONGEST_TANGENT_STEP[self.system.model] / self.fastest_rate
        self._longest_step = min(self._longest_step, accurate)
        self.tangent_count = count = len(vectors)
        parts = max(math.ceil(count / MOST_VECTORS), min(self._threads, count // FEWEST_VECTORS))
        self._bundles = []
        for part in np.array_split(np.arange(count), parts):
            own_past = past._replace(
                times=times.copy(),
                records=np.concatenate([past.records[:stored, :1], records[:, part]], 1).copy("C"),
                cursors=past.cursors.copy(),
            )
            fields = np.concatenate([trajectory, vectors[part]])
            self._bundles.append(Bundle(self._layout, self._net, fields, own_past))

    def orthonormalise(self) -> Floats:
        """Under control, a vector includes its controlled phases over the last delay."""
        past = self._bundles[0].past
        stored = past.cursors[STORED]
        views = [
            (bundle.state[1:], bundle.past.records[:stored, 1:].swapaxes(0, 1))
            for bundle in self._bundles
        ]
        vectors = np.vstack([np.hstack([v.reshape(len(v), -1) for v in pair]) for pair in views])
        split = self._bundles[0].state[0].size
        weights = np.ones(vectors.shape[1])
        recent = np.diff(np.maximum(past.times[: stored + 1], self.time - past.delay))
        past_weights = np.zeros((stored, *past.records.shape[2:]))
        past_weights[..., AT_END] = recent[:, None] / past.delay
        weights[split:] = past_weights.ravel()
        lengths = gram_schmidt(vectors, weights)
        for present, earlier in views:
            mine, vectors = vectors[: len(present)], vectors[len(present) :]
            present[:] = mine[:, :split].reshape(present.shape)
            earlier[:] = mine[:, split:].reshape(earlier.shape)
        return lengths

    def _integrate(self, times: Floats, out: Floats) -> None:
        control, middle = self.feedback, (self.time + times[-1]) / 2
        controlled = bool(control and control.acts_at(middle))
        recording = bool(control and control.needs_record_at(middle))
        work = self._net.size * (1 + self.tangent_count)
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
        trajectory = self._bundles[0].state[0]
        rounding = ROUNDING * float(np.abs(trajectory[0]).max()) * (1 + self.fastest_rate)
        error = error / (self.tolerance + rounding) if math.isfinite(rounding) else math.inf
        ideal = step * (TARGET_ERROR / max(error, 1e-9)) ** (1 / (self._order + 1))
        if error <= 1:
            self.require_bounded(trajectory[1])
            # A step that was shortened to land on a sample says little about longer ones.
            if error > TARGET_ERROR or ideal > self._step:
                self._step = min(ideal, LARGEST_GROWTH * self._step, self._longest_step)
            self._stretch = min(2 * self._stretch, LONGEST_STRETCH)
            return True
        for bundle in self._bundles:
            bundle.undo()
        self._step, self._stretch = max(ideal, LARGEST_CUT * step), FIRST_STRETCH
        if self._step < SHORTEST_STEP:
            raise self.too_fast()
        return False
