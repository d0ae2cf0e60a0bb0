"""Following one disturbance to its end, with its time series."""

from dataclasses import dataclass

import numpy as np

from swinglab.analysis.profile import Profile
from swinglab.analysis.recording import Recording
from swinglab.analysis.synchronous import rest_state_near
from swinglab.analysis.transient.disturbances import Disturbance
from swinglab.analysis.transient.observers import FirstSlips
from swinglab.analysis.transient.overload import Overload
from swinglab.analysis.transient.post_fault import PostFault
from swinglab.analysis.transient.switching import Switching
from swinglab.engines.run import Run, Samples
from swinglab.models.state import State
from swinglab.support.arrays import Floats
from swinglab.support.progress import task


@dataclass(frozen=True, eq=False)
class Transient:
    """What a disturbance has led to. `last` is in the frame of the nominal frequency."""

    after: PostFault
    outcome: str
    recording: Recording
    profile: Profile
    last: State
    slip_times: Floats
    trips: list[Overload]


def follow_disturbance(
    run: Run,
    switching: Switching,
    rest: State,
    disturbance: Disturbance,
    waits: tuple[float, float],
    interval: float | None,
    *,
    settles: bool,
) -> Transient:
    """After the clearing, wait for the first of `waits` in s, and average over the second.

    Unless the grid `settles` in that time, a window without a full turn proves little. A slip
    then counts as out of step, unless the run has come to rest after it.
    """
    slips = FirstSlips(switching.intact, rest)
    judged_from = (disturbance.duration or 0.0) + waits[0]

    def observe(samples: Samples) -> None:
        slips.see(samples)
        progress.update(samples.times[-1])

    with task("Simulating", judged_from + waits[1]) as progress:
        recording = Recording(run, judged_from + waits[1], interval, observe)
        recording.follow(judged_from)
        profile = recording.average(waits[1])
    recording.mention_spacing()
    after = PostFault.of(run.system, run.coupling, disturbance)
    outcome = after.outcome(run.coupling, profile)
    in_doubt = outcome == "in_step" and not settles and np.isfinite(slips.times).any()
    if in_doubt and rest_state_near(run.system, run.coupling, run.state) is None:
        outcome = "out_of_step"
    return Transient(after, outcome, recording, profile, run.state, slips.times, switching.trips)
