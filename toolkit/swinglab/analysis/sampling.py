"""Sampling a run in constant memory."""

import math
from collections.abc import Iterator

import numpy as np

from swinglab.engines.run import Run, Samples
from swinglab.support.arrays import Floats

# Two megabytes of samples at a time stay in the cache.
NUMBERS_PER_CHUNK = 250_000
# Samples that resolve the motion lie no further apart than this in s. Between two, no swing and no
# line moves through more than this angle; beyond π, it would be aliased.
FINE_INTERVAL, FINE_ANGLE = 0.05, 2.8
# A line that turns faster than this multiple of `fastest_rate` hardly moves its nodes. Without the
# bound, a grid with next to no damping would be sampled for speeds that it never reaches.
FASTEST_ROTATION = 40.0


def fine_interval(run: Run) -> float:
    """A spacing in s that resolves every swing, and every node that turns on its own."""
    rotations = np.append(run.state.frequency, run.system.free_frequency)
    rotations = rotations[np.isfinite(rotations)]
    fastest = max(run.fastest_rate, min(np.ptp(rotations), FASTEST_ROTATION * run.fastest_rate))
    return FINE_INTERVAL / math.ceil(FINE_INTERVAL * fastest / FINE_ANGLE)


class Thinner:
    """Keeps one row in `stride`: the last, or with `averaging` the mean, which is not aliased."""

    def __init__(self, first: Floats, stride: int, *, averaging: bool) -> None:
        self._stride, self._averaging = stride, averaging
        self._rows, self._seen, self._sum = [first[None]], 0, np.zeros(first.shape)

    def add(self, rows: Floats) -> None:
        kept = slice((-self._seen - 1) % self._stride, None, self._stride)
        self._seen += len(rows)
        if self._averaging and self._stride > 1:
            sums = self._sum + np.cumsum(rows, axis=0)
            self._sum = sums[-1] - sums[kept][-1:].sum(axis=0)
            thinned = np.diff(sums[kept], axis=0, prepend=0) / self._stride
        else:
            thinned = rows[kept]
        self._rows.append(thinned.astype(self._rows[0].dtype))

    @property
    def values(self) -> Floats:
        return np.concatenate(self._rows)


def stream_samples(
    run: Run, until: float, interval: float = FINE_INTERVAL, *, count: int | None = None
) -> Iterator[Samples]:
    """Advance to `until` through equally spaced samples: `count`, or at most `interval` apart."""
    start = run.time
    run.head_for(until)
    count = count or math.ceil((until - start) / interval - 1e-9)
    per_chunk = max(NUMBERS_PER_CHUNK // run.system.dimension, 1)
    for done in range(0, count, per_chunk):
        reached = min(done + per_chunk, count)
        yield run.sample(start + (until - start) * reached / count, reached - done)
