"""A run's time series, at one even spacing from its start to its end."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from swinglab.analysis.flows import line_flows, order_parameter
from swinglab.analysis.profile import Averager, Profile
from swinglab.analysis.sampling import Thinner, fine_interval, stream_samples
from swinglab.engines.run import SAME_TIME, Run, Samples
from swinglab.support.arrays import Floats
from swinglab.support.errors import InputError, require_time
from swinglab.support.progress import notice

# The numbers in a series: by default up to 160 MB, and on request up to 2 GB.
USUAL_NUMBERS, MOST_NUMBERS = 20_000_000, 250_000_000

OnSamples = Callable[[Samples], None]


class Recording:
    """Follows a run for `duration` seconds from its start.

    The run is always sampled finely, and `observe` sees all those samples. The series keeps one
    every `interval`. If no interval is given and the fine ones are too many, it is `averaged`: it
    holds the mean over each interval of everything but the phases.
    """

    def __init__(
        self, run: Run, duration: float, interval: float | None, observe: OnSamples
    ) -> None:
        self._run, fine, system = run, fine_interval(run), run.system
        self._names = system.equations.variables
        width = system.dimension + len(system.grid.lines)
        self._given, self._observe, self._fastest = interval is not None, observe, 0.0
        if interval is None:
            count = min(math.ceil(duration / fine - 1e-9), max(USUAL_NUMBERS // width, 2))
            interval = duration / count
        else:
            _require_fit(interval, duration, width)
        self.interval, self._stride = interval, math.ceil(interval / fine - 1e-9)
        self.averaged = not self._given and self._stride > 1
        self._step, self._taken = interval / self._stride, 0
        rows = self._quantities(np.zeros(1), run.state.values[None])
        self._series = {
            name: Thinner(row[0], self._stride, averaging=self.averaged and name != "phase")
            for name, row in rows.items()
        }

    def _quantities(self, times: Floats, states: Floats) -> dict[str, Any]:
        run, flows = self._run, np.empty((len(times), len(self._run.system.grid.lines)), np.float32)
        # A sample at the very moment of a switch shows the flows just before it.
        switches = [since + SAME_TIME for since, _ in run.systems[1:]]
        periods = np.searchsorted(switches, times)
        for period in np.unique(periods):
            within = periods == period
            flows[within] = line_flows(run.systems[period][1], run.coupling, states[within])
        order = order_parameter(states)
        return {"phase": states[:, 0], "others": states[:, 1:], "flows": flows, "order": order}

    def follow(self, until: float, also: OnSamples | None = None) -> None:
        run, last = self._run, math.floor((until + SAME_TIME) / self._step)
        run.head_for(until)
        # The run may stand between two samples, so the first one is taken by itself.
        for goal in (self._taken + 1, last):
            if self._taken < goal <= last:
                for samples in stream_samples(run, goal * self._step, count=goal - self._taken):
                    self._keep(samples, also)
                self._taken = goal
        run.advance(max(until, run.time))

    def average(self, duration: float) -> Profile:
        """Follow for `duration` more seconds, and return the profile of that window."""
        averager = Averager(self._run.system.grid, self._run.state)
        self.follow(self._run.time + duration, averager.see)
        return averager.profile(self._run, duration)

    def _keep(self, samples: Samples, also: OnSamples | None) -> None:
        states = samples.states[:, : len(self._names)]
        for name, rows in self._quantities(samples.times, states).items():
            self._series[name].add(rows)
        start, end = self._run.system.grid.lines.T
        frequency = samples.states[:, 1]
        self._fastest = max(self._fastest, np.abs(frequency[:, start] - frequency[:, end]).max())
        self._observe(samples)
        if also:
            also(samples)

    def mention_spacing(self) -> None:
        """Tell the user if the series is not a faithful picture of the motion."""
        if self.averaged:
            notice(
                f"To keep its size down, the stored series holds the means over each "
                f"{self.interval:.3g} s. Give --interval for the values at each moment."
            )
        elif self._fastest * self.interval > np.pi:
            notice(
                f"Lines turn at up to {self._fastest:.3g} rad/s, so a series stored every "
                f"{self.interval:.3g} s is aliased. "
                f"Give an --interval below {np.pi / self._fastest:.2g} s to resolve them."
            )

    def facts(self) -> dict[str, float]:
        facts = {"interval": self.interval, "series_averaged": int(self.averaged)}
        return facts | {"end_time": self._run.time}

    @property
    def times(self) -> Floats:
        return self.interval * np.arange(self._taken // self._stride + 1, dtype=np.float64)

    @property
    def variables(self) -> dict[str, Floats]:
        """Each of the model's, shaped (time, node)."""
        rows = [self._series["phase"].values, *self._series["others"].values.swapaxes(0, 1)]
        return dict(zip(self._names, rows, strict=True))

    @property
    def flows(self) -> Floats:
        return self._series["flows"].values

    @property
    def order(self) -> Floats:
        return self._series["order"].values


def _require_fit(interval: float, duration: float, width: int) -> None:
    require_time("interval", interval)
    if interval > duration:
        raise InputError(
            f"An interval of {interval:g} s is longer than the run of {duration:g} s. "
            "Give a shorter --interval."
        )
    if duration / interval * width > MOST_NUMBERS:
        raise InputError(
            f"A sample every {interval:g} s makes {duration / interval * width:,.0f} numbers, and "
            f"the limit is {MOST_NUMBERS:,}. Give an --interval above "
            f"{duration * width / MOST_NUMBERS:.2g} s, or a shorter run."
        )
