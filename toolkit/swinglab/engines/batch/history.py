"""The controlled nodes' past, one record per step, and the feedback that looks back on it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from swinglab.engines.batch.compiling import kernel
from swinglab.engines.batch.network import Network
from swinglab.engines.run import SAME_TIME
from swinglab.support.arrays import Floats, Indices

# A record holds θ, θ̇ and θ̈ at both ends of its step, since θ̈ jumps when the control switches.
AT_START, AT_END, RECORD_LENGTH = 0, 3, 6
# The entries of `History.cursors`.
STORED, LAST_READ = 0, 1


class History(NamedTuple):
    nodes: Indices
    stiffness: Floats
    limit: Floats
    delay: float
    times: Floats
    """Record k spans times[k] to times[k + 1]."""
    records: Floats
    """Shaped (record, field, controlled node, RECORD_LENGTH)."""
    cursors: NDArray[np.int64]


@kernel
def remember(
    net: Network, past: History, state: Floats, force: Floats, fields: int, side: int
) -> None:
    for field in range(fields):
        for k, node in enumerate(past.nodes):
            frequency = state[field, 1, node]
            friction = net.damping[node * net.damping_stride] * frequency
            past.records[past.cursors[STORED], field, k, side] = state[field, 0, node]
            past.records[past.cursors[STORED], field, k, side + 1] = frequency
            past.records[past.cursors[STORED], field, k, side + 2] = (
                force[field, 1, node] - friction
            )


@kernel
def add_feedback(
    past: History, state: Floats, fields: int, time: float, middle: float, force: Floats
) -> None:
    """Add the control term at `time`, a moment of the step that is centred on `middle`."""
    then = time - past.delay
    # Where the past jumps, the side that belongs to this step counts.
    sought = then + (SAME_TIME if time < middle else -SAME_TIME)
    r = min(past.cursors[LAST_READ], past.cursors[STORED] - 1)
    while r > 0 and past.times[r] > sought:
        r -= 1
    while r < past.cursors[STORED] - 1 and past.times[r + 1] < sought:
        r += 1
    past.cursors[LAST_READ] = r

    # Quintic Hermite interpolation matches the sixth order of the steps.
    h = past.times[r + 1] - past.times[r]
    x = (then - past.times[r]) / h
    y = 1 - x
    x3, y3 = x * x * x, y * y * y
    basis = (
        y3 * (1 + 3 * x + 6 * x * x),
        y3 * h * x * (1 + 3 * x),
        y3 * h * h * x * x / 2,
        x3 * (1 + 3 * y + 6 * y * y),
        -x3 * h * y * (1 + 3 * y),
        x3 * h * h * y * y / 2,
    )
    for field in range(fields):
        for k, node in enumerate(past.nodes):
            earlier = 0.0
            for entry in range(RECORD_LENGTH):
                earlier += basis[entry] * past.records[r, field, k, entry]
            push = past.stiffness[k] * (earlier - state[field, 0, node])
            force[field, 1, node] += min(max(push, -past.limit[k]), past.limit[k])


def with_room(past: History, now: float, steps: int) -> History:
    """The history without what lies further back than the delay, and with room for `steps`."""
    stored = int(past.cursors[STORED])
    if stored + steps <= len(past.records) or not len(past.nodes):
        return past
    first = max(int(np.searchsorted(past.times[:stored], now - past.delay)) - 2, 0)
    kept = stored - first
    times = np.empty(2 * (kept + steps) + 1)
    records = np.empty((len(times) - 1, *past.records.shape[1:]))
    times[: kept + 1] = past.times[first : stored + 1]
    records[:kept] = past.records[first:stored]
    return past._replace(times=times, records=records, cursors=np.array([kept, 0]))
