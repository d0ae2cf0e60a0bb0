"""Kicks in lanes beside heyoka's batch mode, and beside the processor's limit.

    pip install --only-binary heyoka heyoka
    python benchmarks/ensemble.py

The grids and kicks are those of `waiting.py`. heyoka gets the loosest tolerance at which the state
20 s after a kick is within 10⁻³ of a tight run, and `batch` keeps its default.
"""

import numpy as np
import peers
from problem import (
    CHECK_TIME,
    Problem,
    best_time,
    hardware,
    multiply_add_time,
    print_row,
    use_one_core,
)

import swinglab
from swinglab.analysis.transient.certificate import Certificate
from swinglab.engines.batch.ensemble.kicks import follow_kicks
from swinglab.engines.batch.ensemble.lanes import STEPS_PER_ROUND
from swinglab.engines.batch.run import LONGEST_SPLITTING_STEP
from swinglab.engines.batch.schemes import DRIFTS
from swinglab.engines.batch.vectors import LANES
from swinglab.engines.stiffness import fastest_rate
from swinglab.support.defaults import TOLERANCE

COUPLING, REACH, WAITS, KICKS = 9.0, 15.0, (400.0, 100.0), 400
HEYOKA_KICKS, HEYOKA_TOLERANCES = 6, [10.0**-power for power in range(4, 13)]
# Vector operations for one node: sine and cosine, the force, the kick and drift; and for a line.
PER_NODE, PER_LINE = 20 + 4 + 3, 4


def heyoka_time(problem: Problem) -> tuple[float, float]:
    """For one kick over the whole time, and the error of `batch` by the same measure."""

    def reached(tolerance: float) -> np.ndarray:
        run = swinglab.Solver("batch", tolerance).start(problem.system, COUPLING, problem.state)
        run.advance(CHECK_TIME)
        return run.state.values.ravel()

    prepare, truth = peers.heyoka_peer(problem, LANES), reached(1e-11)
    for tolerance in HEYOKA_TOLERANCES:
        run = prepare(tolerance)
        if np.abs(run(CHECK_TIME) - truth).max() <= 1e-3:
            seconds = best_time(run, sum(WAITS), repeats=2) / LANES
            return seconds, float(np.abs(reached(TOLERANCE) - truth).max())
    raise RuntimeError("No tolerance is tight enough.")


def measure(size: int) -> None:
    random = np.random.default_rng(0)
    power = random.permutation(np.resize([1.0, -1.0], size))
    system = swinglab.build_system(f"synthetic:{size}", power=power, damping=0.1, per_unit=True)
    rest = swinglab.synchronous_state(system, COUPLING)
    nodes = random.integers(size, size=KICKS)
    jumps = random.uniform(-1, 1, (KICKS, 2)) * (np.pi, REACH)
    trap = Certificate(system, COUPLING, rest).trap()
    endless = trap._replace(barrier=0.0, near=-1.0)

    def ours(stop_rule: object, kicks: np.ndarray) -> float:
        job = (system, COUPLING, stop_rule, nodes, kicks, WAITS, REACH, TOLERANCE)
        return best_time(follow_kicks, *job, repeats=3) / KICKS

    theirs = []
    for node, (phase, frequency) in zip(nodes[:HEYOKA_KICKS], jumps, strict=False):
        _, state = swinglab.Kick(system.grid.ids[node], frequency, phase).strike(system, rest)
        theirs.append(heyoka_time(Problem(system, COUPLING, state)))
    peer, error = np.mean(theirs, axis=0)[0], np.median(theirs, axis=0)[1]

    # Without a kick every step is the longest, so their number is known.
    steps = sum(WAITS) * fastest_rate(system, COUPLING, rest.values, None) / LONGEST_SPLITTING_STEP
    forces = steps * len(DRIFTS) * (STEPS_PER_ROUND + 2) / STEPS_PER_ROUND
    operations = (PER_NODE * size + PER_LINE * len(system.grid.lines)) / LANES
    above_limit = ours(endless, 0 * jumps) / (forces * operations * multiply_add_time())
    times = 1e3 * peer, 1e3 * ours(endless, jumps), 1e3 * ours(trap, jumps)
    print_row([size, *map(float, (*times, error, above_limit))])


use_one_core()
print(hardware(), end="\n\n")
headings = ["heyoka (ms a kick)", "Lanes, to the end", "Lanes, stopping", "Median error of batch"]
print_row(["Nodes", *headings, "Time over the arithmetic's"])
print_row(["---"] * 6)
for nodes in (20, 100):
    measure(nodes)
