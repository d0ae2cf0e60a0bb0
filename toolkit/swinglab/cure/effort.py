"""What the control costs: its peak power and its energy."""

import numpy as np

from swinglab.engines.run import Run, Samples
from swinglab.equations.document import FREQUENCY, PHASE
from swinglab.support.arrays import Floats

SECONDS_PER_HOUR = 3600
# The power is evaluated this often between two samples, since its crests and zeros fall there.
POINTS_PER_SAMPLE = 8
# Samples kept beyond the longest lag, so that no spline is used at its loose end.
MARGIN = 4


class Effort:
    """Follows a run from its start in constant memory, through samples that resolve it.

    Attributes:
        peak_power_mw: the largest sum over the nodes of the control power's magnitude.
        energy_mwh: the time integral of that sum.
    """

    def __init__(self, run: Run) -> None:
        self.peak_power_mw = self.energy_mwh = 0.0
        self._loop = loop = run.loop
        if loop:
            first = loop.with_variables(run.state.values)[None]
            self._response = run.system.response[loop.nodes]
            self._times, self._signals = np.zeros(1), loop.signals(first)
            self._frequency = first[:, FREQUENCY, loop.nodes]

    def see(self, samples: Samples) -> None:
        if (loop := self._loop) is None or self._times[-1] >= loop.off:
            return
        start, end = max(self._times[-1], loop.on), min(samples.times[-1], loop.off)
        kept = max(np.searchsorted(self._times, self._times[-1] - loop.longest_lag) - MARGIN, 0)
        self._times = np.append(self._times[kept:], samples.times)
        self._signals = np.concatenate([self._signals[kept:], loop.signals(samples.states)])
        frequency = samples.states[:, FREQUENCY, loop.nodes]
        self._frequency = np.concatenate([self._frequency[kept:], frequency])
        if start < end:
            times = np.linspace(start, end, POINTS_PER_SAMPLE * len(samples.times) + 1)
            signals = [
                self._signal(index, signal.row == PHASE and not signal.is_difference, times, lags)
                for index, (signal, lags) in enumerate(
                    zip(loop.law.signals, loop.lags, strict=True)
                )
            ]
            pushes = loop.acceleration(signals) + np.zeros((len(times), 1))
            power = np.abs(pushes / self._response).sum(axis=1)
            self.peak_power_mw = max(self.peak_power_mw, float(power.max()))
            self.energy_mwh += float(np.trapezoid(power, times)) / SECONDS_PER_HOUR

    def _signal(self, index: int, is_phase: bool, times: Floats, lags: Floats) -> Floats:
        """Shaped (time, node). Before the start, the nodes turned steadily."""
        from scipy.interpolate import CubicHermiteSpline, CubicSpline

        result = np.empty((len(times), len(lags)))
        for lag in np.unique(lags):
            nodes, then = lags == lag, times - lag
            values, rates = self._signals[:, index, nodes], self._frequency[:, nodes]
            if is_phase:
                spline = CubicHermiteSpline(self._times, values, rates)
                result[:, nodes] = spline(then.clip(min=0)) + np.outer(then.clip(max=0), rates[0])
            else:
                result[:, nodes] = CubicSpline(self._times, values)(then.clip(min=0))
        return result
