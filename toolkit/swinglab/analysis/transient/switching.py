"""The run through a disturbance: it clears when it is due, and overloaded lines open for good."""

import math
from dataclasses import replace

from swinglab.analysis.transient.disturbances import Disturbance, without_lines
from swinglab.analysis.transient.overload import Overload, loadings, next_overload
from swinglab.engines.run import SAME_TIME, Run
from swinglab.engines.solver import Solver
from swinglab.models.feedback import Feedback
from swinglab.models.state import State
from swinglab.models.system import System
from swinglab.support.errors import InputError, require_positive

# How far a run looks ahead for the next overload, in units of 1 / fastest_rate.
LOOK_AHEAD = 100.0


def check_overload(system: System, coupling: float, rest: State, share: float | None) -> None:
    if share is None:
        return
    require_positive("share of the capacity at which lines open", share)
    if system.grid.machines:
        raise InputError(
            "With --dynamics the lines between the machines stand for the whole network, and have "
            "no capacity of their own. Leave out --overload, or --dynamics."
        )
    if (loads := loadings(system, coupling, rest.values)).max() >= share:
        start, end = system.grid.ids_at(system.grid.lines[loads.argmax()])
        raise InputError(
            f"Line {start}–{end} carries {loads.max():.3g} of its capacity before anything "
            "happens, so it would open at once. Give a larger --overload, or a larger --coupling."
        )


class Switching:
    """A run's events. `trips` are the overloaded lines so far, in order."""

    def __init__(self, intact: System, disturbance: Disturbance, share: float | None) -> None:
        self._clears_at, self._share = disturbance.duration or math.inf, share
        self.intact, self._cleared = intact, disturbance.cleared(intact)
        self.trips: list[Overload] = []
        self._due: Overload | None = None
        self._seen_until = 0.0

    def next_time(self, run: Run) -> float:
        if run.time >= self._clears_at - SAME_TIME:
            self._clears_at = math.inf
            run.switch_to(without_lines(self._cleared, [trip.line for trip in self.trips]))
        while self._share is not None and run.time >= self._seen_until - SAME_TIME:
            if self._due:
                self.trips.append(self._due)
                run.switch_to(without_lines(run.system, [self._due.line]))
            horizon = min(run.time + LOOK_AHEAD / run.fastest_rate, self._clears_at)
            self._due = next_overload(run, horizon, self._share)
            self._seen_until = self._due.time if self._due else horizon
        return self._clears_at if self._share is None else self._seen_until


def start_disturbed(
    intact: System,
    coupling: float,
    rest: State,
    disturbance: Disturbance,
    solver: Solver,
    control: Feedback | None = None,
    overload: float | None = None,
) -> tuple[Run, Switching]:
    """Strike at time 0. Any `control` looks back on the grid at `rest`."""
    faulted, state = disturbance.strike(intact, rest)
    run = solver.start(faulted, coupling, state, control and replace(control, past=rest))
    run.events = switching = Switching(intact, disturbance, overload)
    return run, switching
