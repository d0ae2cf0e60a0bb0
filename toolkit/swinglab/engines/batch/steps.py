"""Single steps. `work.rates[0]` holds the rates at the start before, and at the end after."""

from typing import Any, NamedTuple

from swinglab.engines.batch.compiling import inlined, kernel, pasted
from swinglab.engines.batch.control import Control, add_control
from swinglab.engines.batch.generating import Generated
from swinglab.engines.batch.history import STORED, History
from swinglab.engines.batch.schemes import DRIFTS, KICKS, RUNGE_KUTTA_STAGES, Tableau
from swinglab.engines.batch.simd import call, fma, keep_apart, load, multiply, splat, store
from swinglab.engines.batch.vectors import LANES
from swinglab.equations.document import FREQUENCY, PHASE
from swinglab.support.arrays import Floats

# The combination of stages runs over this many vectors at once.
UNROLLED = 8 * LANES


class Workspace(NamedTuple):
    """All that a step needs beside the state, which is shaped (field, row, node)."""

    model: Generated
    control: Control
    past: History
    splits: bool
    """Whether the scheme is the splitting, whose rates leave out the friction."""
    friction: Floats
    friction_stride: int
    drift: Floats
    """`drift_factors` for a whole step and for half a step."""
    tableau: Tableau
    rates: Floats
    """Shaped (stage, field, row, node); the splitting has one stage."""
    spare: Floats
    """Two more states: for a stage, and for the start of a step whose dense output is wanted."""
    trial: Floats
    """The trajectory and its rates, kept for the error check."""


@kernel
def copy(source: Floats, target: Floats) -> None:
    for i in range(0, source.size, LANES):
        store(target, i, load(source, i))


@pasted
def evaluate(
    work: Workspace,
    state: Floats,
    fields: int,
    controlled: bool,
    time: float,
    middle: float,
    out: Floats,
) -> None:
    call(work.model.address, work.model.arguments, state, out, fields)
    if controlled:
        add_control(work.control, work.past, state, fields, time, middle, out)


@kernel
def splitting_step(
    work: Workspace,
    state: Floats,
    fields: int,
    controlled: bool,
    time: float,
    h: float,
    lengths: Any,
    drift: Floats,
) -> None:
    """Kicks by a force of the phases alternate with exact damped drifts."""
    keep_apart()
    n, force, width = state.shape[2], work.rates[0], drift.shape[2]
    middle = time + h / 2
    for stage in range(len(DRIFTS)):
        kick = multiply(KICKS[stage], lengths)
        for base in range(0, 2 * n * fields, 2 * n):
            for i in range(0, n, LANES):
                at = 2 * stage * width + i * work.friction_stride
                frequency = fma(kick, load(force, base + n + i), load(state, base + n + i))
                store(state, base + i, fma(load(drift, at), frequency, load(state, base + i)))
                store(state, base + n + i, multiply(load(drift, at + width), frequency))
        time += DRIFTS[stage] * h
        evaluate(work, state, fields, controlled, time, middle, force)
    for base in range(n, 2 * n * fields, 2 * n):
        for i in range(base, base + n, LANES):
            store(state, i, fma(multiply(KICKS[-1], lengths), load(force, i), load(state, i)))


@inlined
def _add_four(weight: Any, rates: Floats, at: int, sums: Any) -> Any:
    return (
        fma(weight, load(rates, at), sums[0]),
        fma(weight, load(rates, at + LANES), sums[1]),
        fma(weight, load(rates, at + 2 * LANES), sums[2]),
        fma(weight, load(rates, at + 3 * LANES), sums[3]),
    )


@inlined
def _store_four(h: Any, sums: Any, origin: Floats, at: int, target: Floats) -> None:
    store(target, at, fma(h, sums[0], load(origin, at)))
    store(target, at + LANES, fma(h, sums[1], load(origin, at + LANES)))
    store(target, at + 2 * LANES, fma(h, sums[2], load(origin, at + 2 * LANES)))
    store(target, at + 3 * LANES, fma(h, sums[3], load(origin, at + 3 * LANES)))


