"""Control steps on jitc that overlap, although each step's node follows from the one before.

Worker processes measure the spectra. This process meanwhile guesses the next node and runs its
window. A guess decides only what is computed early, so the numbers are those of `control_step`.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace

import numpy as np

from swinglab.analysis.lyapunov import SHORTEST_RUN, measure_spectrum
from swinglab.analysis.spectrum import Spectrum
from swinglab.cure.operating import OperatingPoint
from swinglab.cure.protocol import Protocol
from swinglab.cure.step import Step, control_step, run_window, with_spectrum
from swinglab.cure.strategies import Strategy
from swinglab.engines.jitc.modules import compiled_module, module_builder
from swinglab.engines.jobs import JobPool, job_pool
from swinglab.engines.solver import Solver
from swinglab.models.control_loop import ControlLoop
from swinglab.models.system import System
from swinglab.support.errors import InputError, SwinglabError
from swinglab.support.memo import arrays_in
from swinglab.support.progress import muted, task

# A user's function may keep a state, so it is never asked about a guess. A search has its own jobs.
FORESEEABLE = ("lyapunov", "frequency", "random")
# On a smaller grid the steps take less time than starting the workers.
FEWEST_NODES = 100
# The windows are computed one after another, and cannot keep more workers busy.
MOST_WORKERS = 3
# Each right guess allows one more step ahead, up to so many. A wrong one starts again from one.
MOST_STEPS_AHEAD = 4
# In s. The largest ξ of a regular state stands out by then; in chaos it takes longer.
GLANCE = 100.0

Estimate = Callable[[Step], Step]
"""Gives a window a spectrum that is good enough for a guess."""
Guess = Callable[[Sequence[Step], Estimate], tuple[str, ...] | None]
"""The nodes of the step that would follow these windows; None where the run would end."""


class Lookahead:
    """Stands in for `control_step` in a run of steps."""

    def __init__(self, pool: JobPool) -> None:
        self._pool, self._keys = pool, map(str, itertools.count())
        self._basis: object = None
        self._reach = 1
        self._windows: dict[Step, str] = {}
        """Those of the steps under way, in order, each with the key of its job."""
        self._spectra: dict[str, Spectrum | None] = {}
        self._estimates: dict[str, Spectrum] = {}

    def step(
        self,
        operating: OperatingPoint,
        controlled: tuple[str, ...],
        protocol: Protocol,
        solver: Solver,
        guess: Guess,
    ) -> Step:
        """This step. While it is under way, those that `guess` expects after it are begun."""
        if solver.for_single_run(operating.system).engine != "jitc":
            return control_step(operating, controlled, protocol, solver)

        def begin(nodes: tuple[str, ...]) -> Step:
            window = run_window(operating, nodes, protocol, solver)
            compiled_module(operating.system, tangents=1)  # here, where it can be stopped
            pool.submit(key := next(self._keys), _spectrum, operating, window, alone)
            self._windows[window] = key  # only now, since a job that was refused never finishes
            return window

        def estimate(window: Step) -> Step:
            key = self._windows[window]
            if not (self._spectra.get(key) or key in self._estimates):
                self._estimates[key] = _quick_spectrum(operating, window, solver)
            return replace(window, spectrum=self._spectra.get(key) or self._estimates[key])

        def begin_next() -> Step | None:
            # A step that fails says so when its turn comes.
            with suppress(SwinglabError), muted():
                if nodes := guess(list(self._windows), estimate):
                    return begin(nodes)
            return None

        pool, alone = self._pool, replace(solver, workers=1, scheduler=None)
        basis = (operating, arrays_in(operating), protocol, solver)
        due = next(iter(self._windows), None)
        if due is None or due.controlled != controlled or basis != self._basis:
            self._basis, self._windows, self._reach = basis, {}, 1
            due = begin(controlled)
        else:
            self._reach = min(self._reach + 1, MOST_STEPS_AHEAD)
        can_guess = True
        with task("Lyapunov exponents"):
            self._collect(leave=len(pool))
            while self._windows[due] not in self._spectra:
                # One job may queue, so that a worker that finishes need not wait for a window.
                if can_guess and len(pool) <= pool.workers and len(self._windows) <= self._reach:
                    can_guess = begin_next() is not None
                    self._collect(leave=len(pool))
                else:
                    self._collect(leave=len(pool) - 1)
        if spectrum := self._spectra[self._windows.pop(due)]:
            return replace(due, spectrum=spectrum)
        return with_spectrum(operating, due, solver)

    def _collect(self, leave: int) -> None:
        self._spectra.update(self._pool.finished(leave=leave))


def _quick_spectrum(operating: OperatingPoint, window: Step, solver: Solver) -> Spectrum:
    """The start of the real run; by default on batch, which is several times as fast."""
    start, quick = (operating.system, operating.coupling, window.state), solver.for_job()

    def up_to(duration: float) -> Spectrum:
        settings = window.protocol.lyapunov()
        settings = replace(settings, time_cap=min(settings.time_cap, duration))
        return measure_spectrum(*start, settings, quick)

    glance = up_to(GLANCE)
    if glance.verdict == "chaotic" and quick.engine == "batch":
        return up_to(SHORTEST_RUN)
    return glance


def _spectrum(operating: OperatingPoint, window: Step, solver: Solver) -> Spectrum | None:
    """None for a run that fails, since its step may never be needed."""
    try:
        return with_spectrum(operating, window, solver).spectrum
    except SwinglabError:
        return None


@contextmanager
def looking_ahead(
    system: System, strategy: str | Strategy, protocol: Protocol, solver: Solver
) -> Iterator[Lookahead | None]:
    """Put spare cores to work for the steps to come; None where steps should not overlap.

    Entered before the sweep, it has the modules compiled and the workers started by its end.
    """
    with ExitStack() as stack:
        pool = None
        if solver.cores > 1 and solver.expects_jitc(system):
            _compile(system, protocol, stack.enter_context(job_pool(Solver("batch", workers=1))))
            gains = strategy in FORESEEABLE and protocol.exponents == 1
            if gains and system.grid.size >= FEWEST_NODES:
                pool = _started_workers(min(solver.cores, MOST_WORKERS), stack)
        yield None if pool is None else Lookahead(pool)


def _compile(system: System, protocol: Protocol, thread: JobPool) -> None:
    """In the order of their use. A failure is reported by the run that needs the module."""
    thread.submit("run", module_builder(system))
    thread.submit("tangent", module_builder(system, tangents=1))
    with suppress(InputError):
        loop = ControlLoop(system, 1.0, protocol.feedback(system, np.arange(1)))
        thread.submit("window", module_builder(system, loop.law, delayed=loop.longest_lag > 0))


def _started_workers(count: int, stack: ExitStack) -> JobPool | None:
    """None where there are no processes to be had: jitc cannot run in two threads."""
    modules = __name__, "swinglab.engines.jitc.run"
    pool = stack.enter_context(job_pool(Solver("jitc", workers=count), preload=modules))
    return pool if pool.workers == count else None
