"""Which engine does the work, how exactly, and where."""

import os
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

from swinglab.engines.jitc.modules import CompilerError, compiled_module, missing_tool
from swinglab.engines.run import Run
from swinglab.models.feedback import Feedback
from swinglab.models.state import State
from swinglab.models.system import System, check_system
from swinglab.support.defaults import ENGINES, MOST_WORKERS, TOLERANCE, TOLERANCE_RANGE
from swinglab.support.errors import InputError, require_choice, require_count
from swinglab.support.progress import notice

# With more variables, a control run would keep jitc busy for minutes.
LARGEST_AUTOMATIC_JITC = 3000


@dataclass(frozen=True)
class Solver:
    """How to compute. Only `engine` and `tolerance` affect the numbers.

    Attributes:
        engine: "jitc", "batch", or "auto": jitc for single runs and batch for volume.
        tolerance: the absolute error allowed in one step, in rad and rad/s.
        workers: how many cores to use; all by default.
        scheduler: the address of a dask scheduler that takes the independent jobs.
    """

    engine: str = "auto"
    tolerance: float = TOLERANCE
    workers: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        require_choice("engine", self.engine, ENGINES)
        low, high = TOLERANCE_RANGE
        if not low <= self.tolerance <= high:
            raise InputError(f"The tolerance is {self.tolerance}. Give one from {low} to {high}.")
        if self.workers is not None:
            require_count("number of workers", self.workers, most=MOST_WORKERS)

    @property
    def cores(self) -> int:
        if self.workers is None and hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return self.workers or os.cpu_count() or 1

    def for_volume(self) -> "Solver":
        """The solver for sweeps, spectra of several exponents, searches and ensembles."""
        return replace(self, engine="batch") if self.engine == "auto" else self

    def for_single_run(self, system: System) -> "Solver":
        """The solver for the run that a person looks at."""
        return replace(self, engine=_automatic(system)) if self.engine == "auto" else self

    def expects_jitc(self, system: System) -> bool:
        """Whether single runs will go to jitc, as far as can be told without compiling."""
        return self.engine == "jitc" or (self.engine == "auto" and not _plain_obstacle(system))

    def for_job(self) -> "Solver":
        """The solver inside one of many parallel jobs."""
        return replace(self.for_volume(), workers=1, scheduler=None)

    def start(
        self, system: System, coupling: float, state: State, feedback: Feedback | None = None
    ) -> Run:
        check_system(system)
        if self.for_single_run(system).engine == "jitc":
            from swinglab.engines.jitc.run import JitcRun

            return JitcRun(system, coupling, state, feedback, self.tolerance)
        from swinglab.engines.batch.run import BatchRun

        return BatchRun(system, coupling, state, feedback, self.tolerance, self.cores)


def as_solver(source: Solver | str) -> Solver:
    """A solver as it is, or an engine's name with default settings."""
    return source if isinstance(source, Solver) else Solver(source)


_chosen: WeakKeyDictionary[System, str] = WeakKeyDictionary()


def _automatic(system: System) -> str:
    if system not in _chosen:
        if obstacle := _obstacle_to_jitc(system):
            notice(f"Using the batch engine throughout: {obstacle}.")
        _chosen[system] = "batch" if obstacle else "jitc"
    return _chosen[system]


def _plain_obstacle(system: System) -> str | None:
    if tool := missing_tool():
        return f"jitc needs {tool}, which this machine lacks"
    if system.dimension > LARGEST_AUTOMATIC_JITC:
        return f"jitc would take minutes on {system.grid.size} nodes"
    return None


def _obstacle_to_jitc(system: System) -> str | None:
    if obstacle := _plain_obstacle(system):
        return obstacle
    try:
        compiled_module(system, retry=False)
    except CompilerError:
        return "the C compiler that jitc needs does not work (--engine jitc tries it again)"
    return None
