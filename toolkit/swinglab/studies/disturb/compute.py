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
from swinglab.studies.disturb.dataset import CONTENTS, disturb_dataset
from swinglab.studies.disturb.disturbance import disturbance_from
from swinglab.studies.disturb.settings import DISTURBANCE, STUDY
from swinglab.studies.inputs import Source
from swinglab.studies.operating import at_rest
from swinglab.support.defaults import DELAY_UNLESS_STORED
from swinglab.support.errors import InputError
from swinglab.support.files import PathLike

KINDS = "a Kick, a PowerStep, a LineTrip or a BusFault"


@declared(
    STUDY,
    {"contents": CONTENTS},
    disturbance="What happens at time 0. `Kick(node, frequency, phase)` makes a node's frequency "
    "and phase jump, in rad/s and rad. `PowerStep(node, power_mw, duration)` changes its power, "
    "`LineTrip(start, end, duration)` opens a line, and `BusFault(bus, duration)` is a short "
    "circuit. Durations are in s, and a step or a trip without one lasts for good.",
)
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
    """Simulate a kick, a power step, a bus fault or a line trip.

    {details}

    Returns:
        {dataset}

        {contents}

        The attribute `outcome` is 'in_step', 'out_of_step', 'no_synchronous_state' or 'islanded'.
        With `clearing_time`, the attribute `critical_clearing_time` is that time in s.
        `critical_coupling_mw` is K_c of the grid that is left, `frequency_offset` is its common
        frequency in rad/s, and `cut_off_mw` is the load outside its main island. The result holds
        the grid as the disturbance leaves it, so `control` and `tune` can go on from it. The
        attribute `disturbance` describes what happened in words, and others such as
        `disturbance_duration` hold its arguments.

        After a lasting power step without losses, `final_frequency` and `power_mw` are usually
        given in the frame that turns at `frequency_offset`, in which the powers balance again.
        Their `long_name` then says so. The time series and `mean_frequency` always count from the
        nominal frequency.

        {system}

    Raises:
        {bad_input}
        {no_synchronous_state}
        {blow_up}

    References:
        {kundur}
        {schaefer}

    Examples:
        A generator and a load ride through a short interruption of their line, but not through a
        long one.

        >>> import networkx as nx
        >>> import swinglab
        >>> pair = swinglab.build_system(
        ...     nx.Graph([("g", "l")]), power={"g": 100, "l": -100}, damping=0.5
        ... )
        >>> short = swinglab.LineTrip("g", "l", duration=0.1)
        >>> result = swinglab.disturb(pair, short, coupling=200, clearing_time=True, solver="batch")
        >>> result.attrs["outcome"]
        'in_step'
        >>> print(f"{result.attrs['critical_clearing_time']:.2f} s")
        0.36 s
        >>> long = swinglab.LineTrip("g", "l", duration=1.0)
        >>> swinglab.disturb(pair, long, coupling=200, solver="batch").attrs["outcome"]
        'out_of_step'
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
