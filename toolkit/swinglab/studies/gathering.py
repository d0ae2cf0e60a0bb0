"""Running many independent jobs into one dataset, which can be watched as it fills."""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import xarray as xr

from swinglab.engines.jobs import JobPool
from swinglab.studies.destination import Destination

SECONDS_PER_PARTIAL = 0.5
# One slow partial, such as the first with its imports, must not silence the rest for longer.
LONGEST_SILENCE = 4.0
# Building and showing partial results takes no more than about this share of the time.
PARTIAL_SHARE = 0.05

T = TypeVar("T")
OnPartial = Callable[[xr.Dataset], None] | None


def gather(
    label: str,
    function: Callable[..., T],
    jobs: Sequence[tuple[Any, ...]],
    build: Callable[[dict[int, T]], xr.Dataset],
    pool: JobPool,
    destination: Destination,
    on_partial: OnPartial,
) -> xr.Dataset:
    """`build` makes the dataset from the results so far, by the numbers of their jobs."""
    results: dict[int, T] = {}
    due = -math.inf

    def note(index: int, result: T) -> None:
        nonlocal due
        results[index] = result
        if on_partial and (start := time.monotonic()) >= due:
            on_partial(destination.described(build(results)))
            pause = max(SECONDS_PER_PARTIAL, (time.monotonic() - start) / PARTIAL_SHARE)
            due = time.monotonic() + min(pause, LONGEST_SILENCE)

    pool.run_all(label, function, jobs, note)
    return destination.deliver(build(results))
