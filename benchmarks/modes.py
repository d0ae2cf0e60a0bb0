"""The time and memory that ten roots take, with nine nodes under the paper's control.

python benchmarks/modes.py [GRID ...]
"""

import resource
import subprocess
import sys
import time

import numpy as np
from problem import hardware, print_row, use_one_core

import swinglab


def measure(grid: str) -> None:
    """The controlled nodes have the most power per line, and so are the likeliest to unlock."""
    begun = time.perf_counter()
    system = swinglab.build_system(grid)
    nodes = system.grid.ids_at(np.argsort(-np.abs(system.power_mw) / system.strength)[:9])
    result = swinglab.modes(system, control=nodes)
    seconds = time.perf_counter() - begun
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    print_row([grid, seconds, round(megabytes), bool(result.attrs["certain"])])


use_one_core()
if sys.argv[1:2] == ["--one"]:
    measure(sys.argv[2])
else:
    print(hardware(), end="\n\n")
    print_row(["Grid", "Seconds, with the imports and reading", "MB", "Certain"])
    print_row(["---"] * 4)
    swinglab.modes("synthetic:10", control=["1"])  # compiles the kernel, once
    for name in sys.argv[1:] or ("germany", "europe"):
        subprocess.run([sys.executable, __file__, "--one", name], check=True)
