"""The kernel that Python calls: many equal steps, with samples and spot checks of the error."""

import math

from swinglab.engines.batch.compiling import EntryPoint, kernel
from swinglab.engines.batch.history import STORED
from swinglab.engines.batch.simd import largest, load, splat, widened
from swinglab.engines.batch.steps import Workspace, evaluate, record_phases, take_step, try_halves
from swinglab.engines.batch.vectors import LANES
from swinglab.equations.document import FREQUENCY, PHASE
from swinglab.support.arrays import Floats, Indices

# Errors grow with the frequencies, so a step is also checked when they pass their record by this
# factor. At the eighth order it allows the error to double between checks.
SPEED_UP = 1.08


@kernel
def _distance(first: Floats, second: Floats, nodes: int) -> float:
    furthest = 0.0
    for row in range(first.shape[0]):
        for i in range(nodes):
            distance = abs(first[row, i] - second[row, i])
            if math.isnan(distance):
                return math.inf
            furthest = max(furthest, distance)
    return furthest


@kernel
def _top_speed(frequency: Floats, nodes: int) -> float:
    top, whole = splat(1.0), nodes - nodes % LANES
    for i in range(0, whole, LANES):
        top = widened(top, load(frequency, i))
    fastest = largest(top)
    for i in range(whole, nodes):
        fastest = max(fastest, abs(frequency[i]))
    return fastest


@EntryPoint
def march(
    work: Workspace,
    state: Floats,
    controlled: bool,
    recording: bool,
    start: float,
    h: float,
    steps: int,
    steps_per_check: int,
    position: Indices,
    out: Floats,
) -> float:
    """Take `steps` steps, filling `out` at equal intervals; return the largest error of a step.

    The error is the distance to two half steps. It is taken at the first and the last step,
    regularly between, and whenever the nodes speed up.
    """
    fields, rates, past, nodes = state.shape[0], work.rates[0], work.past, len(position)
    never = fields < 0  # a literal False would make numba compile a kernel twice
    dense = recording and past.rows[-1] != PHASE
    halved, lengths = work.trial[2], splat(h)
    error = record = 0.0
    evaluate(work, state, fields, controlled, start, start + h / 2, rates)
    for step in range(steps):
        time = start + step * h
        speed = _top_speed(state[0, FREQUENCY], nodes)
        checking = (steps - 1 - step) % steps_per_check == 0 or speed > SPEED_UP * record
        if checking:
            record = max(record, speed)
            try_halves(work, state, controlled, time, h, lengths)
        if recording and not dense:
            record_phases(work, state, h, never)
        take_step(work, state, fields, controlled, time, h, lengths, work.drift[0], dense)
        if recording:
            if not dense:
                record_phases(work, state, h, recording)
            past.cursors[STORED] += 1
            past.times[past.cursors[STORED]] = time + h
        if checking:
            error = max(error, _distance(state[0], halved, nodes))
        if (step + 1) * len(out) % steps == 0 and len(out):
            sample = (step + 1) * len(out) // steps - 1
            for field in range(out.shape[1]):
                for row in range(out.shape[2]):
                    for node in range(nodes):
                        out[sample, field, row, node] = state[field, row, position[node]]
    return error
