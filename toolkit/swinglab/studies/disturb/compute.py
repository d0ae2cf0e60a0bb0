"""The function `disturb`."""

from collections.abc import Iterable
from typing import Any

import xarray as xr

from swinglab.analysis.transient.clearing import SlipWindow, critical_clearing_time
from swinglab.analysis.transient.disturbances import Disturbance, Kick
from swinglab.analysis.transient.following import follow_disturbance
from swinglab.analysis.transient.settling import waiting_times
from swinglab.analysis.transient.switching import check_overload, start_disturbed
from swinglab.cure.at_rest import mention_control_at_rest
from swinglab.engines.solver import Solver, as_solver
from swinglab.equations.texts import Controller
from swinglab.studies.declared import declared
from swinglab.studies.destination import Destination
from swinglab.studies.disturb.dataset import disturb_dataset
from swinglab.studies.disturb.disturbance import disturbance_from
from swinglab.studies.disturb.settings import DISTURBANCE, STUDY
from swinglab.studies.inputs import Source
from swinglab.studies.operating import at_rest
from swinglab.support.defaults import DELAY_UNLESS_STORED
from swinglab.support.errors import InputError
from swinglab.support.files import PathLike

KINDS = "a Kick, a PowerStep, a LineTrip or a BusFault"


@declared(STUDY.keywords, disturbance=f"What strikes: {KINDS}.")
def disturb(
    source: Any,
    disturbance: Disturbance,
    *,
    coupling: float | None = None,
    overload: float | None = None,
    control: Iterable[str] = (),
    controller: Controller | PathLike | None = None,
    gain: float | None = None,
    delay: float = DELAY_UNLESS_STORED,
    cap_mw: float | str | None = None,
    settle: float | None = None,
    average: float | None = None,
    duration: float | None = None,
    interval: float | None = None,
    clearing_time: bool = False,
    solver: Solver | str = "auto",
    output: PathLike | None = None,
    overwrite: bool = False,
) -> xr.Dataset:
    """Strike the synchronous state, and record who falls out of step, and when.

    Any control is on from the strike to the end of the run, and looks back on the grid at rest.

    Returns:
        The time series, each node's `slip_time` and `phase_change`, each line's `trip_time`, and
        the attributes `outcome` and, if asked for, `critical_clearing_time`. It holds the grid as
        the disturbance leaves it, ready for `control` or `tune`.

    Example:
        >>> swinglab.disturb("synthetic:20", swinglab.Kick("1", 5.0), solver="batch")
    """
    if not isinstance(disturbance, Disturbance):
        raise InputError(f"Cannot apply {disturbance!r}. Give {KINDS}.")
    if clearing_time and isinstance(disturbance, Kick):
        raise InputError("A kick takes no time, so it has no clearing time. Give a step or a trip.")
    if clearing_time and overload is not None:
        raise InputError(
            "The critical clearing time is about slips on lines that stay closed. "
            "Leave out --clearing-time, or --overload."
        )
    origin, chosen = Source.of(source), as_solver(solver)
    system = origin.system
    feedback = origin.feedback(control, gain, delay, 0.0, None, controller, cap_mw)
    if duration is None:
        settle, average = waiting_times(system, settle, average)
        watch = SlipWindow(settle + average)
    else:
        settle = average = _after_clearing(disturbance, duration, settle, average) / 2
        watch = SlipWindow(duration, from_strike=True)
    destination = Destination(STUDY, locals())
    intact = at_rest(origin, coupling)
    start = (system, intact.coupling, intact.state)
    check_overload(*start, overload)
    mention_control_at_rest(system, intact.coupling, feedback)

    single = chosen.for_single_run(system)
    run, switching = start_disturbed(*start, disturbance, single, feedback, overload)
    transient = follow_disturbance(
        run,
        switching,
        intact.state,
        disturbance,
        (settle, average),
        interval,
        settles=duration is None,
    )
    engines, facts = [single.engine], {}
    if clearing_time and not isinstance(disturbance, Kick):
        critical = critical_clearing_time(*start, disturbance, watch, chosen, feedback)
        facts["critical_clearing_time"] = critical
        engines.append(chosen.for_volume().engine)
    return destination.deliver(
        disturb_dataset(intact, disturbance, feedback, transient, chosen, engines, **facts)
    )


def _after_clearing(
    disturbance: Disturbance, duration: float, settle: float | None, average: float | None
) -> float:
    if settle is not None or average is not None:
        raise InputError("--duration replaces --settle and --average. Give it, or them.")
    if (left := duration - (disturbance.duration or 0.0)) <= 0:
        raise InputError(
            f"The run would end at {duration:g} s, before the disturbance has cleared. "
            "Give a longer --duration."
        )
    return left


def from_settings(source: Any, **given: Any) -> xr.Dataset:
    parts = {
        setting.name: given.pop(setting.name) for setting in DISTURBANCE if setting.name in given
    }
    return disturb(source, disturbance_from(parts), **given)
