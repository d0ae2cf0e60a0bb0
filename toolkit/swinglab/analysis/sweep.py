"""Adiabatic sweeps of the coupling, up and then down."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from swinglab.analysis.lyapunov import LyapunovSettings, measure_spectrum
from swinglab.analysis.profile import Profile, measure_profile
from swinglab.analysis.spectrum import Spectrum
from swinglab.analysis.synchronous import coupling_scale, rest_state_near
from swinglab.analysis.transient.settling import mention_short_wait
from swinglab.engines.jobs import job_pool
from swinglab.engines.solver import Solver
from swinglab.models.state import State
from swinglab.models.system import System
from swinglab.models.units import power_text, unit_in
from swinglab.support.checkpoint import NO_CHECKPOINT, Checkpoint, storable
from swinglab.support.defaults import SWEEP_AVERAGE, SWEEP_TRANSIENT
from swinglab.support.errors import InputError, require_positive, require_time
from swinglab.support.progress import notice, task

DIRECTIONS = ("up", "down")
# How often the transient looks whether it has reached the synchronous state, in s.
REST_CHECK_INTERVAL = 25.0
# The paper's sweeps have about this many steps, and about 20 of them below K_c.
STEPS, STEPS_BELOW_CRITICAL = 150, 20
MOST_STEPS = 100_000
# Without a maximum, the sweep goes this much beyond synchrony, or gives up after so many steps.
OVERSHOOT, MOST_OPEN_STEPS = 1.1, 300


@dataclass(frozen=True)
class SweepSettings:
    """The range in MW and the times in s. What is None is derived from the grid.

    With a `growth`, steps lengthen to about that share of the coupling, in multiples of `step`.
    """

    maximum: float | None = None
    step: float | None = None
    transient: float = SWEEP_TRANSIENT
    average: float = SWEEP_AVERAGE
    growth: float = 0.0

    def __post_init__(self) -> None:
        for name, value in (("largest coupling", self.maximum), ("coupling step", self.step)):
            if value is not None:
                require_positive(name, value)
        require_time("transient", self.transient, or_zero=True)
        require_time("averaging time", self.average)
        require_positive("growth of the step", self.growth, or_zero=True)
        if self.maximum and self.step and not 1 <= self.maximum / self.step <= MOST_STEPS:
            raise InputError(
                f"A step of {self.step:g} does not suit a sweep to K = {self.maximum:g}. "
                f"Give one that makes from 1 to {MOST_STEPS:,} steps."
            )

    def couplings(self, system: System) -> list[float]:
        """All the couplings of the upsweep; without a maximum, as many as it may need."""
        step = self.step or (self.maximum / STEPS if self.maximum else natural_step(system))
        # A maximum that was rounded down a little still counts as the last step.
        count = math.floor(self.maximum / step + 0.05) if self.maximum else MOST_OPEN_STEPS
        indices = [0]
        while indices[-1] < count:
            indices.append(min(indices[-1] + max(round(self.growth * indices[-1]), 1), count))
        return [multiple(index, step) for index in indices]


@storable
@dataclass(frozen=True, eq=False)
class SweepPoint:
    """What was measured at one coupling, and the state that was carried on from it."""

    coupling: float
    state: State
    profile: Profile
    spectrum: Spectrum | None = None

    def describe(self, system: System, direction: str) -> str:
        place = f"K = {self.coupling:g} {unit_in(system, 'MW')}"
        return (
            f"the {direction}sweep's state at {place}, with {self.profile.unlocked_count} unlocked"
        )

    def brief(self, system: System) -> str:
        return f"{power_text(system, self.coupling)}, {self.profile.unlocked_count} unlocked"


Sweep = dict[str, list[SweepPoint]]
"""The points of each direction, by ascending coupling."""


def multiple(index: int, step: float) -> float:
    """`index` steps, as the number that a user would type: 3 steps of 1.1 are 3.3."""
    return float(f"{index * step:.10g}")


def natural_step(system: System) -> float:
    return step_below(coupling_scale(system))


def step_below(critical: float) -> float:
    """A step in MW that resolves the transition at this K_c, rounded to two digits."""
    return float(f"{critical / STEPS_BELOW_CRITICAL:.2g}")


def settle(
    system: System, coupling: float, state: State, settings: SweepSettings, solver: Solver
) -> SweepPoint:
    """Discard the transient and average, unless the state comes to rest, where all is known."""
    run = solver.start(system, coupling, state)
    checks = math.ceil(settings.transient / REST_CHECK_INTERVAL)
    run.head_for(settings.transient)
    for check in range(checks + 1):
        run.advance(check * (settings.transient / max(checks, 1)))
        if rest := rest_state_near(system, coupling, run.state):
            return SweepPoint(coupling, rest.wrapped(), Profile.at_rest(rest))
    profile = measure_profile(run, settings.average)
    return SweepPoint(coupling, run.state.wrapped(), profile)


def carry_through(
    system: System,
    couplings: Iterable[float],
    state: State,
    settings: SweepSettings,
    solver: Solver,
    checkpoint: Checkpoint = NO_CHECKPOINT,
) -> Iterator[SweepPoint]:
    """Settle at each coupling in turn, from where the one before left off."""
    for index, coupling in enumerate(couplings):
        job = (system, coupling, state, settings, solver.for_job())
        point = checkpoint.remember(str(index), settle, *job)
        state = point.state
        yield point


def _until_past_synchrony(points: Iterable[SweepPoint]) -> Iterator[SweepPoint]:
    end = math.inf
    for point in points:
        yield point
        if point.profile.synchronized and point.coupling:
            end = min(end, OVERSHOOT * point.coupling)
        if point.coupling >= end:
            return


def run_sweep(
    system: System,
    state: State,
    settings: SweepSettings,
    lyapunov: LyapunovSettings | None,
    solver: Solver,
    checkpoint: Checkpoint = NO_CHECKPOINT,
    on_point: Callable[[str, SweepPoint], None] | None = None,
) -> Sweep:
    """Sweep up and down. Only the state is sequential: the Lyapunov runs go on beside it.

    `on_point` gets each direction and point as it is measured, and again with its spectrum.
    """
    couplings = settings.couplings(system)
    mention_short_wait(system, settings.transient, "--transient")
    points: Sweep = {direction: [] for direction in DIRECTIONS}
    report = on_point or (lambda direction, point: None)

    def states() -> Iterator[tuple[str, SweepPoint]]:
        up = carry_through(system, couplings, state, settings, solver, checkpoint.part("up"))
        yield from zip(
            itertools.repeat("up"), up if settings.maximum else _until_past_synchrony(up)
        )
        back, top = [point.coupling for point in points["up"][::-1]], points["up"][-1]
        progress.total = 2 * len(back)
        down = carry_through(system, back, top.state, settings, solver, checkpoint.part("down"))
        yield from zip(itertools.repeat("down"), down)

    def collect(leave: int) -> None:
        for key, spectrum in pool.finished(leave=leave):
            direction, index = key.split(".")
            point = replace(points[direction][int(index)], spectrum=spectrum)
            points[direction][int(index)] = point
            report(direction, point)

    # A short queue keeps local workers busy and the progress honest; a cluster takes everything.
    backlog = 2 * len(couplings) if solver.scheduler else 4 * (solver.cores - 1)
    for_spectra = solver if lyapunov else replace(solver, workers=1)  # no idle processes
    with (
        task("Sweep", 2 * len(couplings) if settings.maximum else None) as progress,
        job_pool(for_spectra, checkpoint.part("lyapunov")) as pool,
    ):
        for done, (direction, point) in enumerate(states(), start=1):
            key = f"{direction}.{len(points[direction])}"
            points[direction].append(point)
            report(direction, point)
            if lyapunov:
                job = (system, point.coupling, point.state, lyapunov, solver.for_job())
                pool.submit(key, measure_spectrum, *job)
            collect(leave=backlog)
            progress.update(done - len(pool), f"{direction}, {point.brief(system)}")
        collect(leave=0)
    if left := points["up"][-1].profile.unlocked_count:
        notice(f"The upsweep ends with {left} unlocked. A larger --max may close the loop.")
    points["down"].reverse()
    return points
