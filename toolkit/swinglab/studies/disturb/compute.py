"""The function `disturb`."""

from typing import Any

import xarray as xr

from swinglab.analysis.recording import Recording
from swinglab.analysis.transient.clearing import critical_clearing_time
from swinglab.analysis.transient.disturbances import Disturbance, Kick
from swinglab.analysis.transient.observers import FirstSlips
from swinglab.analysis.transient.post_fault import PostFault
from swinglab.analysis.transient.settling import waiting_times
from swinglab.engines.run import Samples
from swinglab.engines.solver import Solver, as_solver
from swinglab.studies.declared import declared
from swinglab.studies.destination import Destination
from swinglab.studies.disturb.dataset import disturb_dataset
from swinglab.studies.disturb.disturbance import disturbance_from
from swinglab.studies.disturb.settings import DISTURBANCE, STUDY
from swinglab.studies.inputs import Source
from swinglab.studies.operating import at_rest
from swinglab.support.errors import InputError
from swinglab.support.files import PathLike
from swinglab.support.progress import task


@declared(STUDY.keywords, disturbance="A `Kick`, a `PowerStep` or a `LineTrip`.")
def disturb(
    source: Any,
    disturbance: Disturbance,
    *,
    coupling: float | None = None,
    settle: float | None = None,
    average: float | None = None,
    interval: float | None = None,
    clearing_time: bool = False,
    solver: Solver | str = "auto",
    output: PathLike | None = None,
    overwrite: bool = False,
) -> xr.Dataset:
    """Strike the synchronous state, and record who falls out of step, and when.

    Returns:
        The time series, each node's `slip_time`, and the attributes `outcome` and, if asked for,
        `critical_clearing_time`. It holds the grid as the disturbance leaves it, ready for
        `control` or `tune`.

    Example:
        >>> swinglab.disturb("synthetic:20", swinglab.Kick("1", 5.0), solver="batch")
    """
    if not isinstance(disturbance, Disturbance):
        raise InputError(f"Cannot apply {disturbance!r}. Give a Kick, a PowerStep or a LineTrip.")
    if clearing_time and isinstance(disturbance, Kick):
        raise InputError("A kick takes no time, so it has no clearing time. Give a step or a trip.")
    origin, chosen = Source.of(source), as_solver(solver)
    settle, average = waiting_times(origin.system, settle, average)
    destination = Destination(STUDY, locals())
    intact = at_rest(origin, coupling)
    system, rest, single = intact.system, intact.state, chosen.for_single_run(intact.system)
    faulted, struck = disturbance.strike(system, rest)
    cleared, slips = disturbance.duration or 0.0, FirstSlips(system, rest)

    def observe(samples: Samples) -> None:
        slips.see(samples)
        progress.update(samples.times[-1])

    with task("Simulating", cleared + settle + average) as progress:
        run = single.start(faulted, intact.coupling, struck)
        recording = Recording(run, cleared + settle + average, interval, observe)
        if cleared:
            recording.follow(run, cleared)
            run = single.start(system, intact.coupling, run.state)
        recording.follow(run, settle, since=cleared)
        profile = recording.average(run, average, since=cleared)
    recording.mention_spacing()
    engines = [single.engine]
    facts: dict[str, Any] = recording.facts()
    if clearing_time and not isinstance(disturbance, Kick):
        facts["critical_clearing_time"] = critical_clearing_time(
            system, intact.coupling, rest, disturbance, settle + average, chosen
        )
        engines.append(chosen.for_volume().engine)
    after = PostFault.of(run.system, intact.coupling, disturbance)
    result = disturb_dataset(
        after,
        intact.coupling,
        disturbance,
        rest,
        recording,
        run.state,
        slips.times,
        profile,
        chosen,
        engines,
        **facts,
    )
    return destination.deliver(result)


def from_settings(source: Any, **given: Any) -> xr.Dataset:
    parts = {
        setting.name: given.pop(setting.name) for setting in DISTURBANCE if setting.name in given
    }
    return disturb(source, disturbance_from(parts), **given)
