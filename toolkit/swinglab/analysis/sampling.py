"""Sampling a run in constant memory."""

import math
from collections.abc import Iterator

from swinglab.engines.run import Run, Samples

# Two megabytes of samples at a time stay in the cache.
NUMBERS_PER_CHUNK = 250_000


def stream_samples(run: Run, until: float, interval: float) -> Iterator[Samples]:
    """Advance to `until`, yielding equally spaced samples no further than `interval` apart."""
    start = run.time
    run.head_for(until)
    count = math.ceil((until - start) / interval - 1e-9)
    per_chunk = max(NUMBERS_PER_CHUNK // run.system.dimension, 1)
    for done in range(0, count, per_chunk):
        reached = min(done + per_chunk, count)
        yield run.sample(start + (until - start) * reached / count, reached - done)
