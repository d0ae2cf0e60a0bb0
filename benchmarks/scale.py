"""How time and memory grow with the grid, and how near the kernel is to the processor's limit.

python benchmarks/scale.py [GRID ...]
"""

import re
import sys
import tracemalloc

from problem import best_time, hardware, multiply_add_time, print_row, use_one_core

import swinglab
from swinglab.engines.batch import generating
from swinglab.engines.batch.run import BatchRun
from swinglab.engines.batch.schemes import DRIFTS
from swinglab.engines.batch.vectors import LANES
from swinglab.models.state import random_state
from swinglab.support.defaults import TOLERANCE

COUPLING, DURATION = 817.0, 20.0
STEP, STEPS = 0.02, 256
# Vector operations per block of eight nodes: sine and cosine, the force, the kick and drift.
OPERATIONS_PER_BLOCK = 20 + 4 + 3


def measure(grid: str) -> None:
    system = swinglab.build_system(grid)
    state, lines = random_state(system), len(system.grid.lines)
    tracemalloc.start()
    run = BatchRun(system, COUPLING, state, None, TOLERANCE)
    run.advance(1.0)
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    seconds = best_time(lambda: run.advance(run.time + DURATION), repeats=3) / DURATION
    marching = best_time(run._bundles[0].march, False, False, 0.0, STEP, STEPS, run._no_samples)
    per_force = marching / STEPS / len(DRIFTS)
    cells = [
        1e3 * seconds,
        1e6 * seconds / lines,
        1e6 * per_force,
        megabytes,
        1e6 * megabytes / lines,
    ]
    print_row([grid, system.grid.size, lines, *cells])


def inspect_kernel() -> None:
    """Of the first function that was generated, which is that of `kuramoto`."""
    assembly = generating.assembly(next(iter(generating.engines)))
    kinds = re.findall(r"\bv?(?:fn?m(?:add|sub)\d+|add|sub|mul)([ps])d\b", assembly)
    vector, scalar = kinds.count("p"), kinds.count("s")
    print(f"\nx86 arithmetic in the force and its tangent: {vector} vector, {scalar} scalar")
    per_operation = multiply_add_time()
    floor = per_operation * OPERATIONS_PER_BLOCK * swinglab.load_grid().size / LANES
    print(f"One 8-wide multiply-add takes {1e9 * per_operation:.2f} ns, so the arithmetic of one")
    print(f"force on germany takes at least {1e6 * floor:.2f} µs, before any neighbour is fetched.")


use_one_core()
print(hardware(), end="\n\n")
headings = ["ms per simulated s", "µs per line", "µs per force", "MB", "bytes per line"]
print_row(["Grid", "Nodes", "Lines", *headings])
print_row(["---"] * 8)
swinglab.simulate("synthetic:10", coupling=COUPLING, duration=1, solver="batch")
for name in sys.argv[1:] or ("germany", "europe", "synthetic:50000"):
    measure(name)
inspect_kernel()
