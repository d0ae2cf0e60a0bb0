"""The kernel that runs kicks to their verdicts, eight at a time.

Each lane has its own time and its own step. The lanes go through rounds of equal numbers of
steps, and between two rounds a lane whose verdict is in takes the next kick. A lane's error is
checked at the first step of each round, and whenever its nodes turn further in a step than at any
check before. A lane that fails goes back to its last passed check. Nothing that a lane does
depends on another, so a kick's verdict does not depend on the company it has.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from swinglab.engines.batch.adapting import error_ratio, next_step
from swinglab.engines.batch.compiling import EntryPoint, inlined, kernel
from swinglab.engines.batch.ensemble.observers import (
    find_crests,
    forget_angles,
    holds_together,
    note_angles,
    note_start,
    passes_limit,
    speed_bound,
)
from swinglab.engines.batch.march import SPEED_UP
from swinglab.engines.batch.schemes import DRIFTS
from swinglab.engines.batch.simd import fma, load, multiply, splat, store, subtract, widened
from swinglab.engines.batch.steps import Workspace, evaluate, take_step, try_halves
from swinglab.engines.batch.vectors import LANES
from swinglab.engines.run import (
    LARGEST_VARIABLE,
    RUNAWAY_FACTOR,
    RUNAWAY_FLOOR,
    SAME_TIME,
    SHORTEST_STEP,
)
from swinglab.engines.trap import Trap
from swinglab.equations.document import FREQUENCY, PHASE
from swinglab.support.arrays import Floats, Indices

STEPS_PER_ROUND = 16
# A run that blows up, or needs ever shorter steps, is left undecided for a single run to explain.
OUT_OF_STEP, IN_STEP, UNDECIDED, PENDING = 0, 1, 2, 3
IDLE = -1
# Relative to the time: what the sum of a round's steps may lose by rounding.
TIME_ROUNDING = 1e-14
# In units of 1 / fastest_rate: while the frequencies are within `HEADROOM` of their limit, steps
# are short enough for the quartic to find a crest to a quarter of a per cent.
LONGEST_CREST_STEP, HEADROOM = 2.0, 2.0
# (1 − exp(−x)) / x, highest power first. The cap on the step keeps |x| below 1.1.
_DECAY_SERIES = tuple((-1) ** k / math.factorial(k + 1) for k in range(17, -1, -1))

_error_ratio, _next_step = inlined(error_ratio), inlined(next_step)

LANE = np.dtype(
    [
        ("kick", np.int64),
        ("time", np.float64),
        ("wanted", np.float64),  # the step that the error allows
        ("record", np.float64),  # the largest speed × step that a check has allowed
        ("is_judged", np.bool_),  # whether the averaging window has begun
        ("is_checked", np.bool_),
        ("has_failed", np.bool_),
        ("survives", np.bool_),
        ("saved_time", np.float64),
        ("saved_survives", np.bool_),
    ],
    align=True,
)


class Rules(NamedTuple):
    """Times in s, and frequencies in rad/s."""

    settle: float
    end: float
    limit: float
    tolerance: float
    order: int
    fastest_rate: float
    longest_step: float
    first_turn: float
    """The angle through which the fastest node turns in the first step."""
    is_smooth: bool


class Kicks(NamedTuple):
    nodes: Indices
    jumps: Floats
    """Rows of phase and frequency."""
    verdicts: Indices
    survivals: Indices
    taken: Indices
    """One number: how many have been given to a lane."""


class Scratch(NamedTuple):
    lanes: Any
    steps: Floats
    speeds: Floats
    bounds: Floats
    errors: Floats
    saved: Floats
    before: Floats
    hull: Floats
    extremes: Floats
    offsets: Floats
    parents: Indices


@EntryPoint
def run_rounds(
    work: Workspace,
    state: Floats,
    trap: Trap,
    rules: Rules,
    kicks: Kicks,
    own: Scratch,
    rounds: int,
) -> bool:
    """Returns whether all verdicts are in."""
    one, never = len(state), len(state) < 0  # literals would make numba compile kernels twice
    rates, zero = work.rates[0], rules.end - rules.end
    for _ in range(rounds):
        if not _refill(state[0], trap, rules, kicks, own):
            return True
        evaluate(work, state, one, never, zero, zero, rates)
        for left in range(STEPS_PER_ROUND, 0, -1):
            note_start(work, state[0], own.before, own.speeds)
            checking, changed = _plan_step(rules, own, left)
            lengths = load(own.steps, 0)
            if work.splits and changed:
                _drift_factors(work.friction, lengths, work.drift[0])
            if checking:
                if work.splits:
                    _drift_factors(work.friction, multiply(0.5, lengths), work.drift[1])
                try_halves(work, state, never, zero, zero, lengths)
            take_step(work, state, one, never, zero, zero, lengths, work.drift[0], never)
            _observe(work, state[0], rules, own)
            if checking and _check(state[0], work.trial[2], rules, own):
                evaluate(work, state, one, never, zero, zero, rates)
            if _any_judged(own):
                note_angles(trap.lines, state[0], own.extremes)
    return False


@inlined
def _has_reached(time: float, moment: float) -> bool:
    return time >= moment - SAME_TIME - TIME_ROUNDING * moment


@inlined
def _any_judged(own: Scratch) -> bool:
    found = False
    for lane in range(LANES):
        found |= own.lanes[lane].is_judged
    return found


@kernel
def _refill(state: Floats, trap: Trap, rules: Rules, kicks: Kicks, own: Scratch) -> bool:
    """Collect the verdicts, and hand out new kicks. Returns whether any lane is busy."""
    is_busy = False
    for index in range(LANES):
        lane = own.lanes[index]
        verdict = UNDECIDED if lane.kick == IDLE else _verdict(state, trap, rules, own, index)
        if verdict != PENDING:
            if lane.kick != IDLE:
                kicks.verdicts[lane.kick], kicks.survivals[lane.kick] = verdict, lane.survives
            _start(state, trap, rules, kicks, own, index)
        is_busy |= lane.kick != IDLE
    return is_busy


@inlined
def _verdict(state: Floats, trap: Trap, rules: Rules, own: Scratch, index: int) -> int:
    lane = own.lanes[index]
    if lane.has_failed:
        return UNDECIDED
    if lane.is_judged:
        is_over = _has_reached(lane.time, rules.end)
        if holds_together(trap.lines, own.extremes, index, own.parents):
            return IN_STEP if is_over else PENDING
        # The run goes on for as long as it may still pass the frequency limit.
        return OUT_OF_STEP if is_over or not lane.survives else PENDING
    bound = speed_bound(trap, state, index, own.offsets)
    if bound < math.inf and not (lane.survives and bound > rules.limit):
        return IN_STEP
    if _has_reached(lane.time, rules.settle):
        lane.is_judged = True
        forget_angles(trap.lines, state, own.extremes, index)
    return PENDING


@inlined
def _start(state: Floats, trap: Trap, rules: Rules, kicks: Kicks, own: Scratch, index: int) -> None:
    """A lane without a kick idles at rest."""
    lane, speed = own.lanes[index], 0.0
    for row in range(len(trap.rest)):
        for node, value in enumerate(trap.rest[row]):
            state[row, LANES * node + index] = value
    lane.kick = IDLE
    if kicks.taken[0] < len(kicks.nodes):
        lane.kick = kicks.taken[0]
        kicks.taken[0] += 1
        at = LANES * kicks.nodes[lane.kick] + index
        state[PHASE, at] += kicks.jumps[lane.kick, 0]
        state[FREQUENCY, at] += kicks.jumps[lane.kick, 1]
        speed = abs(kicks.jumps[lane.kick, 1])
    lane.time = lane.record = 0.0
    lane.wanted = min(rules.first_turn / (speed + rules.fastest_rate / 2), rules.longest_step)
    lane.is_judged = lane.has_failed = False
    lane.survives = True
    _save(state, own, index)


@inlined
def _save(state: Floats, own: Scratch, index: int) -> None:
    lane = own.lanes[index]
    lane.saved_time, lane.saved_survives = lane.time, lane.survives
    _copy_lane(state, own.saved, index)


@kernel
def _copy_lane(source: Floats, target: Floats, index: int) -> None:
    for row in range(len(source)):
        for i in range(index, source.shape[1], LANES):
            target[row, i] = source[row, i]


@kernel
def _plan_step(rules: Rules, own: Scratch, left: int) -> tuple[bool, bool]:
    """Choose each lane's step. Returns whether any is to be checked, and whether any changed."""
    checking = changed = False
    for index in range(LANES):
        lane, step = own.lanes[index], own.steps[index]
        lane.is_checked = False
        if lane.kick == IDLE or lane.has_failed:
            continue
        if not own.speeds[index] < RUNAWAY_FACTOR * RUNAWAY_FLOOR:
            lane.has_failed = True
            continue
        allowed = lane.wanted
        if lane.survives and HEADROOM * own.speeds[index] > rules.limit:
            allowed = min(allowed, LONGEST_CREST_STEP / rules.fastest_rate)
        # The window begins and ends between two rounds.
        landing = ((rules.end if lane.is_judged else rules.settle) - lane.time) / left
        is_due = left == STEPS_PER_ROUND or not rules.is_smooth
        if is_due or step > allowed or step > landing * (1 + 1e-9):
            step = min(allowed, landing)
        lane.is_checked = is_due or _turn(rules, own, index) * step > SPEED_UP * lane.record
        checking, changed = checking | lane.is_checked, changed | (step != own.steps[index])
        own.steps[index] = step
    return checking, changed


