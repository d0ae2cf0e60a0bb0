"""The critical clearing time: how long a fault may last before a line slips.

A longer fault is not always worse: it may end just as the nodes swing back. So the durations that
lead to a slip come in windows, and the search has to find the first. What follows a fault depends
only on the state in which it clears, and any controller's past, so the search walks along the
faulted trajectory in steps that move this state by little. Between them, it looks closer wherever
the swing comes near a slip.
"""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from swinglab.analysis.equilibrium import size_of
from swinglab.analysis.flows import line_angles
from swinglab.analysis.synchronous import synchronous_state
from swinglab.analysis.transient.certificate import Certificate
from swinglab.analysis.transient.disturbances import Fault
from swinglab.analysis.transient.observers import SLIP_ANGLE, Observer
from swinglab.analysis.transient.settling import check_times
from swinglab.analysis.transient.switching import start_disturbed
from swinglab.engines.run import SAME_TIME, Run, Samples
from swinglab.engines.solver import Solver
from swinglab.engines.stiffness import SLOWEST_RATE
from swinglab.equations.document import FREQUENCY
from swinglab.models.feedback import Feedback
from swinglab.models.state import State
from swinglab.models.system import System
from swinglab.support.errors import ImpossibleError
from swinglab.support.progress import task

# In s.
FIRST_STEP, LONGEST_STEP, LONGEST_DURATION = 1e-4, 0.5, 30.0
# From one duration to the next, no line's angle moves further than this, in rad, and its speed
# changes no more than would swing it by as much.
STATE_STEP = 0.05
RELATIVE_PRECISION = 1e-3
# A fault that slips after less than this, in s, leaves a grid that cannot hold at all.
NO_TIME = 1e-6
# A swing that takes a line beyond this angle, where its flow peaks, has come near a slip.
NEAR_SLIP = np.pi / 2
# Each closer look narrows the span around a near slip to a half.
CLOSER_LOOKS = 10


class SlipWindow(NamedTuple):
    """For how long a slip counts: `seconds` after the clearing, or else after the strike."""

    seconds: float
    from_strike: bool = False

    def end(self, cleared: float) -> float:
        return self.seconds if self.from_strike else cleared + self.seconds


class _Trial(NamedTuple):
    """The faulted run at the moment of clearing, and the widest angle of a line afterwards."""

    run: Run
    swing: float

    @property
    def duration(self) -> float:
        return self.run.time

    @property
    def slips(self) -> bool:
        return self.swing == math.inf


class _WidestAngle(Observer):
    """The largest |angle| of any line, which is infinite once one has slipped."""

    def __init__(self, system: System, rest: State) -> None:
        self._system, self._closed, self.angle = system, system.grid.weights > 0, 0.0
        self._rest = line_angles(system, rest.phase)[self._closed, None]

    def see(self, samples: Samples) -> None:
        angles = line_angles(self._system, samples.states[:, 0].T)[self._closed]
        slipped = np.abs(angles - self._rest).max() > SLIP_ANGLE
        self.angle = math.inf if slipped else max(self.angle, float(np.abs(angles).max()))


class _Search:
    def __init__(
        self, cleared: System, coupling: float, rest: State, watch: SlipWindow, controlled: bool
    ) -> None:
        self._cleared, self._rest, self._watch = cleared, rest, watch
        natural = np.sqrt(cleared.response * coupling * cleared.strength)
        self._natural = np.maximum(natural[cleared.grid.lines].max(axis=1), SLOWEST_RATE)
        self._certificate = None
        if not controlled:
            with suppress(ImpossibleError):
                after = synchronous_state(cleared, coupling)
                self._certificate = Certificate(cleared, coupling, after)

    def distance(self, first: State, second: State) -> float:
        change = second.values - first.values
        speeds = line_angles(self._cleared, change[FREQUENCY]) / self._natural
        change[FREQUENCY] = 0
        return max(size_of(self._cleared, change, first.values), np.abs(speeds).max())

    def clear(self, faulted: Run) -> _Trial:
        observer, run = _WidestAngle(self._cleared, self._rest), faulted.branch()
        observer.see(Samples(np.zeros(1), run.state.values[None], None))
        run.switch_to(self._cleared)
        for time in check_times(run, self._watch.end(run.time)):
            if observer.angle == math.inf:
                break
            observer.follow(run, time)
            if self._certificate and math.isfinite(self._certificate.speed_bound(run.state)):
                break
        return _Trial(faulted, observer.angle)

    def between(self, early: _Trial, late: _Trial) -> _Trial:
        return self.clear(_until(early.run, (early.duration + late.duration) / 2))

    def slip_near(self, before: _Trial, peak: _Trial, after: _Trial) -> _Trial | None:
        """A duration that slips, if the swing's crest between these hides one."""
        for _ in range(CLOSER_LOOKS):
            trials = [before, self.between(before, peak), peak, self.between(peak, after), after]
            widest = max((1, 2, 3), key=lambda index: trials[index].swing)
            before, peak, after = trials[widest - 1 : widest + 2]
            if peak.slips:
                return peak
        return None

    def boundary(self, safe: _Trial, unsafe: _Trial) -> float:
        while unsafe.duration - safe.duration > RELATIVE_PRECISION * unsafe.duration:
            if unsafe.duration < NO_TIME:
                return 0.0
            middle = self.between(safe, unsafe)
            safe, unsafe = (safe, middle) if middle.slips else (middle, unsafe)
        return (safe.duration + unsafe.duration) / 2


def _until(run: Run, time: float) -> Run:
    later = run.branch()
    later.advance(time)
    return later


def critical_clearing_time(
    system: System,
    coupling: float,
    rest: State,
    fault: Fault,
    watch: SlipWindow,
    solver: Solver,
    control: Feedback | None = None,
) -> float:
    """The shortest duration in s after which a line slips; infinite if there is none.

    The fault's own duration is always among those tried.
    """
    start, _ = start_disturbed(system, coupling, rest, fault, solver.for_job(), control)
    if not (cleared := fault.cleared(system)).grid.weights.any():
        return 0.0  # no line is left to hold anything
    search = _Search(cleared, coupling, rest, watch, start.loop is not None)
    own = fault.duration or math.inf
    longest = watch.seconds if watch.from_strike else max(LONGEST_DURATION, fault.duration or 0)
    before = latest = _Trial(start, 0.0)
    step = FIRST_STEP
    # The search mostly ends long before `longest`, which therefore says nothing of the time left.
    with task("Critical clearing time") as progress:
        while latest.duration < longest - SAME_TIME:
            goal = own if latest.duration < own - SAME_TIME else longest
            run = _until(latest.run, duration := min(latest.duration + step, goal, longest))
            moved = search.distance(latest.run.state, run.state) / STATE_STEP
            step = min(step * min(0.8 / max(moved, 1e-9), 2), LONGEST_STEP)
            if moved > 1:
                continue
            trial = search.clear(run)
            if trial.slips:
                return search.boundary(latest, trial)
            crest = latest.swing > max(before.swing, trial.swing, NEAR_SLIP)
            if crest and (hidden := search.slip_near(before, latest, trial)):
                return search.boundary(before, hidden)
            before, latest = latest, trial
            progress.update(duration, f"no slip up to {duration:.3g} s")
    return math.inf
