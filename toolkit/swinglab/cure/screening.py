"""Tripping one line, and trying to cure what follows."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from swinglab.analysis.equilibrium import find_equilibrium
from swinglab.analysis.profile import Profile
from swinglab.analysis.synchronous import synchronous_state
from swinglab.analysis.transient.certificate import Certificate
from swinglab.analysis.transient.disturbances import LineTrip
from swinglab.analysis.transient.observers import PeakFrequency
from swinglab.analysis.transient.post_fault import PostFault
from swinglab.analysis.transient.settling import final_profile, waiting_times
from swinglab.analysis.transient.switching import start_disturbed
from swinglab.cure.operating import OperatingPoint
from swinglab.cure.protocol import Protocol
from swinglab.cure.step import run_window
from swinglab.engines.solver import Solver
from swinglab.grids.topology import islanded
from swinglab.models.feedback import Feedback
from swinglab.models.state import State, state_of
from swinglab.models.system import System
from swinglab.support.checkpoint import storable
from swinglab.support.errors import ImpossibleError, IntegrationError
from swinglab.support.memo import unedited

# The worst first.
OUTCOMES = ("islanded", "no_synchronous_state", "uncured", "locked_late", "cured", "in_step")
# Control can unlock further nodes; those are added this many times.
MOST_ATTEMPTS = 3


@storable
@dataclass(frozen=True)
class Contingency:
    """What the trip of one line leads to. Nodes are positions in the grid.

    Attributes:
        outcome: one of `OUTCOMES`.
        critical_coupling_mw: of the grid that is left; infinite if it is in pieces.
        island_power_mw: the net power of what is cut off.
        peak_frequency: the largest |ω_i| before any cure, in rad/s.
        unlocked: the nodes that stay out of step without control.
        controlled: the nodes whose control brought the grid into step, if any did.
        tripped, trip_times: the lines that then opened by overload, in order, and when in s.
        cut_off_mw: the load that is cut off.
    """

    outcome: str
    critical_coupling_mw: float
    island_power_mw: float
    peak_frequency: float
    unlocked: tuple[int, ...]
    controlled: tuple[int, ...] = ()
    peak_power_mw: float = np.nan
    energy_mwh: float = np.nan
    tripped: tuple[int, ...] = ()
    trip_times: tuple[float, ...] = ()
    cut_off_mw: float = np.nan

    @property
    def severity(self) -> tuple[float, ...]:
        """Sorts the worst last: by outcome, and then by what marks that outcome."""
        missing = self.critical_coupling_mw if self.outcome == "no_synchronous_state" else 0
        lost = self.cut_off_mw if self.tripped else abs(self.island_power_mw)
        size = (lost, missing, len(self.tripped), len(self.unlocked), self.peak_frequency)
        return -OUTCOMES.index(self.outcome), *size


@dataclass(frozen=True)
class Screening:
    """How each trip is tried.

    Attributes:
        protocol: of the cure that is tried where the grid ends out of step.
        overload: the share of its capacity at which a line opens, if lines do.
        standing: control that is on throughout. No cure is then tried.
    """

    protocol: Protocol
    overload: float | None = None
    standing: Feedback | None = None


def try_trips(
    intact: OperatingPoint, trips: list[LineTrip], how: Screening, solver: Solver
) -> list[Contingency]:
    return [_try_trip(intact, trip, how, solver) for trip in trips]


def _try_trip(
    intact: OperatingPoint, trip: LineTrip, how: Screening, solver: Solver
) -> Contingency:
    coupling, observer = intact.coupling, PeakFrequency(intact.state)
    start = (intact.system, coupling, intact.state)
    run, switching = start_disturbed(*start, trip, solver, how.standing, how.overload)
    if trip.duration:
        observer.follow(run, trip.duration)
    certificate = None
    if how.overload is None and run.loop is None:
        certificate = Certificate(run.system, coupling, _rest_after(run.system, intact))
    profile = final_profile(run, certificate, observer, *waiting_times(intact.system))
    after = PostFault.of(run.system, coupling, trip)
    found = Contingency(
        after.outcome(coupling, profile),
        after.critical_coupling_mw,
        after.island_power_mw,
        observer.peak,
        _unlocked(profile),
        tripped=tuple(overload.line for overload in switching.trips),
        trip_times=tuple(overload.time for overload in switching.trips),
        cut_off_mw=after.cut_off_mw,
    )
    if how.standing:
        found = replace(found, controlled=tuple(how.standing.nodes.tolist()))
    if found.outcome != "out_of_step":
        return found
    if run.loop:
        return replace(found, outcome="uncured")
    broken = OperatingPoint(after.system, coupling, run.state.wrapped())
    return _try_cure(broken, found, how.protocol, solver)


def _rest_after(system: System, intact: OperatingPoint) -> State | None:
    """Most trips move the state so little that Newton's method finds it from the intact one."""
    if not islanded(system.grid).any():
        with unedited(system):
            near = find_equilibrium(system, intact.coupling, intact.state.values)
        if near and near.is_minimum:
            return state_of(system, near.values)
    with suppress(ImpossibleError):
        return synchronous_state(system, intact.coupling)
    return None


def _try_cure(
    broken: OperatingPoint, found: Contingency, protocol: Protocol, solver: Solver
) -> Contingency:
    # Slipping can be a long chaotic transient, whose end the control must not get the credit for.
    if run_window(broken, (), protocol, solver).profile.synchronized:
        return replace(found, outcome="in_step", unlocked=())
    nodes = found.unlocked
    for _ in range(MOST_ATTEMPTS):
        try:
            step = run_window(broken, broken.system.grid.ids_at(nodes), protocol, solver)
        except IntegrationError:
            break
        if step.profile.synchronized:
            cured = replace(found, outcome=step.outcome, controlled=nodes)
            return replace(cured, peak_power_mw=step.peak_power_mw, energy_mwh=step.energy_mwh)
        if not (further := set(_unlocked(step.profile)) - set(nodes)):
            break
        nodes += tuple(sorted(further))
    return replace(found, outcome="uncured")


def _unlocked(profile: Profile) -> tuple[int, ...]:
    return tuple(np.flatnonzero(profile.unlocked).tolist())
