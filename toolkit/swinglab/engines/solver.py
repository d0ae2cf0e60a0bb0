"""Which engine does the work, how exactly, and where."""

import os
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

from swinglab.engines.jitc.modules import CompilerError, compiled_module, missing_tool
from swinglab.engines.run import Run
from swinglab.models.check import check_system
from swinglab.models.feedback import Feedback
from swinglab.models.state import State
from swinglab.models.system import System
from swinglab.settings.docstrings import documented
from swinglab.settings.shared import SOLVER
from swinglab.support.defaults import ENGINES, MOST_WORKERS, TOLERANCE, TOLERANCE_RANGE
from swinglab.support.errors import InputError, require_choice, require_count
from swinglab.support.progress import notice

# With more variables, a control run would keep jitc busy for minutes.
LARGEST_AUTOMATIC_JITC = 3000


@documented(*SOLVER)
@dataclass(frozen=True)
class Solver:
    """Which engine integrates the equations, how exactly, and on which cores.

    Every study takes a solver as its argument `solver`, where the name of an engine stands for a
    solver with that engine. Only `engine` and `tolerance` affect the numbers. Each argument is also
    an attribute.

    The engine "jitc" compiles the equations with jitcode and jitcdde, and controls the error of
    every step. The engine "batch" needs no C compiler, and checks its error on a sample of the
    steps. "auto" gives all work to batch, and says so, if there is no working C compiler or the
    system has more than 3000 variables.

    Args:
        engine: {engine}
        tolerance: {tolerance} The same number bounds the error of the frequencies in rad/s.
        workers: {workers}
        scheduler: {scheduler}

    Raises:
        InputError: If the engine is unknown, the tolerance is not between 1e-12 and 0.01, or
            `workers` is not a whole number from 1 to 4096.

    References:
        G. Ansmann, "Efficiently and easily integrating differential equations with JiTCODE,
        JiTCDDE, and JiTCSDE", Chaos 28, 043116 (2018).

        The batch engine integrates the swing equation with the splitting of S. Blanes and P. C.
        Moan, J. Comput. Appl. Math. 142, 313 (2002).

    Examples:
        >>> import swinglab
        >>> solver = swinglab.Solver("batch", tolerance=1e-8, workers=1)
        >>> result = swinglab.simulate("synthetic:10", coupling=300, duration=20, solver=solver)
        >>> result.attrs["engine"], result.attrs["tolerance"]
        ('batch', 1e-08)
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
        """The number of cores to use: `workers`, or else all that this process may run on."""
        if self.workers is None and hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return self.workers or os.cpu_count() or 1

    def for_volume(self) -> "Solver":
        """Choose the engine for sweeps, searches, ensembles and spectra of several exponents.

        Returns:
            This solver, with "batch" in place of "auto".
        """
        return replace(self, engine="batch") if self.engine == "auto" else self

    def for_single_run(self, system: System) -> "Solver":
        """Choose the engine for a single simulation or control step. That may compile the model.

        Args:
            system: The `System` to integrate.

        Returns:
            This solver, with "jitc" in place of "auto" if that engine can take the system, and with
            "batch" if it cannot.
        """
        return replace(self, engine=_automatic(system)) if self.engine == "auto" else self

    def expects_jitc(self, system: System) -> bool:
        """Tell whether single runs will go to the jitc engine, without compiling anything.

        Args:
            system: The `System` to integrate.

        Returns:
            True if they will, provided that the C compiler works.
        """
        return self.engine == "jitc" or (self.engine == "auto" and not _plain_obstacle(system))

    def for_job(self) -> "Solver":
        """Choose the settings for one of many jobs that run in parallel.

        Returns:
            This solver with one core, no scheduler, and "batch" in place of "auto".
        """
        return replace(self.for_volume(), workers=1, scheduler=None)

    def start(
        self, system: System, coupling: float, state: State, feedback: Feedback | None = None
    ) -> Run:
        """Begin a trajectory at time 0. The studies call this; for a time series use `simulate`.

        Args:
            system: The `System` to integrate.
            coupling: The coupling K, in MW.
            state: The `State` at time 0.
            feedback: The control, as `Protocol.feedback` returns it. By default, there is no
                control.

        Returns:
            The run. Its method `advance` integrates up to a time in s, and its attributes `time`
            and `state` say where it is.

        Raises:
            InputError: If the system or the coupling is not valid.
        """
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
