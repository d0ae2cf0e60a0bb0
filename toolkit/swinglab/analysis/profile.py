"""Who turns how fast, and with whom: mean frequencies, Δω and clusters."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from swinglab.analysis.sampling import stream_samples
from swinglab.engines.run import Run, Samples
from swinglab.grids.topology import closed_lines, components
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
    def at_rest(cls, size: int) -> "Profile":
        return cls(np.zeros(size), 0.0, np.zeros(size, dtype=np.intp))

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


def measure_profile(
    run: Run, duration: float, observe: Callable[[Samples], None] | None = None
) -> Profile:
    """Advance by `duration` and average. A line is locked unless its angle spans a full turn."""
    grid, first = run.system.grid, run.state
    lines = closed_lines(grid)
    start, end = lines.T
    lowest = highest = first.phase[start] - first.phase[end]
    interval = min(LONGEST_INTERVAL, np.pi / (np.ptp(first.frequency) + 1), duration)
    deviations, count = 0.0, 0
    for samples in stream_samples(run, run.time + duration, interval):
        phases = samples.states[::-SAMPLES_PER_SLIP_CHECK, 0]
        angles = phases.take(start, axis=1) - phases.take(end, axis=1)
        lowest, highest = np.minimum(lowest, angles.min(0)), np.maximum(highest, angles.max(0))
        deviations += samples.states[:, 1].std(axis=1).sum()
        count += len(samples.times)
        if observe:
            observe(samples)
    return Profile(
        mean_frequency=(run.state.phase - first.phase) / duration,
        deviation_hz=float(deviations / count / (2 * np.pi)),
        cluster=components(grid.size, lines[highest - lowest < 2 * np.pi]),
    )
