"""The kernel that Python calls: many equal steps, with samples and spot checks of the error."""

from swinglab.engines.batch.compiling import EntryPoint, kernel
from swinglab.engines.batch.history import AT_END, AT_START, STORED, History, remember
from swinglab.engines.batch.network import Network
from swinglab.engines.batch.simd import LANES, load, store
from swinglab.engines.batch.steps import Workspace, evaluate, runge_kutta_step, splitting_step
from swinglab.support.arrays import Floats, Indices

# A check costs two steps. At this spacing it adds 6 % and falls every second or two.
STEPS_PER_CHECK = 32
# Errors grow with the frequencies, so a step is also checked when they pass their record by this
# factor. At the eighth order it allows the error to double between checks.
SPEED_UP = 1.08


@kernel
def _step(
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
    if net.has_voltage:
        runge_kutta_step(net, past, work, state, fields, controlled, time, h)
    else:
        splitting_step(net, past, work, state, fields, controlled, time, h, drift)


@kernel
def _copy(source: Floats, target: Floats) -> None:
    for i in range(0, source.size, LANES):
        store(target, i, load(source, i))


@kernel
def _distance(first: Floats, second: Floats) -> float:
    largest = 0.0
    for row in range(first.shape[0]):
        for i in range(first.shape[1]):
            largest = max(largest, abs(first[row, i] - second[row, i]))
    return largest


@kernel
def _top_speed(frequency: Floats) -> float:
    fastest = 1.0
    for value in frequency:
        fastest = max(fastest, abs(value))
    return fastest


@EntryPoint
def march(
    net: Network,
    past: History,
    work: Workspace,
    state: Floats,
    controlled: bool,
    recording: bool,
    start: float,
    h: float,
    steps: int,
    position: Indices,
    out: Floats,
) -> float:
    """Take `steps` steps, filling `out` at equal intervals; return the largest error of a step.

    The error is the distance to two half steps. It is taken at the first and the last step,
    regularly between, and whenever the nodes speed up.
    """
    fields, force = state.shape[0], work.force[0]
    one_field = min(fields, 1)  # a literal 1 would make numba compile every kernel twice
    origin, origin_force, halved = work.trial[0], work.trial[1], work.trial[2]
    error = record = 0.0
    evaluate(net, past, work, state, fields, controlled, start, start + h / 2, force)
    for step in range(steps):
        time = start + step * h
        speed = _top_speed(state[0, 1])
        checking = (steps - 1 - step) % STEPS_PER_CHECK == 0 or speed > SPEED_UP * record
        if checking:
            record = max(record, speed)
            _copy(state[0], origin)
            _copy(force[0], origin_force)
            for half in range(2):
                begin = time + half * h / 2
                _step(net, past, work, state, one_field, controlled, begin, h / 2, work.drift[1])
            _copy(state[0], halved)
            _copy(origin, state[0])
            _copy(origin_force, force[0])
        if recording:
            remember(net, past, state, force, fields, AT_START)
        _step(net, past, work, state, fields, controlled, time, h, work.drift[0])
        if recording:
            remember(net, past, state, force, fields, AT_END)
            past.cursors[STORED] += 1
            past.times[past.cursors[STORED]] = time + h
        if checking:
            error = max(error, _distance(state[0], halved))
        if (step + 1) * len(out) % steps == 0 and len(out):
            sample = (step + 1) * len(out) // steps - 1
            for field in range(out.shape[1]):
                for row in range(out.shape[2]):
                    for node in range(len(position)):
                        out[sample, field, row, node] = state[field, row, position[node]]
    return error
