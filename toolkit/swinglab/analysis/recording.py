"""Keeping a run's time series within bounds."""

import math

from swinglab.engines.run import Samples
from swinglab.models.state import State
from swinglab.models.system import System

# The stored time series is thinned to these limits: seconds, samples, and numbers in all.
FINEST_INTERVAL, MOST_SAMPLES, MOST_NUMBERS = 0.05, 2000, 4_000_000


class Recording:
    """`states` at `times` about `interval` apart, from `first` at time 0 to `duration`."""

    def __init__(self, system: System, first: State, duration: float) -> None:
        count = min(MOST_SAMPLES, max(MOST_NUMBERS // system.dimension, 2))
        self.interval, self._duration = max(FINEST_INTERVAL, duration / count), duration
        self.times, self.states = [0.0], [first]

    def keep(self, samples: Samples, since: float = 0.0) -> None:
        """Add samples of a run that began at the time `since`."""
        for time, values in zip(since + samples.times, samples.states, strict=True):
            if time - self.times[-1] > 0.9 * self.interval or math.isclose(time, self._duration):
                self.times.append(float(time))
                self.states.append(State(*values.copy()))
