"""What if this happens?"""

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
from swinglab.results.disturb import disturb_dataset
from swinglab.studies.destination import Destination
from swinglab.studies.inputs import Source
from swinglab.studies.operating import at_rest
from swinglab.support.errors import InputError
from swinglab.support.files import PathLike
from swinglab.support.progress import task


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

    The result holds the grid as the disturbance leaves it: pass it to `control` or `tune`.
    Arguments not listed here are as in `simulate`.

    Args:
        disturbance: a `Kick`, a `PowerStep` or a `LineTrip`.
        settle: the wait after the disturbance has cleared, in s; by default 50/α for the
            smallest α, and at least 60.
        average: the averaging window that follows, in s; by default a third of that.
        clearing_time: also find how long the step or trip may last before a line slips a pole,
            as the attribute `critical_clearing_time`, in s.
    """
    if not isinstance(disturbance, Disturbance):
        raise InputError(f"Cannot apply {disturbance!r}. Give a Kick, a PowerStep or a LineTrip.")
    if clearing_time and isinstance(disturbance, Kick):
        raise InputError("A kick takes no time, so it has no clearing time. Give a step or a trip.")
    origin, chosen = Source.of(source), as_solver(solver)
    settle, average = waiting_times(origin.system, settle, average)
    destination = Destination(output, {}, overwrite=overwrite, resume=False)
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
    facts: dict[str, Any] = {"settle": settle, "average": average} | recording.facts()
    if clearing_time and not isinstance(disturbance, Kick):
        facts["critical_clearing_time"] = critical_clearing_time(
            system, intact.coupling, rest, disturbance, settle + average, chosen
        )
        engines.append(chosen.for_volume().engine)
    after = PostFault.of(run.system, intact.coupling, disturbance)
    happened = (intact.coupling, disturbance, rest, recording, run.state, slips.times, profile)
    return destination.deliver(disturb_dataset(after, *happened, chosen, engines, **facts))
