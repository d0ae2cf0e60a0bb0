"""One run, with or without control."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from swinglab.analysis.recording import Recording
from swinglab.engines.solver import Solver, as_solver
from swinglab.equations.texts import Controller
from swinglab.models.feedback import Feedback
from swinglab.results.outcomes import profiles_part, series_part
from swinglab.results.setting import result_dataset, state_part
from swinglab.results.variables import labelled
from swinglab.studies.destination import Destination
from swinglab.studies.inputs import Initial, Source
from swinglab.support.defaults import DELAY_UNLESS_STORED, SIMULATION_DURATION, SWEEP_AVERAGE
from swinglab.support.errors import InputError, require_time
from swinglab.support.files import PathLike
from swinglab.support.progress import notice, task


def simulate(
    source: Any = "germany",
    *,
    coupling: float | None = None,
    duration: float = SIMULATION_DURATION,
    average: float | None = None,
    interval: float | None = None,
    initial: Initial = None,
    direction: str | None = None,
    control: Iterable[str] = (),
    controller: Controller | PathLike | None = None,
    gain: float | None = None,
    delay: float = DELAY_UNLESS_STORED,
    control_on: float | None = None,
    control_off: float | None = None,
    solver: Solver | str = "auto",
    output: PathLike | None = None,
    overwrite: bool = False,
) -> xr.Dataset:
    """Integrate one trajectory, and report mean frequencies, Δω and clusters.

    Args:
        source: a `System`, anything that `load_grid` takes, or an earlier result to go on from.
        coupling: K in MW. By default the earlier result's, else 1.5 K_c.
        duration: in s.
        average: average over this many last seconds; by default 100, or half of a shorter run.
        interval: the spacing of the stored series in s. By default one that resolves the motion.
        initial: a `State`, a state file, a result, an array with a row for each variable, or a
            mapping from variables to values per node. By default the earlier result's state,
            else the seed's random one. A sweep offers its state nearest the coupling.
        direction: the branch of such a sweep, "up" or "down"; by default up.
        control: the ids of the nodes under delayed feedback.
        controller: a built-in one's name, a TOML file or a `Controller`; by default the earlier
            result's, else "pyragas".
        gain: g; by default the earlier result's, else 1, or 1.3 for the machine model.
        delay: τ in s; by default the earlier result's, else 4.
        control_on: in s; by default one delay after the start, when a real past exists.
        control_off: in s; by default never.
        solver: a `Solver`, or an engine's name.
        output: a .nc file to save the result in.
        overwrite: whether `output` may replace a file.
    """
    require_time("duration", duration)
    average = min(SWEEP_AVERAGE, duration / 2) if average is None else average
    require_time("averaging time", average)
    if average > duration:
        raise InputError(f"Cannot average {average:g} s of a {duration:g} s run. Lower --average.")
    origin, chosen = Source.of(source), as_solver(solver)
    system, feedback = (
        origin.system,
        origin.feedback(control, gain, delay, control_on, control_off, controller),
    )
    _check_timing(feedback, duration)
    coupling = origin.coupling(coupling)
    state = origin.state(initial, coupling, direction)
    destination = Destination(output, {}, overwrite=overwrite, resume=False)

    run = chosen.start(system, coupling, state, feedback)
    with task("Simulating", duration) as progress:
        recording = Recording(run, duration, interval, lambda _: progress.update(run.time))
        recording.follow(run, duration - average)
        profile = recording.average(run, average)
    recording.mention_spacing()

    controlled = np.isin(np.arange(system.grid.size), feedback.nodes)
    parts = [
        series_part(recording),
        labelled({"controlled": ("node", controlled)}),
        state_part("initial", state),
        state_part("final", run.state),
        profiles_part("only", [profile]).isel(only=0),
    ]
    settings = {"coupling_mw": coupling, "duration": duration, "average": average}
    settings |= recording.facts()
    engine = chosen.for_single_run(system).engine
    return destination.deliver(
        result_dataset("simulate", system, chosen, [engine], parts, **settings | feedback.facts())
    )


def _check_timing(feedback: Feedback, duration: float) -> None:
    if len(feedback.nodes) and feedback.on >= duration:
        raise InputError(
            f"Control would go on at {feedback.on:g} s, but the run ends at {duration:g} s. "
            "Give an earlier --control-on or a longer --duration."
        )
    if len(feedback.nodes) and feedback.on < feedback.delay:
        notice(
            "Control goes on less than one delay after the start, so it looks back on a past in "
            "which each node turned steadily at its initial frequency."
        )
