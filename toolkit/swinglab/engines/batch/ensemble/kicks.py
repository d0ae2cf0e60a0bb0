"""Setting the ensemble kernel up for one system, and running kicks through it."""

import numpy as np

from swinglab.engines.batch.bundle import Problem, workspace
from swinglab.engines.batch.control import NO_CONTROL
from swinglab.engines.batch.ensemble import lanes
from swinglab.engines.batch.ensemble.lanes import Kicks, Rules, Scratch, run_rounds
from swinglab.engines.batch.forces import ensemble_call
from swinglab.engines.batch.generating import aligned_zeros
from swinglab.engines.batch.history import NO_HISTORY
from swinglab.engines.batch.run import STRETCH_WORK, scheme_of
from swinglab.engines.batch.vectors import LANES
from swinglab.engines.run import LARGEST_RATE
from swinglab.engines.stiffness import fastest_rate
from swinglab.engines.trap import Trap
from swinglab.models.system import System
from swinglab.support.arrays import Floats, Indices, Mask
from swinglab.support.defaults import TOLERANCE
from swinglab.support.progress import poll

# At the default tolerance, few first steps fail in which the kicked node turns this far.
FIRST_TURN = 2.0


def follow_kicks(
    system: System,
    coupling: float,
    trap: Trap,
    nodes: Indices,
    jumps: Floats,
    waits: tuple[float, float],
    limit: float,
    tolerance: float,
) -> tuple[Mask, Mask]:
    """Kick the synchronous state at each of `nodes`, by a row of `jumps` in phase and frequency.

    Returns for each kick whether the grid ends in step and whether every |ω| stays within the
    `limit`; and which kicks are decided at all. `waits` are the settling and the averaging time.
    """
    rate = fastest_rate(system, coupling, trap.rest, None)
    if not rate < LARGEST_RATE:
        return np.zeros((len(nodes), 2), dtype=bool), np.zeros(len(nodes), dtype=bool)
    problem, size = Problem.of(system, coupling, None), system.grid.size
    position, order = problem.layout.position, np.argsort(problem.layout.position)
    constants = _in_all_lanes(problem.constants[:, :size])
    model = ensemble_call(
        problem.program, constants, problem.layout, problem.lines, with_phase=not problem.splits
    )
    friction = _in_all_lanes(problem.friction[: size if np.ptp(problem.friction) else 1])
    state = _in_all_lanes(trap.rest[None, :, order])
    work = workspace(model.generated, NO_CONTROL, NO_HISTORY, problem.splits, friction, state)

    scheme, longest = scheme_of(problem)
    first_turn = FIRST_TURN * (tolerance / TOLERANCE) ** (1 / (scheme + 1))
    rules = Rules(
        settle=float(waits[0]),
        end=float(sum(waits)),
        limit=float(limit),
        tolerance=float(tolerance),
        order=scheme,
        fastest_rate=rate,
        longest_step=longest / rate,
        first_turn=first_turn,
        is_smooth=problem.program.is_smooth,
    )
    arranged = trap._replace(
        rest=trap.rest[:, order].copy(),
        lines=np.ascontiguousarray(position[trap.lines]),
        response=trap.response[order],
    )
    verdicts, survivals, taken = (np.zeros(n, dtype=np.intp) for n in (len(nodes), len(nodes), 1))
    # The hardest kicks run longest. Taken first, they leave few lanes idle at the end.
    queue = np.argsort(-np.abs(jumps[:, 1]), kind="stable")
    kicks = Kicks(position[nodes[queue]], jumps[queue].copy("C"), verdicts, survivals, taken)
    scratch = _scratch(state[0], len(trap.lines))
    rounds = max(STRETCH_WORK // (lanes.STEPS_PER_ROUND * state.shape[-1]), 1)
    while not run_rounds(work, state, arranged, rules, kicks, scratch, rounds):
        poll()
    verdicts, survivals = np.array([verdicts, survivals])[:, np.argsort(queue)]
    return np.column_stack([verdicts == lanes.IN_STEP, survivals == 1]), verdicts != lanes.UNDECIDED


def _in_all_lanes(values: Floats) -> Floats:
    repeated = aligned_zeros(*values.shape[:-1], LANES * values.shape[-1])
    repeated[:] = np.repeat(values, LANES, axis=-1)
    return repeated


def _scratch(state: Floats, lines: int) -> Scratch:
    each, width = np.zeros(LANES, dtype=lanes.LANE), state.shape[1]
    each["kick"] = lanes.IDLE
    return Scratch(
        lanes=each,
        steps=np.zeros(LANES),
        speeds=np.zeros(LANES),
        bounds=np.zeros(LANES),
        errors=np.zeros(2 * LANES),
        saved=aligned_zeros(*state.shape),
        before=aligned_zeros(3, width),
        hull=aligned_zeros(5, width),
        extremes=aligned_zeros(2, LANES * lines),
        offsets=np.zeros(width // LANES),
        parents=np.zeros(width // LANES, dtype=np.intp),
    )
