"""Finding the next line whose flow reaches its limit, also between two samples."""

import math
from typing import NamedTuple

import numpy as np

from swinglab.analysis.flows import line_flows
from swinglab.engines.run import Run
from swinglab.models.lines import has_losses
from swinglab.models.system import System
from swinglab.support.arrays import Floats

# Between two samples no swing and no line moves through more than this angle.
SAMPLE_ANGLE = 1.0
# A span in which a line may reach its limit is cut into this many, until they are this short in s.
PARTS, SHORTEST_SPAN = 16, 1e-4


class Overload(NamedTuple):
    time: float
    line: int


def loadings(system: System, coupling: float, states: Floats) -> Floats:
    """|flow| / (K w) of each line, at the end where it is larger; 0 for an open line."""
    flows = np.abs(line_flows(system, coupling, states))
    if has_losses(system):
        flows = np.maximum(flows, np.abs(line_flows(system, coupling, states, back=True)))
    capacity = coupling * system.grid.weights
    return flows / np.where(capacity > 0, capacity, np.inf)


def next_overload(run: Run, until: float, share: float) -> Overload | None:
    """When, from now to `until`, a loading first reaches `share`. The run stays where it is."""
    now = loadings(run.system, run.coupling, run.state.values)
    if now.max() >= share:
        return Overload(run.time, int(now.argmax()))
    fastest = max(run.fastest_rate, np.ptp(run.state.frequency))
    count = max(math.ceil((until - run.time) * fastest / SAMPLE_ANGLE), PARTS)
    return _first_within(run, until, count, share)


def _first_within(run: Run, until: float, count: int, share: float) -> Overload | None:
    samples = run.branch().sample(until, count)
    times = np.append(run.time, samples.times)
    states = np.concatenate([run.state.values[None], samples.states[:, : run.system.shape[0]]])
    loads = loadings(run.system, run.coupling, states)
    if times[1] - times[0] < SHORTEST_SPAN:
        return _crossing(times, loads, share)
    # A crest rises above its two samples by an eighth of the second difference; allow twice that.
    bends = np.pad(np.abs(np.diff(loads, 2, axis=0)), [(1, 1), (0, 0)], mode="edge")
    reach = np.maximum(loads[:-1], loads[1:]) + np.maximum(bends[:-1], bends[1:]) / 4
    cursor = None
    for span in np.flatnonzero(reach.max(axis=1) >= share):
        cursor = cursor or run.branch()
        cursor.advance(times[span])
        if found := _first_within(cursor, times[span + 1], PARTS, share):
            return found
    return None


def _crossing(times: Floats, loads: Floats, share: float) -> Overload | None:
    beyond = loads >= share
    if not beyond.any():
        return None
    after = int(beyond.any(axis=1).argmax())
    if after == 0:
        return Overload(float(times[0]), int(loads[0].argmax()))
    lines = np.flatnonzero(beyond[after])
    low, high = loads[after - 1, lines], loads[after, lines]
    moments = times[after - 1] + (share - low) / (high - low) * (times[after] - times[after - 1])
    return Overload(float(moments.min()), int(lines[moments.argmin()]))
