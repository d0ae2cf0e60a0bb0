"""Who turns how fast, and with whom: mean frequencies, Δω and clusters."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from swinglab.analysis.sampling import stream_samples
from swinglab.engines.run import Run, Samples
from swinglab.grids.grid import Grid
from swinglab.grids.topology import parts
from swinglab.models.state import State
from swinglab.support.arrays import Floats, Indices, Mask
from swinglab.support.checkpoint import storable

# Δω is sampled at least this often, in s, and at least twice per turn of the fastest node.
LONGEST_INTERVAL = 0.1
# Slips take longer than a turn of the fastest node, so every few samples show them.
SAMPLES_PER_SLIP_CHECK = 4


@storable
@dataclass(frozen=True, eq=False)
class Profile:
    """Time averages over one window.

    Attributes:
        mean_frequency: ⟨ω_i⟩ in rad/s.
        deviation_hz: Δω, the time average of the frequencies' standard deviation, in Hz.
        cluster: each node's cluster, numbered by falling size; 0 is the main cluster.
    """

    mean_frequency: Floats
    deviation_hz: float
    cluster: Indices

    @classmethod
    def at_rest(cls, rest: State) -> "Profile":
        return cls(rest.frequency.copy(), 0.0, np.zeros(len(rest.phase), dtype=np.intp))

    @property
    def unlocked(self) -> Mask:
        """The nodes outside the main cluster."""
        return self.cluster > 0

    @property
    def solitary(self) -> Mask:
        """The unlocked nodes that are alone in their cluster."""
        return self.unlocked & (np.bincount(self.cluster)[self.cluster] == 1)

    @property
    def unlocked_count(self) -> int:
        return int(self.unlocked.sum())

    @property
    def synchronized(self) -> bool:
        return not self.unlocked.any()


class Averager:
    """Builds a profile from equally spaced samples that follow the `first` state."""

    def __init__(self, grid: Grid, first: State) -> None:
        self._lines, self._first = grid.lines, first
        self._lowest = self._highest = self._angles(first.phase[None])[0]
        self._deviations, self._count = 0.0, 0

    def _angles(self, phases: Floats) -> Floats:
        start, end = self._lines.T
        return phases.take(start, axis=1) - phases.take(end, axis=1)

    def see(self, samples: Samples) -> None:
        angles = self._angles(samples.states[::-SAMPLES_PER_SLIP_CHECK, 0])
        self._lowest = np.minimum(self._lowest, angles.min(0))
        self._highest = np.maximum(self._highest, angles.max(0))
        self._deviations += samples.states[:, 1].std(axis=1).sum()
        self._count += len(samples.times)

    def profile(self, run: Run, duration: float) -> Profile:
        """A line is locked if it is still closed, and its angle has not spanned a full turn."""
        last, grid = run.state, run.system.grid
        locked = (self._highest - self._lowest < 2 * np.pi) & (grid.weights > 0)
        deviation = self._deviations / self._count if self._count else last.frequency.std()
        return Profile(
            mean_frequency=(last.phase - self._first.phase) / duration,
            deviation_hz=float(deviation / (2 * np.pi)),
            cluster=parts(grid, self._lines[locked]),
        )


def measure_profile(
    run: Run, duration: float, observe: Callable[[Samples], None] | None = None
) -> Profile:
    """Advance by `duration` and average."""
    averager = Averager(run.system.grid, first := run.state)
    interval = min(LONGEST_INTERVAL, np.pi / (np.ptp(first.frequency) + 1), duration)
    for samples in stream_samples(run, run.time + duration, interval):
        averager.see(samples)
        if observe:
            observe(samples)
    return averager.profile(run, duration)
