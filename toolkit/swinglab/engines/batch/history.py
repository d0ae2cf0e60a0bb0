"""The controlled nodes' past: for each step, a polynomial in the share x of the step gone by.

With y = 1 − x, a record of eight coefficients stands for

    c₀ + x (c₁ + y (c₂ + x (c₃ + y (c₄ + x (c₅ + y (c₆ + x c₇))))))

which is the form of DOP853's dense output. Cut after c₃ it is the cubic that matches the values
and the rates at both ends, and cut after c₅ the quintic that matches their second derivatives too.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from swinglab.engines.batch.compiling import inlined
from swinglab.engines.run import SAME_TIME
from swinglab.support.arrays import Floats, Indices

RECORD_LENGTH = 8
# The first entry of `History.cursors`. The others say where each signal has last read.
STORED = 0


class History(NamedTuple):
    rows: Indices
    """The rows of the state that are recorded."""
    times: Floats
    """Record k spans times[k] to times[k + 1]."""
    records: Floats
    """Shaped (record, field, recorded row, controlled node, RECORD_LENGTH)."""
    cursors: NDArray[np.int64]


NO_HISTORY = History(
    np.empty(0, np.intp), np.zeros(2), np.empty((1, 1, 0, 0, RECORD_LENGTH)), np.ones(1, np.int64)
)


def cubic_records(values: Floats, rates: Floats, times: Floats) -> Floats:
    """Records between consecutive `times`, which are the first axis of `values` and `rates`."""
    h = np.diff(times).reshape(-1, *[1] * (values.ndim - 1))
    records, rise = np.zeros((*values[1:].shape, RECORD_LENGTH)), np.diff(values, axis=0)
    records[..., 0], records[..., 1], records[..., 2] = values[:-1], rise, h * rates[:-1] - rise
    records[..., 3] = 2 * rise - h * (rates[:-1] + rates[1:])
    return records


@inlined
def find_record(past: History, signal: int, then: float, later: bool) -> tuple[int, float]:
    """The record that holds the time `then`, and x there.

    Where the past jumps, `later` chooses the side that belongs to the step being taken.
    """
    sought, last = then + (SAME_TIME if later else -SAME_TIME), past.cursors[STORED] - 1
    r = min(past.cursors[1 + signal], last)
    while r > 0 and past.times[r] > sought:
        r -= 1
    while r < last and past.times[r + 1] < sought:
        r += 1
    past.cursors[1 + signal] = r
    return r, (then - past.times[r]) / (past.times[r + 1] - past.times[r])


@inlined
def recall(c: Floats, x: float) -> float:
    xy = x * (1 - x)
    inner = c[4] + x * c[5] + xy * (c[6] + x * c[7])
    return c[0] + x * c[1] + xy * (c[2] + x * c[3] + xy * inner)


def with_room(past: History, since: float, steps: int) -> History:
    """The history without what lies before `since`, and with room for `steps` more records."""
    stored = int(past.cursors[STORED])
    if stored + steps <= len(past.records):
        return past
    first = max(int(np.searchsorted(past.times[:stored], since)) - 2, 0)
    kept = stored - first
    times = np.empty(2 * (kept + steps) + 1)
    records = np.empty((len(times) - 1, *past.records.shape[1:]))
    times[: kept + 1] = past.times[first : stored + 1]
    records[:kept] = past.records[first:stored]
    cursors = np.zeros_like(past.cursors)
    cursors[STORED] = kept
    return past._replace(times=times, records=records, cursors=cursors)
