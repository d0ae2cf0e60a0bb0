"""What a lane looks for in its run: rest, a slipping line, and a frequency beyond the limit.

A state is shaped (row, node × lane), so a node's entry is at LANES × node + lane.
"""

import math
from typing import Any

from swinglab.engines.batch.compiling import inlined, kernel
from swinglab.engines.batch.simd import (
    add,
    divide,
    fma,
    larger,
    load,
    multiply,
    smaller,
    splat,
    store,
    subtract,
    widened,
)
from swinglab.engines.batch.steps import Workspace
from swinglab.engines.batch.vectors import LANES
from swinglab.engines.trap import Trap
from swinglab.equations.document import FREQUENCY, PHASE
from swinglab.support.arrays import Floats, Indices

# Within a step, a crest is looked for at this many points.
CREST_POINTS = 24
# The third row of what is kept from the start of a step.
ACCELERATION = 2


@inlined
def _wrapped(angle: float) -> float:
    return angle - math.tau * math.floor(angle / math.tau + 0.5)


@kernel
def speed_bound(trap: Trap, state: Floats, lane: int, offsets: Floats) -> float:
    """As `Certificate.speed_bound`, which explains it, for the one synchronous state."""
    common = abs(trap.rest[FREQUENCY, 0])
    energy = _energy(trap, state, lane, offsets)
    if energy < trap.barrier:
        most = 0.0
        for response in trap.response:
            most = max(most, response)
        return common + math.sqrt(2 * most * max(energy, 0.0))
    for row in range(FREQUENCY, len(trap.rest)):
        for node, value in enumerate(trap.rest[row]):
            scale = max(abs(value), 1.0) if row > FREQUENCY else 1.0
            if not abs(state[row, LANES * node + lane] - value) <= trap.near * scale:
                return math.inf
    for node, phase in enumerate(trap.rest[PHASE]):
        offsets[node] = state[PHASE, LANES * node + lane] - phase
    for line in range(len(trap.lines)):
        start, end = trap.lines[line, 0], trap.lines[line, 1]
        change = _wrapped(offsets[start] - offsets[0]) - _wrapped(offsets[end] - offsets[0])
        if not abs(change) <= trap.near:
            return math.inf
    return common + trap.near


@inlined
def _energy(trap: Trap, state: Floats, lane: int, offsets: Floats) -> float:
    if not trap.barrier:
        return math.inf
    energy = x = y = 0.0
    for node, response in enumerate(trap.response):
        speed = state[FREQUENCY, LANES * node + lane] - trap.rest[FREQUENCY, node]
        energy += speed * speed / (2 * response)
    if not energy < trap.barrier:
        return math.inf
    for node, phase in enumerate(trap.rest[PHASE]):
        offsets[node] = _wrapped(state[PHASE, LANES * node + lane] - phase)
        x, y = x + math.cos(offsets[node]), y + math.sin(offsets[node])
    mean = math.atan2(y, x)
    for line, angle in enumerate(trap.angle):
        start, end = trap.lines[line, 0], trap.lines[line, 1]
        change = _wrapped(offsets[start] - mean) - _wrapped(offsets[end] - mean)
        strain = math.cos(angle) - math.cos(angle + change) - change * math.sin(angle)
        energy += trap.capacity[line] * strain
        if abs(2 * angle + change) >= math.pi or energy >= trap.barrier:
            return math.inf
    return energy


@kernel
def note_angles(lines: Indices, state: Floats, extremes: Floats) -> None:
    """Widen each line's lowest and highest angle, which are the rows of `extremes`."""
    lowest, highest = extremes[0], extremes[1]
    for line in range(len(lines)):
        angle = subtract(load(state, LANES * lines[line, 0]), load(state, LANES * lines[line, 1]))
        store(lowest, LANES * line, smaller(load(lowest, LANES * line), angle))
        store(highest, LANES * line, larger(load(highest, LANES * line), angle))


@kernel
def forget_angles(lines: Indices, state: Floats, extremes: Floats, lane: int) -> None:
    phases = state[PHASE]
    for line in range(len(lines)):
        angle = phases[LANES * lines[line, 0] + lane] - phases[LANES * lines[line, 1] + lane]
        extremes[0, LANES * line + lane] = extremes[1, LANES * line + lane] = angle


@kernel
def holds_together(lines: Indices, extremes: Floats, lane: int, parents: Indices) -> bool:
    """Whether the lines whose angle has not spanned a full turn still join all nodes."""
    parts = len(parents)
    for node in range(parts):
        parents[node] = node
    for line in range(len(lines)):
        if extremes[1, LANES * line + lane] - extremes[0, LANES * line + lane] < math.tau:
            start, end = _root(parents, lines[line, 0]), _root(parents, lines[line, 1])
            parents[max(start, end)] = min(start, end)
            parts -= start != end
    return parts == 1


@inlined
def _root(parents: Indices, node: int) -> int:
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node


@inlined
def _acceleration(work: Workspace, state: Floats, i: int) -> Any:
    width = state.shape[1]
    friction = multiply(load(work.friction, i * work.friction_stride), load(state, width + i))
    return subtract(load(work.rates, width + i), friction)


@kernel
def note_start(work: Workspace, state: Floats, before: Floats, speeds: Floats) -> None:
    """Keep what the next step starts from, and each lane's largest |ω|."""
    width, top = state.shape[1], splat(0.0)
    for i in range(0, width, LANES):
        store(before, i, load(state, i))
        store(before, width + i, load(state, width + i))
        store(before, ACCELERATION * width + i, _acceleration(work, state, i))
        top = widened(top, load(state, width + i))
    store(speeds, 0, top)


@kernel
def find_crests(
    work: Workspace, state: Floats, before: Floats, lengths: Any, hull: Floats, bounds: Floats
) -> None:
    """Describe ω over the step just taken, and bound each lane's largest |ω| within it.

    ω is the quartic that matches ω and ω̇ at both ends, and the phase's advance. The rows of `hull`
    get its five Bernstein coefficients, and it stays within their range.
    """
    width, top = state.shape[1], splat(0.0)
    quarter, fifths = multiply(0.25, lengths), divide(splat(5.0), lengths)
    for i in range(0, width, LANES):
        first, last = load(before, width + i), load(state, width + i)
        second = fma(quarter, load(before, ACCELERATION * width + i), first)
        fourth = subtract(last, multiply(quarter, _acceleration(work, state, i)))
        total = multiply(fifths, subtract(load(state, i), load(before, i)))
        third = subtract(total, add(add(first, second), add(fourth, last)))
        own = splat(0.0)
        for row, value in enumerate((first, second, third, fourth, last)):
            store(hull, row * width + i, value)
            own = widened(own, value)
        top = larger(top, own)
    store(bounds, 0, top)


@kernel
def passes_limit(hull: Floats, lane: int, limit: float) -> bool:
    for i in range(lane, hull.shape[1], LANES):
        a, b, c, d, e = hull[0, i], hull[1, i], hull[2, i], hull[3, i], hull[4, i]
        if max(abs(a), abs(b), abs(c), abs(d), abs(e)) > limit:
            for point in range(CREST_POINTS + 1):
                x = point / CREST_POINTS
                y = 1 - x
                ends = a * y**4 + e * x**4
                if abs(ends + x * y * (4 * b * y * y + 6 * c * x * y + 4 * d * x * x)) > limit:
                    return True
    return False
