"""The upsweep of a scenario over many seeds, without its Lyapunov runs."""

import math
from collections.abc import Callable, Iterator
from dataclasses import fields
from typing import TypeVar

from swinglab.analysis.sweep import SweepPoint, SweepSettings, carry_through
from swinglab.engines.jobs import run_jobs
from swinglab.engines.solver import Solver
from swinglab.grids.grid import Grid
from swinglab.models.state import random_state
from swinglab.models.system import System
from swinglab.scenarios.scenario import Scenario
from swinglab.studies.sweep.ratios import without_ratios
from swinglab.support.checkpoint import Checkpoint
from swinglab.support.progress import muted

T = TypeVar("T")
Reader = Callable[[System, Iterator[SweepPoint]], T]


def system_of(study: Scenario, grid: Grid, seed: int) -> System:
    return study.changed(system={"seed": seed}).system(grid)


def over_seeds(
    read: Reader[T],
    study: Scenario,
    grid: Grid,
    seeds: range,
    solver: Solver,
    checkpoint: Checkpoint,
) -> list[T]:
    """What `read` makes of each seed's upsweep, which is computed only as far as it is read."""
    jobs = [(read, system_of(study, grid, seed), study, solver.for_job()) for seed in seeds]
    return run_jobs("Upsweeps", _read_one, jobs, solver, checkpoint)


def _read_one(read: Reader[T], system: System, study: Scenario, solver: Solver) -> T:
    given = without_ratios(system, study.table("sweep"))
    names = given.keys() & {field.name for field in fields(SweepSettings)}
    settings = SweepSettings(**{name: given[name] for name in names})
    couplings, first = settings.couplings(system), random_state(system)
    with muted():
        return read(system, carry_through(system, couplings, first, settings, solver))


def first_synchronous(system: System, upsweep: Iterator[SweepPoint]) -> float:
    """The coupling at which the last node locks; infinite if the sweep ends before."""
    return next((point.coupling for point in upsweep if point.profile.synchronized), math.inf)
