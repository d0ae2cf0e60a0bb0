"""The critical clearing time: how long a fault may last before a line slips."""

import math
from dataclasses import replace

import numpy as np

from swinglab.analysis.potential import line_angles
from swinglab.analysis.transient.aftermath import run_through
from swinglab.analysis.transient.disturbances import LineTrip, PowerStep
from swinglab.analysis.transient.settling import check_times, waiting_times
from swinglab.analysis.transient.watches import Watch
from swinglab.analysis.transient.well import Well
from swinglab.engines.run import Samples
from swinglab.engines.solver import Solver
from swinglab.models.state import State
from swinglab.models.system import System
from swinglab.support.progress import task

# Durations grow from the first, in s, by this factor until one is too long or the last is passed.
FIRST_DURATION, GROWTH, LONGEST_DURATION = 0.01, 1.5, 30.0
RELATIVE_PRECISION = 1e-3
# Further than this from its rest, in rad, an angle is nearer to the next turn than any swing gets.
SLIP_ANGLE = 1.5 * np.pi


class _FirstSlip(Watch):
    def __init__(self, system: System, rest: State) -> None:
        self._system, self._rest, self.slipped = system, rest, False

    def see(self, samples: Samples) -> None:
        angles = line_angles(self._system, (samples.states[:, 0] - self._rest.phase).T)
        self.slipped |= bool(np.abs(angles[self._system.grid.weights > 0]).max() > SLIP_ANGLE)


def critical_clearing_time(
    system: System, coupling: float, rest: State, fault: LineTrip | PowerStep, solver: Solver
) -> float:
    """The shortest duration found, in s, after which some line slips a pole; infinite if none."""
    well, (wait, _) = Well(system, coupling, rest), waiting_times(system)

    def slips(duration: float) -> bool:
        progress.update(0, f"trying {duration:.4g} s")
        watch, cleared = _FirstSlip(system, rest), replace(fault, duration=duration)
        run = run_through(system, coupling, rest, cleared, solver.for_job(), watch.follow)
        for time in check_times(run, wait):
            watch.follow(run, time)
            if watch.slipped or math.isfinite(well.speed_bound(run.state)):
                break
        return watch.slipped

    with task("Critical clearing time") as progress:
        safe, unsafe = 0.0, FIRST_DURATION
        while not slips(unsafe):
            if unsafe >= LONGEST_DURATION:
                return math.inf
            safe, unsafe = unsafe, min(GROWTH * unsafe, LONGEST_DURATION)
        while unsafe - safe > RELATIVE_PRECISION * unsafe:
            middle = (safe + unsafe) / 2
            safe, unsafe = (safe, middle) if slips(middle) else (middle, unsafe)
    return (safe + unsafe) / 2