@inlined
def _combine(
    work: Workspace, stage: int, h: Any, origin: Floats, fields: int, target: Floats
) -> None:
    """The state at which the rates of `stage` are taken."""
    rates, length = work.rates, fields * origin[0].size
    weights, earlier = work.tableau.weights[stage], work.tableau.earlier[stage]
    terms, whole = work.tableau.terms[stage], length - length % UNROLLED
    for i in range(0, whole, UNROLLED):
        low = high = (splat(0.0), splat(0.0), splat(0.0), splat(0.0))
        for term in range(terms):
            weight, at = splat(weights[term]), earlier[term] * origin.size + i
            low = _add_four(weight, rates, at, low)
            high = _add_four(weight, rates, at + 4 * LANES, high)
        _store_four(h, low, origin, i, target)
        _store_four(h, high, origin, i + 4 * LANES, target)
    for i in range(whole, length, LANES):
        a = splat(0.0)
        for term in range(terms):
            a = fma(weights[term], load(rates, earlier[term] * origin.size + i), a)
        store(target, i, fma(h, a, load(origin, i)))


@kernel
def runge_kutta_step(
    work: Workspace,
    state: Floats,
    fields: int,
    controlled: bool,
    time: float,
    h: float,
    lengths: Any,
    dense: bool,
) -> None:
    """For all other equations. With `dense`, the step leaves its dense output in the history."""
    keep_apart()
    origin, end = state, RUNGE_KUTTA_STAGES
    if dense:
        origin = work.spare[1]
        copy(state, origin)
    for stage in range(1, len(work.rates) if dense else end + 1):
        target = state if stage == end else work.spare[0]
        _combine(work, stage, lengths, origin, fields, target)
        reached = time + h * work.tableau.times[stage]
        out = work.rates[0 if stage == end and not dense else stage]
        evaluate(work, target, fields, controlled, reached, time + h / 2, out)
    if dense:
        _record_dense_output(work, origin, state, h)
        copy(work.rates[end], work.rates[0])


@pasted
def take_step(
    work: Workspace,
    state: Floats,
    fields: int,
    controlled: bool,
    time: float,
    h: float,
    lengths: Any,
    drift: Floats,
    dense: bool,
) -> None:
    """`lengths` is the step in each lane. The control goes by `h`, which must then be the same."""
    if work.splits:
        splitting_step(work, state, fields, controlled, time, h, lengths, drift)
    else:
        runge_kutta_step(work, state, fields, controlled, time, h, lengths, dense)


@pasted
def try_halves(
    work: Workspace, state: Floats, controlled: bool, time: float, h: float, lengths: Any
) -> None:
    """Put where two half steps would take the trajectory into the last of `work.trial`."""
    # A literal 1 or False would make numba compile every kernel twice.
    one_field, never = min(len(state), 1), len(state) < 0
    origin, origin_rates, halved = work.trial[0], work.trial[1], work.trial[2]
    copy(state[0], origin)
    copy(work.rates[0, 0], origin_rates)
    for half in range(2):
        begin, shorter = time + half * h / 2, multiply(0.5, lengths)
        take_step(work, state, one_field, controlled, begin, h / 2, shorter, work.drift[1], never)
    copy(state[0], halved)
    copy(origin, state[0])
    copy(origin_rates, work.rates[0, 0])


@kernel
def _record_dense_output(work: Workspace, origin: Floats, state: Floats, h: float) -> None:
    past, dense = work.past, work.tableau.dense
    for field in range(len(state)):
        for place, row in enumerate(past.rows):
            for k, node in enumerate(work.control.nodes):
                c = past.records[past.cursors[STORED], field, place, k]
                c[0] = origin[field, row, node]
                c[1] = state[field, row, node] - c[0]
                c[2] = h * work.rates[0, field, row, node] - c[1]
                c[3] = c[1] - c[2] - h * work.rates[RUNGE_KUTTA_STAGES, field, row, node]
                for order in range(len(dense)):
                    total = 0.0
                    for stage in range(len(work.rates)):
                        total += dense[order, stage] * work.rates[stage, field, row, node]
                    c[4 + order] = h * total


@kernel
def record_phases(work: Workspace, state: Floats, h: float, at_end: bool) -> None:
    """Call it at both ends of a step. The quintic matches the sixth order of the splitting."""
    for field in range(len(state)):
        for k, node in enumerate(work.control.nodes):
            c = work.past.records[work.past.cursors[STORED], field, 0, k]
            phase, frequency = state[field, PHASE, node], state[field, FREQUENCY, node]
            friction = work.friction[node * work.friction_stride] * frequency
            bend = h * h / 2 * (work.rates[0, field, FREQUENCY, node] - friction)
            if not at_end:
                c[0], c[2], c[4], c[6], c[7] = phase, h * frequency, bend, 0.0, 0.0
                continue
            c[1] = phase - c[0]
            c[2] -= c[1]
            c[3] = c[1] - c[2] - h * frequency
            c[4] += c[2] - c[3]
            c[5] = bend + c[2] + 2 * c[3] - c[4]
