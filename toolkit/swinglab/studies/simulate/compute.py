"""The function `simulate`."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from swinglab.analysis.recording import Recording
from swinglab.cure.at_rest import mention_control_at_rest
from swinglab.engines.solver import Solver, as_solver
from swinglab.equations.texts import Controller
from swinglab.models.feedback import Feedback
from swinglab.results.outcomes import profiles_part, series_part
from swinglab.results.setting import result_dataset, state_part
from swinglab.results.variables import labelled
from swinglab.studies.declared import declared
from swinglab.studies.destination import Destination
from swinglab.studies.inputs import Initial, Source
from swinglab.studies.simulate.settings import STUDY
from swinglab.support.defaults import DELAY_UNLESS_STORED, SIMULATION_DURATION, SWEEP_AVERAGE
from swinglab.support.errors import InputError
from swinglab.support.files import PathLike
from swinglab.support.progress import notice, task


@declared(STUDY.keywords)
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
    cap_mw: float | str | None = None,
    control_on: float | None = None,
    control_off: float | None = None,
    solver: Solver | str = "auto",
    output: PathLike | None = None,
    overwrite: bool = False,
) -> xr.Dataset:
    """Integrate one trajectory, and report mean frequencies, Δω and clusters.

    The default controller is Pyragas's time-delayed feedback (Phys. Lett. A 170, 421, 1992).

    Returns:
        The time series, the final state, and each node's `mean_frequency` and `cluster`.

    Example:
        >>> swinglab.simulate("synthetic:20", duration=20, solver="batch")["unlocked_count"]
    """
    average = min(SWEEP_AVERAGE, duration / 2) if average is None else average
    if average > duration:
        raise InputError(f"Cannot average {average:g} s of a {duration:g} s run. Lower --average.")
    origin, chosen = Source.of(source), as_solver(solver)
    system = origin.system
    feedback = origin.feedback(control, gain, delay, control_on, control_off, controller, cap_mw)
    _check_timing(feedback, duration)
    coupling = origin.coupling(coupling)
    state = origin.state(initial, coupling, direction)
    destination = Destination(STUDY, locals())
    mention_control_at_rest(system, coupling, feedback)

    run = chosen.start(system, coupling, state, feedback)
    with task("Simulating", duration) as progress:
        recording = Recording(run, duration, interval, lambda _: progress.update(run.time))
        recording.follow(duration - average)
        profile = recording.average(average)
    recording.mention_spacing()

    controlled = np.isin(np.arange(system.grid.size), feedback.nodes)
    parts = [
        series_part(recording),
        labelled({"controlled": ("node", controlled)}),
        state_part("initial", state),
        state_part("final", run.state),
        profiles_part("only", [profile]).isel(only=0),
    ]
    facts = {"coupling_mw": coupling} | recording.facts() | feedback.facts()
    engine = chosen.for_single_run(system).engine
    return destination.deliver(result_dataset("simulate", system, chosen, [engine], parts, **facts))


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