@inlined
def _turn(rules: Rules, own: Scratch, index: int) -> float:
    """How fast a lane's motion turns. Where the nodes are slow, the swings set the pace."""
    return max(own.speeds[index], rules.fastest_rate / 2)


@kernel
def _drift_factors(friction: Floats, lengths: Any, out: Floats) -> None:
    """As `schemes.drift_factors`, for a step in each lane. The stages are symmetric."""
    width, last = len(friction), len(DRIFTS) - 1
    for i in range(0, width, LANES):
        for stage in range(last // 2 + 1):
            span = multiply(DRIFTS[stage], lengths)
            decay, share = multiply(span, load(friction, i)), splat(0.0)
            for coefficient in _DECAY_SERIES:
                share = fma(share, decay, splat(coefficient))
            for place in (stage, last - stage):
                store(out, 2 * place * width + i, multiply(span, share))
                store(out, (2 * place + 1) * width + i, subtract(1.0, multiply(decay, share)))


@kernel
def _observe(work: Workspace, state: Floats, rules: Rules, own: Scratch) -> None:
    find_crests(work, state, own.before, load(own.steps, 0), own.hull, own.bounds)
    for index in range(LANES):
        lane = own.lanes[index]
        lane.time += own.steps[index]
        if lane.survives and own.bounds[index] > rules.limit:
            lane.survives = not passes_limit(own.hull, index, rules.limit)


@kernel
def _check(state: Floats, halved: Floats, rules: Rules, own: Scratch) -> bool:
    """Adapt the steps of the lanes that were checked. Returns whether any had to go back."""
    error = size = splat(0.0)
    for i in range(0, state.size, LANES):
        error = widened(error, subtract(load(state, i), load(halved, i)))
        size = widened(size, load(state, i))
    store(own.errors, 0, error)
    store(own.errors, LANES, size)
    has_undone = False
    for index in range(LANES):
        lane, step, largest = own.lanes[index], own.steps[index], own.errors[LANES + index]
        if not lane.is_checked:
            continue
        ratio = _error_ratio(own.errors[index], rules.tolerance, largest, rules.fastest_rate)
        ratio = ratio if largest < LARGEST_VARIABLE else math.inf
        lane.wanted = _next_step(lane.wanted, step, ratio, rules.order, rules.longest_step)
        if ratio <= 1:
            lane.record = max(lane.record, _turn(rules, own, index) * step)
            _save(state, own, index)
            continue
        lane.has_failed = lane.wanted < SHORTEST_STEP
        lane.time, lane.survives = lane.saved_time, lane.saved_survives
        lane.is_judged &= _has_reached(lane.time, rules.settle)
        _copy_lane(own.saved, state, index)
        has_undone = True
    return has_undone
