"""The jobs that people wait for, beside another checkout such as a release.

    git worktree add ../released b356af4
    python benchmarks/waiting.py ../released [kicks] [commands] [memory]

The two take turns, each in a new process with a cache of its own, and the shortest of each one's
times counts, since a shared machine only ever adds to them. `kicks` follows the protocol of
Nauck et al.: synthetic grids with P = ±1, α = 0.1 and K = 9, and kicks of up to 15 rad/s that are
followed for 500 s.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from problem import hardware, print_row

HERE = Path(__file__).resolve().parents[1]
GRIDS, KICKS_PER_GRID = 3, 1000
COMMANDS = {
    "control": ["control"],
    "screen": ["screen"],
    "tune": ["tune"],
    "basin": ["basin", "--samples", "20"],
}
# The release has no per-unit systems, so this inertia makes u = 1. Its averaging window is fixed,
# at 167 s for this damping.
KICKING = """
import dataclasses, json, math, os, sys, time
import numpy as np, swinglab
size, grids, samples = map(int, sys.argv[1:])
os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
options = dict(coupling=9, max_frequency=15, settle=333)
options["solver"] = swinglab.Solver("batch", workers=1)
seconds, shares = 0, []
for seed in range(grids):
    grid = swinglab.load_grid(f"synthetic:{size}", seed=seed)
    power = np.random.default_rng(seed).permutation(np.resize([1.0, -1.0], size))
    grid = dataclasses.replace(grid, power_mw=power)
    system = swinglab.build_system(grid, power="real", damping=0.1, inertia=1e4 / math.pi)
    swinglab.basin(system, nodes=["1"], samples=1, **options)
    begun = time.perf_counter()
    result = swinglab.basin(system, samples=samples, **options)
    seconds += time.perf_counter() - begun
    shares.append([float(result[name].mean()) for name in ("stability", "survivability")])
print(json.dumps([seconds / (grids * size * samples), *np.mean(shares, axis=0)]))
"""


class Checkout:
    def __init__(self, folder: Path, scratch: Path) -> None:
        self._scratch = Path(tempfile.mkdtemp(dir=scratch))
        for name in ("data", "resources"):
            (self._scratch / f"swinglab_{name}").symlink_to(folder.resolve() / name)
        self._path = os.pathsep.join([str(folder.resolve() / "toolkit"), str(self._scratch)])

    def empty_cache(self) -> None:
        shutil.rmtree(self._scratch / "cache", ignore_errors=True)

    def run(self, *arguments: object) -> tuple[float, float, str]:
        """Python's wall time in s, its peak memory in MB, and what it printed."""
        variables = {"PYTHONPATH": self._path, "SWINGLAB_CACHE": str(self._scratch / "cache")}
        begun = time.perf_counter()
        with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as printed:
            line, environment = [sys.executable, *map(str, arguments)], os.environ | variables
            environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has bytecode
            with subprocess.Popen(
                line, cwd=folder, env=environment, stdout=printed, stderr=subprocess.DEVNULL
            ) as process:
                _, status, usage = os.wait4(process.pid, 0)
            if status:
                raise SystemExit(f"This failed: {' '.join(line)}")
            printed.seek(0)
            return time.perf_counter() - begun, usage.ru_maxrss / 1e3, printed.read()

    def command(self, *words: str, cold: bool = False) -> tuple[float, dict]:
        if cold:
            self.empty_cache()
        seconds, _, printed = self.run("-m", "swinglab", *words, "--json")
        return seconds, json.loads(printed)


def heading(*cells: str) -> None:
    print()
    print_row(cells)
    print_row(["---"] * len(cells))


def in_turns(job: Callable[..., Any], both: tuple[Checkout, Checkout], *words: Any) -> list[Any]:
    """For each checkout, the outcome of its quickest run. An outcome begins with its time."""
    turns = [[job(checkout, *words) for checkout in both] for _ in range(arguments.turns)]
    return [min(own, key=lambda outcome: outcome[0]) for own in zip(*turns, strict=True)]


def kick(checkout: Checkout, size: int) -> list[float]:
    return json.loads(checkout.run("-c", KICKING, size, GRIDS, KICKS_PER_GRID // size)[2])


def kicks(other: Checkout, ours: Checkout) -> None:
    heading("Nodes", "Other (ms a kick)", "Ours", "Faster by", "Stability", "Survivability")
    for size in (20, 100):
        old, new = in_turns(kick, (other, ours), size)
        shares = (f"{a:.4f} and {b:.4f}" for a, b in zip(old[1:], new[1:], strict=True))
        print_row([size, 1e3 * old[0], 1e3 * new[0], old[0] / new[0], *shares])


def commands(other: Checkout, ours: Checkout) -> None:
    heading("Command", "Other (s)", "Ours (s)", "Faster by")
    (old, _), (new, _) = in_turns(partial(Checkout.command, cold=True), (other, ours), "control")
    print_row(["control, empty cache", old, new, old / new])
    for checkout in (other, ours):  # a kernel's first use compiles it
        checkout.command("basin", "synthetic:10", "--samples", "1")
        checkout.command("tune", "--coupling", "675", "--gains", "10", "--delays", "4")
    for name, words in COMMANDS.items():
        (old, before), (new, after) = in_turns(Checkout.command, (other, ours), *words)
        print_row([name, old, new, old / new])
    for measure, key in (("stability", "interval"), ("survivability", "survivability_interval")):
        (low, high), shares = np.transpose(before[key]), np.array(after[measure])
        inside, same = (low <= shares) & (shares <= high), shares == before[measure]
        print(
            f"{measure}: {inside.sum()} of {len(low)} in the other's interval, {same.sum()} equal"
        )


def memory(_: Checkout, ours: Checkout) -> None:
    heading("Job", "Kicks", "Seconds", "MB")
    ours.command("basin", "synthetic:10", "--samples", "1")
    for grids, samples in ((0, 1000), (0, 10_000), (4, 250), (40, 250)):
        words = [
            "basin",
            "synthetic:20",
            "--samples",
            samples,
            *(["--grids", grids] if grids else []),
        ]
        seconds, megabytes, _ = ours.run("-m", "swinglab", *words)
        print_row([f"{grids or 1} grids", 20 * samples * (grids or 1), seconds, round(megabytes)])


PARTS = {"commands": commands, "kicks": kicks, "memory": memory}
parser = argparse.ArgumentParser(description="Time whole jobs beside another checkout.")
parser.add_argument("folder", type=Path, help="the other checkout")
parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
parser.add_argument("--turns", type=int, default=2, help="how often each job runs")
arguments = parser.parse_args()
print(hardware())
with tempfile.TemporaryDirectory() as scratch:
    both = Checkout(arguments.folder, Path(scratch)), Checkout(HERE, Path(scratch))
    for part in arguments.parts or PARTS:
        PARTS[part](*both)
