"""Generated kernels beside those of another checkout, such as a release with hand-written ones.

    git worktree add ../released b356af4
    python benchmarks/release.py ../released

Here a user's copy of each model runs, and there the built-in one, from the same state at the same
tolerance. The two take turns on one core, and each is judged by its best turn.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from problem import COUPLINGS, Problem, hardware, print_row, use_one_core

import swinglab

TURNS, DURATION = 40, 50.0
TANGENTS = (0, 1, 13)
FIRST_RUN = """
import sys, time
begun = time.perf_counter()
import swinglab
text = swinglab.Model.load("droop").text.replace("- voltage -", "- voltage ** 3 -")
system = swinglab.build_system("germany", model=swinglab.Model(text))
swinglab.simulate(system, coupling=2000, duration=1, solver=sys.argv[1])
print(time.perf_counter() - begun)
"""


def serve(folder: Path) -> None:
    """Time one run for each line of the standard input."""
    systems = {}
    for model in COUPLINGS:
        is_generated = hasattr(swinglab, "Model")
        used = swinglab.Model(swinglab.Model.load(model).text + "\n") if is_generated else model
        systems[model] = swinglab.build_system("germany", model=used)
    for line in sys.stdin:
        model, count = line.split()
        state, random = swinglab.State(*np.load(folder / f"{model}.npy")), np.random.default_rng(0)
        vectors = random.normal(size=(int(count), *systems[model].shape))
        begun = time.perf_counter()
        run = swinglab.Solver("batch", workers=1).start(systems[model], COUPLINGS[model], state)
        if len(vectors):
            run.add_tangents(vectors, random)
        run.advance(DURATION)
        print(time.perf_counter() - begun, flush=True)


def compare(other: Path, folder: Path) -> None:
    for model in COUPLINGS:
        np.save(folder / f"{model}.npy", Problem.on("germany", model).state.values)
    search = os.pathsep.join([str(other.resolve() / "toolkit"), os.environ.get("PYTHONPATH", "")])
    line, pipes = [sys.executable, __file__, str(folder), "--serve"], subprocess.PIPE
    with (
        subprocess.Popen(line, stdin=pipes, stdout=pipes, text=True) as ours,
        subprocess.Popen(
            line, stdin=pipes, stdout=pipes, text=True, env=os.environ | {"PYTHONPATH": search}
        ) as theirs,
    ):

        def ask(server: subprocess.Popen[str], job: str) -> float:
            print(job, file=server.stdin, flush=True)
            return float(server.stdout.readline())

        print_row(["Model", "Tangent vectors", "Other (ms)", "A user's copy (ms)", "Ratio"])
        print_row(["---"] * 5)
        for model in COUPLINGS:
            for count in TANGENTS:
                turns = [[ask(s, f"{model} {count}") for s in (theirs, ours)] for _ in range(TURNS)]
                old, new = 1e3 * np.min(turns, axis=0)
                print_row([model, count, float(old), float(new), float(new / old)])


def first_runs() -> None:
    for engine in ("batch", "jitc"):
        with tempfile.TemporaryDirectory() as cache:
            line, environment = [sys.executable, "-c", FIRST_RUN, engine], {"SWINGLAB_CACHE": cache}
            seconds = float(subprocess.check_output(line, env=os.environ | environment))
        print(f"A new model's first run on {engine}, with an empty cache: {seconds:.1f} s")


parser = argparse.ArgumentParser(description="Time generated kernels beside another checkout's.")
parser.add_argument("folder", type=Path, help="the other checkout")
parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
arguments = parser.parse_args()
use_one_core()
if arguments.serve:
    serve(arguments.folder)
else:
    print(hardware(), end="\n\n")
    with tempfile.TemporaryDirectory() as scratch:
        compare(arguments.folder, Path(scratch))
    first_runs()
