"""What the control costs: its peak power and its energy."""

import numpy as np

from swinglab.engines.run import Samples
from swinglab.models.feedback import Feedback
from swinglab.models.state import State
from swinglab.models.system import System

SECONDS_PER_HOUR = 3600
# The power is evaluated this often between two samples, since its crests and zeros fall there.
POINTS_PER_SAMPLE = 8


class Effort:
    """Follows a run from its `first` state in constant memory, through samples that resolve it.

    Attributes:
        peak_power_mw: the largest sum over the nodes of the control power's magnitude.
        energy_mwh: the time integral of that sum.
    """

    def __init__(self, system: System, feedback: Feedback, first: State) -> None:
        self._system, self._feedback = system, feedback
        self._times, self._states = np.zeros(1), first.values[None, :2, feedback.nodes]
        self.peak_power_mw = self.energy_mwh = 0.0

    def see(self, samples: Samples) -> None:
        from scipy.interpolate import CubicHermiteSpline

        control = self._feedback
        if not len(control.nodes) or self._times[-1] >= control.off:
            return
        start, end = max(self._times[-1], control.on), min(samples.times[-1], control.off)
        needed = max(np.searchsorted(self._times, self._times[-1] - control.delay) - 1, 0)
        self._times = np.append(self._times[needed:], samples.times)
        self._states = np.concatenate([self._states[needed:], samples.states[:, :2, control.nodes]])
        if start < end:
            phase = CubicHermiteSpline(self._times, self._states[:, 0], self._states[:, 1])
            times = np.linspace(start, end, POINTS_PER_SAMPLE * len(samples.times) + 1)
            advance = phase(times) - phase(times - control.delay)
            power = np.abs(control.power_mw(self._system, advance)).sum(axis=1)
            self.peak_power_mw = max(self.peak_power_mw, float(power.max()))
            self.energy_mwh += float(np.trapezoid(power, times)) / SECONDS_PER_HOUR
