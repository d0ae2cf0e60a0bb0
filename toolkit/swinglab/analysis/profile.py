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
@dataclass(frozen=True, eq=False, repr=False)
class Profile:
    """How fast each node turns and which nodes turn together, averaged over a window of time.

    A step's `profile` is one. A line counts as locked if the phase difference across it spans less
    than a full turn in the window, and a cluster is a set of nodes that locked lines connect.
    Arrays follow the order of the grid's ids.

    Attributes:
        mean_frequency: The mean frequency ⟨ω⟩ of each node, in rad/s.
        deviation_hz: The frequency deviation Δω, in Hz. It is the standard deviation of the nodes'
            frequencies, averaged over the window.
        cluster: The number of each node's cluster. The main cluster is 0, and the others follow by
            falling size.

    Examples:
        Without control, node "2" keeps turning on its own.

        >>> import swinglab
        >>> star = [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
        >>> system = swinglab.build_system(star, power=[-50, -50, 100], damping=1)
        >>> start = {"phase": 0, "frequency": [-4, -4, 8]}
        >>> point = swinglab.operating_point(system, coupling=200, initial=start)
        >>> session = swinglab.ControlSession(point, solver="batch")
        >>> profile = session.current.profile
        >>> profile.mean_frequency.round().tolist(), profile.unlocked.tolist()
        ([-4.0, -4.0, 8.0], [False, False, True])
    """

    mean_frequency: Floats
    deviation_hz: float
    cluster: Indices

    def __repr__(self) -> str:
        unlocked = f"{self.unlocked_count} of {len(self.cluster)} nodes unlocked"
        return f"Profile({unlocked}, frequency deviation {self.deviation_hz:.3f} Hz)"

    @classmethod
    def at_rest(cls, rest: State) -> "Profile":
        """Make the profile of a synchronous state, which needs no averaging.

        Args:
            rest: The synchronous `State`.

        Returns:
            A profile with that state's frequencies, and with all nodes in the main cluster.
        """
        return cls(rest.frequency.copy(), 0.0, np.zeros(len(rest.phase), dtype=np.intp))

    @property
    def unlocked(self) -> Mask:
        """A boolean array that is True for the nodes outside the main cluster."""
        return self.cluster > 0

    @property
    def solitary(self) -> Mask:
        """A boolean array that is True for the unlocked nodes that are alone in their cluster."""
        return self.unlocked & (np.bincount(self.cluster)[self.cluster] == 1)

    @property
    def unlocked_count(self) -> int:
        """The number of nodes outside the main cluster."""
        return int(self.unlocked.sum())

    @property
    def synchronized(self) -> bool:
        """Whether all nodes are in the main cluster."""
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
