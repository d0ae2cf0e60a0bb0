"""The states and the timing rules that the engine benchmarks share."""

import os
import platform
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import swinglab
from swinglab.support.arrays import Floats

# Couplings in MW at which the default seed's upsweep of `germany` has solitary nodes.
COUPLINGS = {"kuramoto": 817.0, "machine": 2200.0}
CHECK_TIME, ALLOWED_ERROR = 20.0, 1e-3
TIMED_DURATION, REPEATS = 100.0, 5
TOLERANCES = [10 ** (-exponent / 4) for exponent in range(8, 48)]


@dataclass(frozen=True)
class Problem:
    system: swinglab.System
    coupling: float
    state: swinglab.State

    @classmethod
    def on(cls, grid: str, model: str = "kuramoto") -> "Problem":
        system, coupling = swinglab.build_system(grid, model=model), COUPLINGS[model]
        point = swinglab.operating_point(system, coupling=coupling, solver="batch")
        return cls(system, coupling, point.state)

    @property
    def start(self) -> Floats:
        return self.state.values.ravel()

    def fastest(self, count: int) -> list[int]:
        return np.argsort(-np.abs(self.state.frequency))[:count].tolist()


def timed(work: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    begun = time.perf_counter()
    result = work(*arguments)
    return time.perf_counter() - begun, result


def best_time(work: Callable[..., Any], *arguments: Any, repeats: int = REPEATS) -> float:
    return min(timed(work, *arguments)[0] for _ in range(repeats))


def loosest(
    state_at: Callable[[float, float], Floats], truth: Floats, allowed: float = ALLOWED_ERROR
) -> tuple[float, float]:
    """The loosest tolerance at which `state_at(tolerance, time)` is good enough, and its error."""
    for tolerance in TOLERANCES:
        error = float(np.abs(state_at(tolerance, CHECK_TIME)[: len(truth)] - truth).max())
        if error <= allowed:
            return tolerance, error
    raise RuntimeError("No tolerance is tight enough.")


def multiply_add_time() -> float:
    """The seconds that one 8-wide multiply-add takes, among independent ones."""
    import numba

    from swinglab.engines.batch.simd import fma, load, store

    rounds = 1_000_000

    @numba.njit
    def multiply_and_add(values: Floats) -> None:
        a, b, c, d = load(values, 0), load(values, 8), load(values, 16), load(values, 24)
        e, f, g, h = load(values, 32), load(values, 40), load(values, 48), load(values, 56)
        for _ in range(rounds):
            a, b, c, d = fma(a, 0.5, 1.0), fma(b, 0.5, 1.0), fma(c, 0.5, 1.0), fma(d, 0.5, 1.0)
            e, f, g, h = fma(e, 0.5, 1.0), fma(f, 0.5, 1.0), fma(g, 0.5, 1.0), fma(h, 0.5, 1.0)
        for place, total in enumerate((a, b, c, d, e, f, g, h)):
            store(values, 8 * place, total)

    return best_time(multiply_and_add, np.arange(64.0)) / rounds / 8


def use_one_core() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def hardware() -> str:
    processors = Path("/proc/cpuinfo")
    lines = processors.read_text().splitlines() if processors.exists() else []
    names = (line.split(":")[1].strip() for line in lines if line.startswith("model name"))
    name = next(names, platform.processor())
    return f"{name}, {os.cpu_count()} cores, Python {platform.python_version()}"


def print_row(cells: Iterable[object]) -> None:
    texts = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("| " + " | ".join(texts) + " |", flush=True)
