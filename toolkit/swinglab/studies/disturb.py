"""What if this happens?"""

from typing import Any

import xarray as xr

from swinglab.analysis.profile import measure_profile
from swinglab.analysis.recording import Recording
from swinglab.analysis.sampling import stream_samples
from swinglab.analysis.transient.aftermath import Aftermath, run_through
from swinglab.analysis.transient.clearing import critical_clearing_time
from swinglab.analysis.transient.disturbances import Disturbance, Kick
from swinglab.analysis.transient.settling import waiting_times
from swinglab.engines.run import Run, Samples
from swinglab.engines.solver import Solver, as_solver
from swinglab.results.disturb import disturb_dataset
from swinglab.studies.destination import Destination
from swinglab.studies.inputs import Source
from swinglab.studies.operating import at_rest
from swinglab.support.errors import InputError, require_positive
from swinglab.support.files import PathLike
from swinglab.support.progress import task


def disturb(
    source: Any,
    disturbance: Disturbance,
    *,
    coupling: float | None = None,
    settle: float | None = None,
    average: float | None = None,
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
        settle: the wait after the disturbance has cleared, in s; by default 50/α, at least 60.
        average: the averaging window that follows, in s; by default a third of that.
        clearing_time: also find how long the step or trip may last before a line slips a pole,
            as the attribute `critical_clearing_time`, in s.
    """
    if not isinstance(disturbance, Disturbance):
        raise InputError(f"Cannot apply {disturbance!r}. Give a Kick, a PowerStep or a LineTrip.")
    if clearing_time and isinstance(disturbance, Kick):
        raise InputError("A kick takes no time, so it has no clearing time. Give a step or a trip.")
    origin, chosen = Source.of(source), as_solver(solver)
    usual = waiting_times(origin.system)
    settle, average = (
        usual[0] if settle is None else settle,
        usual[1] if average is None else average,
    )
    require_positive("settling time", settle, or_zero=True)
    require_positive("averaging time", average)
    destination = Destination(output, {}, overwrite=overwrite, resume=False)
    intact = at_rest(origin, coupling)
    start = (intact.system, intact.coupling, intact.state)

    _, struck = disturbance.strike(intact.system, intact.state)
    cleared, since = disturbance.duration or 0.0, 0.0
    recording = Recording(intact.system, struck, cleared + settle + average)
    single = chosen.for_single_run(intact.system)

    def keep(samples: Samples) -> None:
        recording.keep(samples, since)
        progress.update(recording.times[-1])

    def follow(run: Run, until: float) -> None:
        for samples in stream_samples(run, until, recording.interval):
            keep(samples)

    with task("Simulating", cleared + settle + average) as progress:
        run = run_through(*start, disturbance, single, follow)
        since = cleared
        follow(run, settle)
        profile = measure_profile(run, average, keep)

    engines = [single.engine]
    facts: dict[str, Any] = {"settle": settle, "average": average}
    if clearing_time and not isinstance(disturbance, Kick):
        facts["critical_clearing_time"] = critical_clearing_time(*start, disturbance, chosen)
        engines.append(chosen.for_volume().engine)
    after = Aftermath.of(run.system, disturbance)
    happened = (intact.coupling, disturbance, intact.state, recording, profile)
    return destination.deliver(disturb_dataset(after, *happened, chosen, engines, **facts))
