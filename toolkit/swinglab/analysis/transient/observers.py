"""Observers that follow a run in constant memory."""

import math

import numpy as np

from swinglab.analysis.sampling import FINE_INTERVAL, fine_interval, stream_samples
from swinglab.engines.run import SAME_TIME, Run, Samples
from swinglab.grids.topology import closed_lines, infinite_buses
from swinglab.models.state import State
from swinglab.models.system import System
from swinglab.support.arrays import Floats

# In s. Swings too small to matter are only glanced at.
GLANCE_INTERVAL = 0.25
# Further than this from its rest, in rad, an angle is nearer to the next turn than any swing gets.
SLIP_ANGLE = 1.5 * np.pi
# Swings are resolved while doubling them would change the answer.
HEADROOM = 2.0
# In units of 1 / fastest_rate: finds the height of a crest to within a per cent.
CREST_INTERVAL = 0.5
# Every so many nodes are enough to find the turning that most have in common.
MEDIAN_STRIDE = 32


class Observer:
    """Sees samples of a run. This one keeps nothing."""

    def follow(self, run: Run, until: float) -> None:
        for samples in stream_samples(run, until, fine_interval(run)):
            self.see(samples)

    def see(self, samples: Samples) -> None:
        """Take note of the next samples."""

    def cares_about(self, speed: float) -> bool:
        """Whether swings of up to `speed` rad/s, without a slip, could change the answer."""
        return False


class PeakFrequency(Observer):
    """The largest |ω_i| in rad/s. Given a `limit`, only its side of that limit is exact."""

    def __init__(self, state: State, limit: float | None = None) -> None:
        self.peak, self._limit = float(np.abs(state.frequency).max()), limit
        self._recent, self._tail = math.inf, np.full((2, 1), -math.inf)

    def cares_about(self, speed: float) -> bool:
        return speed > self.peak if self._limit is None else self.peak <= self._limit < speed

    def follow(self, run: Run, until: float) -> None:
        is_fresh = run.time <= run.systems[-1][0] + SAME_TIME
        may_switch = run.events is not None and run.events.next_time(run) < math.inf
        resolved = is_fresh or may_switch or self.cares_about(HEADROOM * self._recent)
        # A parabola through samples on either side of a glance would find a crest where none is.
        if is_fresh or abs(self._tail[0, -1] - run.time) > SAME_TIME:
            self._tail = np.array([[run.time], [np.abs(run.state.frequency).max()]])
        self._recent = 0.0
        interval = (
            min(CREST_INTERVAL / run.fastest_rate, FINE_INTERVAL) if resolved else GLANCE_INTERVAL
        )
        for samples in stream_samples(run, until, interval):
            speeds = self._note(samples)
            if resolved:
                series = np.hstack([self._tail, [samples.times, speeds]])
                self.peak, self._tail = max(self.peak, _highest_crest(*series)), series[:, -2:]

    def see(self, samples: Samples) -> None:
        self._note(samples)

    def _note(self, samples: Samples) -> Floats:
        speeds = np.abs(samples.states[:, 1]).max(axis=1)
        self._recent = max(self._recent, float(speeds.max()))
        self.peak = max(self.peak, self._recent)
        return speeds


def _highest_crest(times: Floats, values: Floats) -> float:
    """Crests fall between samples: a parabola through the three nearest finds their height."""
    steps = np.diff(times)
    slopes = np.diff(values) / steps
    at = np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] < 0))
    bend = (slopes[at + 1] - slopes[at]) / (steps[at] + steps[at + 1])
    tilt = slopes[at] + bend * steps[at]
    return float((values[at + 1] - tilt**2 / (4 * bend)).max(initial=0))


class FirstSlips(Observer):
    """The `times` at which each node first slipped a pole against the median node; else NaN.

    Until some line has slipped, a large angle is only a stretched chain, and does not count.
    An infinite bus takes the place of the median node.
    """

    def __init__(self, system: System, rest: State) -> None:
        self._lines, self._has_begun = closed_lines(system.grid), False
        self._rest, self.times = rest.phase, np.full(len(rest.phase), np.nan)
        self._fixed = np.flatnonzero(infinite_buses(system.grid))

    def see(self, samples: Samples) -> None:
        advance = samples.states[:, 0] - self._rest
        middle = [(len(self._rest) - 1) // 2, len(self._rest) // 2]
        low, high = np.partition(advance, middle, axis=1)[:, middle].T
        typical = np.where(np.abs(low) < np.abs(high), low, high)
        if len(self._fixed):
            typical = advance[:, self._fixed[0]]
        angles = advance[:, self._lines[:, 0]] - advance[:, self._lines[:, 1]]
        begun = np.logical_or.accumulate(np.abs(angles).max(axis=1) > SLIP_ANGLE) | self._has_begun
        self._has_begun = bool(begun[-1])
        slipped = (np.abs(advance - typical[:, None]) > SLIP_ANGLE) & begun[:, None]
        first = np.where(slipped.any(axis=0), samples.times[slipped.argmax(axis=0)], np.nan)
        self.times = np.fmin(self.times, first)


class LastSlip(Observer):
    """The last `time`, in s, at which the two ends of a line passed through opposite phase."""

    def __init__(self, system: System, state: State) -> None:
        self._lines, self.time, self._last = closed_lines(system.grid), 0.0, state.phase[None]

    def see(self, samples: Samples) -> None:
        phases = np.concatenate([self._last, samples.states[:, 0]])
        self._last = phases[-1:].copy()
        # Most lines' ends move too little for any slip, as their nodes' extremes show.
        some = np.sort(phases[:, ::MEDIAN_STRIDE], axis=1)
        phases -= some[:, [some.shape[1] // 2]]
        low, high, (start, end) = phases.min(axis=0), phases.max(axis=0), self._lines.T
        may_slip = _turns(low[start] - high[end]) != _turns(high[start] - low[end])
        turns = _turns(phases[:, start[may_slip]] - phases[:, end[may_slip]])
        slipping = np.diff(turns, axis=0).any(axis=1)
        self.time = float(samples.times[slipping].max(initial=self.time))


def _turns(angles: Floats) -> Floats:
    return np.rint(angles / (2 * np.pi))
