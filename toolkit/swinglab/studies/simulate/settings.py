"""The settings of `simulate`."""

import math

from swinglab.settings.kinds import Between, Time
from swinglab.settings.setting import Setting
from swinglab.settings.shared import CONTROLLED_RUN, COUPLING, DIRECTION, INITIAL, INTERVAL
from swinglab.studies.study import Study
from swinglab.support.defaults import SIMULATION_DURATION

# fmt: off
SETTINGS = (
    COUPLING,
    Setting("duration", "Duration", Time(), "How long to run.", SIMULATION_DURATION, unit="s"),
    Setting("average", "Average", Time(), "Average over this much of the run's end.", unit="s",
            automatic="100, or half of a shorter run", noun="averaging time"),
    *CONTROLLED_RUN,
    Setting("control_on", "Control on", Time(or_zero=True), "When the control goes on.", unit="s",
            automatic="one delay after the start, when a real past exists",
            noun="time at which control goes on", recorded=False),
    Setting("control_off", "Control off", Between(0, math.inf), "When the control goes off.",
            unit="s", automatic="never", noun="time at which control goes off", recorded=False),
    INTERVAL,
    INITIAL,
    DIRECTION,
)
# fmt: on

STUDY = Study(
    "simulate",
    "Integrate one trajectory, and show which nodes are out of step.",
    SETTINGS,
    saves="nothing",
    resumes=False,
)
