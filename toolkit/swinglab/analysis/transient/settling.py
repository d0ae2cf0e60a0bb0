"""Following a run until it is known whether the grid ends in step."""

from collections.abc import Iterator

import numpy as np

from swinglab.analysis.profile import Profile, measure_profile
from swinglab.analysis.transient.certificate import Certificate
from swinglab.analysis.transient.observers import Observer
from swinglab.engines.run import SAME_TIME, Run
from swinglab.grids.topology import infinite_buses
from swinglab.models.rates import friction
from swinglab.models.system import System
from swinglab.support.arrays import Floats
from swinglab.support.errors import InputError, require_time
from swinglab.support.progress import notice

# A disturbance gets this many damping times 1/α of the least damped node to die down, and the
# state is then judged over a third as long. Strongly damped grids creep instead, hence the floor
# in s.
DAMPING_TIMES, SHORTEST_WAIT, WINDOW_SHARE = 50.0, 60.0, 1 / 3
# With fewer damping times than this, a node that is only slowing down passes for unlocked.
FEWEST_DAMPING_TIMES = 8.0
# Checks come this often in s, or after this share of the time so far: they then cost little.
CHECK_INTERVAL, CHECK_SHARE = 2.0, 0.2


def _dampings(system: System) -> Floats:
    """In 1/s; infinite at the nodes that have none, or never move."""
    damping = friction(system)
    return np.where((damping > 0) & ~infinite_buses(system.grid), damping, np.inf)


def is_damped(system: System) -> bool:
    return bool(np.isfinite(_dampings(system)).any())


def least_damped(system: System) -> tuple[str, float]:
    """That node and its damping in 1/s. Those without any are slowed down by their neighbours."""
    damping = _dampings(system)
    if np.isinf(damping.min()):
        raise InputError(
            f"No node of {system.grid.name} has any damping, so its swings never die down, and "
            "this study waits for that. Start from the grid with a --damping above 0, or follow a "
            "disturbance for a fixed time with `disturb --duration` or `screen --faults --watch`."
        )
    return system.grid.ids[damping.argmin()], float(damping.min())


def waiting_times(
    system: System, settle: float | None = None, average: float | None = None
) -> tuple[float, float]:
    """How long to wait after a disturbance and how long to average then, in s, unless given."""
    wait = max(SHORTEST_WAIT, round(DAMPING_TIMES / least_damped(system)[1]))
    if settle is not None:
        require_time("settling time", settle, or_zero=True)
        mention_short_wait(system, settle, "--settle")
    if average is not None:
        require_time("averaging time", average)
    return (
        float(wait if settle is None else settle),
        float(round(WINDOW_SHARE * wait) if average is None else average),
    )


def mention_short_wait(system: System, wait: float, flag: str) -> None:
    """Say so if a fixed wait is too short for the least damped node."""
    node, damping = least_damped(system)
    if wait < (needed := FEWEST_DAMPING_TIMES / damping):
        notice(
            f"Node '{node}' has a damping of {damping:g}/s, so after "
            f"{wait:g} s it may still be slowing down, and pass for unlocked. "
            f"Give a {flag} of {needed:.3g} s or more to rule that out."
        )


def check_times(run: Run, until: float) -> Iterator[float]:
    """Times to advance `run` to, one after the other, the last of them `until`."""
    start = run.time
    while until - run.time > SAME_TIME:
        yield min(run.time + max(CHECK_INTERVAL, CHECK_SHARE * (run.time - start)), until)


def final_profile(
    run: Run, certificate: Certificate | None, observer: Observer, wait: float, average: float
) -> Profile:
    """Wait from now, and then average.

    Only success can be certain early, as a node may lock after slipping for any length of time.
    Without a `certificate`, as under control or while lines may trip, the run goes to its end.
    """
    for time in check_times(run, run.time + wait):
        observer.follow(run, time)
        bound = certificate.speed_bound(run.state) if certificate else np.inf
        if certificate and np.isfinite(bound) and not observer.cares_about(bound):
            rest = certificate.rest_reached(run.state) or certificate.rest
            assert rest is not None
            return Profile.at_rest(rest)
    return measure_profile(run, average, observer.see)
