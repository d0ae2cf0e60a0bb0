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
from swinglab.studies.simulate.dataset import CONTENTS
from swinglab.studies.simulate.settings import STUDY
from swinglab.support.defaults import DELAY_UNLESS_STORED, SIMULATION_DURATION, SWEEP_AVERAGE
from swinglab.support.errors import InputError
from swinglab.support.files import PathLike
from swinglab.support.progress import notice, task


@declared(STUDY, {"contents": CONTENTS})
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
    """Integrate one trajectory, and find which nodes are out of step.

    {details}

    Returns:
        {dataset}

        {contents}

        The attribute `coupling_mw` is the coupling that was used, and `interval` is the time in s
        between two samples. `series_averaged` is 1 if the series would have been too long, so
        that each sample other than the phase is a mean over its interval.

        {system}

    Raises:
        {bad_input}
        {no_default_coupling}
        {blow_up}

    References:
        {taher}
        {pyragas}

    Examples:
        A generator feeds 100 MW to a load through one line. With a coupling of 200 MW they lock
        at the angle arcsin(100 / 200), which is 30 degrees.

        >>> import networkx as nx
        >>> import numpy as np
        >>> import swinglab
        >>> pair = swinglab.build_system(nx.Graph([("g", "l")]), power={"g": 100, "l": -100})
        >>> run = swinglab.simulate(
        ...     pair, coupling=200, initial=np.zeros((2, 2)), duration=40, solver="batch"
        ... )
        >>> int(run["unlocked_count"])
        0
        >>> generator, load = run["final_phase"].values
        >>> print(f"{np.degrees(generator - load):.1f}")
        30.0

        Below 100 MW the line cannot carry the power, and the two nodes slip.

        >>> run = swinglab.simulate(pair, coupling=50, duration=40, solver="batch")
        >>> int(run["unlocked_count"])
        1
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
