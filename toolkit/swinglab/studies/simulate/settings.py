"""The settings of `simulate`."""

import math

from swinglab.settings.kinds import Between, Time
from swinglab.settings.setting import Setting
from swinglab.settings.shared import CONTROLLED_RUN, COUPLING, DIRECTION, FIRST_STATE, INTERVAL
from swinglab.studies.study import Study
from swinglab.support.defaults import SIMULATION_DURATION, SWEEP_AVERAGE

# fmt: off
SETTINGS = (
    COUPLING,
    Setting("duration", "Duration", Time(), "The time to simulate.", SIMULATION_DURATION, unit="s"),
    Setting("average", "Average", Time(),
            "The length of the averaging window at the end of the run. The mean frequencies and "
            "the clusters are measured in this window.", unit="s",
            automatic=f"it is {SWEEP_AVERAGE:g} s, or half of the run if that is less",
            noun="averaging time"),
    *CONTROLLED_RUN,
    Setting("control_on", "Control on", Time(or_zero=True),
            "The time at which the control is switched on.", unit="s",
            automatic="it goes on one delay after the start, when the feedback has a simulated "
            "past to look back on", noun="time at which control goes on", recorded=False),
    Setting("control_off", "Control off", Between(0, math.inf),
            "The time at which the control is switched off.", unit="s",
            automatic="it stays on to the end", noun="time at which control goes off",
            recorded=False),
    INTERVAL,
    FIRST_STATE,
    DIRECTION,
)
# fmt: on

STUDY = Study(
    "simulate",
    "Integrate one trajectory, and show which nodes are out of step.",
    SETTINGS,
    details="At the end of the run, the nodes are sorted into clusters whose phases stay locked "
    "to each other. Nodes outside the largest cluster are called unlocked, and those that are "
    "alone in their cluster solitary. Any nodes can be put under feedback control.",
    example="germany --coupling 700 --duration 200 -o run.nc",
    saves="nothing",
    resumes=False,
)
