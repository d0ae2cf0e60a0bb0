"""The critical clearing time: how long a fault may last before a line slips.

A longer fault is not always worse: it may end just as the nodes swing back. So the durations that
lead to a slip come in windows, and the search has to find the first. What follows a fault depends
only on the state in which it clears, so the search walks along the faulted trajectory in steps
that move this state by little. Between them, it looks closer wherever the swing comes near a slip.
"""

import math
from typing import NamedTuple

import numpy as np

from swinglab.analysis.equilibrium import size_of
from swinglab.analysis.flows import line_angles
from swinglab.analysis.transient.certificate import Certificate
from swinglab.analysis.transient.disturbances import LineTrip, PowerStep
from swinglab.analysis.transient.observers import SLIP_ANGLE, Observer
from swinglab.analysis.transient.settling import check_times
from swinglab.engines.run import Samples
from swinglab.engines.solver import Solver
from swinglab.equations.document import FREQUENCY
from swinglab.models.state import State
from swinglab.models.system import System
from swinglab.support.progress import task

# In s.
FIRST_STEP, LONGEST_STEP, LONGEST_DURATION = 1e-4, 0.5, 30.0
# From one duration to the next, no line's angle moves further than this, in rad, and its speed
# changes no more than would swing it by as much.
STATE_STEP = 0.05
RELATIVE_PRECISION = 1e-3
# A swing that takes a line beyond this angle, where its flow peaks, has come near a slip.
NEAR_SLIP = np.pi / 2
# Each closer look narrows the span around a near slip to a half.
CLOSER_LOOKS = 10


class _Trial(NamedTuple):
    """A duration, the state at its end, and the widest angle of a line afterwards."""

    duration: float
    state: State
    swing: float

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
        self, certificate: Certificate, rest: State, faulted: System, wait: float, solver: Solver
    ) -> None:
        self._certificate, self._rest, self._faulted = certificate, rest, faulted
        self._wait, self._solver = wait, solver
        system = certificate.system
        natural = np.sqrt(system.response * certificate.coupling * system.strength)
        self._natural = natural[system.grid.lines].max(axis=1)

    def state_at(self, duration: float, earlier: _Trial) -> State:
        run = self._solver.start(self._faulted, self._certificate.coupling, earlier.state)
        run.advance(duration - earlier.duration)
        return run.state

    def distance(self, first: State, second: State) -> float:
        change = second.values - first.values
        speeds = line_angles(self._certificate.system, change[FREQUENCY]) / self._natural
        change[FREQUENCY] = 0
        return max(size_of(self._certificate.system, change, first.values), np.abs(speeds).max())

    def clear(self, duration: float, state: State) -> _Trial:
        observer = _WidestAngle(self._certificate.system, self._rest)
        observer.see(Samples(np.zeros(1), state.values[None], None))
        run = self._solver.start(self._certificate.system, self._certificate.coupling, state)
        for time in check_times(run, self._wait):
            observer.follow(run, time)
            if observer.angle == math.inf or math.isfinite(
                self._certificate.speed_bound(run.state)
            ):
                break
        return _Trial(duration, state, observer.angle)

    def between(self, early: _Trial, late: _Trial) -> _Trial:
        duration = (early.duration + late.duration) / 2
        return self.clear(duration, self.state_at(duration, early))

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
            middle = self.between(safe, unsafe)
            safe, unsafe = (safe, middle) if middle.slips else (middle, unsafe)
        return (safe.duration + unsafe.duration) / 2


def critical_clearing_time(
    system: System,
    coupling: float,
    rest: State,
    fault: LineTrip | PowerStep,
    wait: float,
    solver: Solver,
) -> float:
    """The shortest duration in s after which a line slips within `wait` s; infinite if none.

    The fault's own duration is always among those tried.
    """
    faulted, _ = fault.strike(system, rest)
    search = _Search(Certificate(system, coupling, rest), rest, faulted, wait, solver.for_job())
    own = fault.duration or math.inf
    longest = max(LONGEST_DURATION, fault.duration or 0)
    before = latest = _Trial(0.0, rest, 0.0)
    step = FIRST_STEP
    with task("Critical clearing time", longest) as progress:
        while latest.duration < longest:
            duration = min(latest.duration + step, own if latest.duration < own else longest)
            duration = min(duration, longest)
            state = search.state_at(duration, latest)
            moved = search.distance(latest.state, state) / STATE_STEP
            step = min(step * min(0.8 / max(moved, 1e-9), 2), LONGEST_STEP)
            if moved > 1:
                continue
            trial = search.clear(duration, state)
            if trial.slips:
                return search.boundary(latest, trial)
            crest = latest.swing > max(before.swing, trial.swing, NEAR_SLIP)
            if crest and (hidden := search.slip_near(before, latest, trial)):
                return search.boundary(before, hidden)
            before, latest = latest, trial
            progress.update(duration, f"no slip up to {duration:.3g} s")
    return math.inf
