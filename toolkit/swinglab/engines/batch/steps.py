"""Single steps. `work.force[0]` holds the force at the start before, and at the end after."""

from typing import NamedTuple

from swinglab.engines.batch.compiling import kernel
from swinglab.engines.batch.forces import kuramoto_forces, machine_forces
from swinglab.engines.batch.history import History, add_feedback
from swinglab.engines.batch.network import Network
from swinglab.engines.batch.schemes import DRIFTS, KICKS, RUNGE_KUTTA_STAGES
from swinglab.engines.batch.simd import LANES, fma, load, splat, store
from swinglab.support.arrays import Floats


class Workspace(NamedTuple):
    phasors: Floats
    scratch: Floats
    force: Floats
    """Shaped (stage, field, variable, node); the splitting has one stage."""
    stage_state: Floats
    trial: Floats
    """The trajectory and its force, kept for the error check."""
    tableau: Floats
    drift: Floats
    """`drift_factors` for a whole step and for half a step."""


@kernel
def evaluate(
    net: Network,
    past: History,
    work: Workspace,
    state: Floats,
    fields: int,
    controlled: bool,
    time: float,
    middle: float,
    out: Floats,
) -> None:
    if net.has_voltage:
        machine_forces(net, state, fields, work.phasors, work.scratch, out)
    else:
        kuramoto_forces(net, state, fields, work.phasors, work.scratch, out)
    if controlled:
        add_feedback(past, state, fields, time, middle, out)


@kernel
def splitting_step(
    net: Network,
    past: History,
    work: Workspace,
    state: Floats,
    fields: int,
    controlled: bool,
    time: float,
    h: float,
    drift: Floats,
) -> None:
    """Kuramoto's model: kicks by the force alternate with exact damped drifts."""
    n, force, width = net.size, work.force[0], drift.shape[2]
    middle = time + h / 2
    for stage in range(len(DRIFTS)):
        kick = splat(KICKS[stage] * h)
        for base in range(0, 2 * n * fields, 2 * n):
            for i in range(0, n, LANES):
                at = 2 * stage * width + i * net.damping_stride
                frequency = fma(kick, load(force, base + n + i), load(state, base + n + i))
                store(state, base + i, fma(load(drift, at), frequency, load(state, base + i)))
                store(state, base + n + i, load(drift, at + width) * frequency)
        time += DRIFTS[stage] * h
        evaluate(net, past, work, state, fields, controlled, time, middle, force)
    for base in range(n, 2 * n * fields, 2 * n):
        for i in range(base, base + n, LANES):
            store(state, i, fma(KICKS[-1] * h, load(force, i), load(state, i)))


@kernel
def runge_kutta_step(
    net: Network,
    past: History,
    work: Workspace,
    state: Floats,
    fields: int,
    controlled: bool,
    time: float,
    h: float,
) -> None:
    """The machine model, whose voltages rule out a splitting into exactly solvable parts."""
    n, rates, stride = net.size, work.force, state.size
    source = state
    for stage in range(RUNGE_KUTTA_STAGES):
        last = stage == RUNGE_KUTTA_STAGES - 1
        target = state if last else work.stage_state
        weights = work.tableau[stage]
        for base in range(0, 3 * n * fields, 3 * n):
            for i in range(0, n, LANES):
                a, b, c = base + i, base + n + i, base + 2 * n + i
                # Complete this stage's force to the rates of all three variables.
                frequency = load(source, b)
                friction = load(net.damping, i * net.damping_stride) * frequency
                store(rates, stage * stride + a, frequency)
                store(rates, stage * stride + b, load(rates, stage * stride + b) - friction)
                phase = speed = voltage = splat(0.0)
                for j in range(stage + 1):
                    if weights[j] != 0:
                        phase = fma(weights[j], load(rates, j * stride + a), phase)
                        speed = fma(weights[j], load(rates, j * stride + b), speed)
                        voltage = fma(weights[j], load(rates, j * stride + c), voltage)
                store(target, a, fma(h, phase, load(state, a)))
                store(target, b, fma(h, speed, load(state, b)))
                store(target, c, fma(h, voltage, load(state, c)))
        reached = 0.0
        for weight in weights:
            reached += h * weight
        out = rates[0 if last else stage + 1]
        evaluate(net, past, work, target, fields, controlled, time + reached, time + h / 2, out)
        source = target
