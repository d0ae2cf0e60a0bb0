"""The settings of `disturb`."""

from swinglab.settings.kinds import Id, Ids, Number, Switch, Time
from swinglab.settings.setting import Setting
from swinglab.settings.shared import CONTROLLED_RUN, COUPLING, INTERVAL, OVERLOAD, WAIT
from swinglab.studies.study import Study

# In Python these are one object. The app has one field for the kind, and one for the place.
# fmt: off
DISTURBANCE = (
    Setting("kick", "Kick", Id(), "Kick this node's frequency, its phase or both.", app=False),
    Setting("kick_frequency", "Frequency", Number(), "The jump in the kicked node's frequency.",
            unit="rad/s"),
    Setting("kick_phase", "Phase", Number(), "The jump in the kicked node's phase.", 0.0,
            unit="rad"),
    Setting("power_step", "Power step", Id(), "Change this node's power.", app=False),
    Setting("by", "Step", Number(),
            "The size of the power step; negative for more load or less generation.", unit="MW",
            noun="power step"),
    Setting("fault", "Bus fault", Id(), "Short this bus until the fault clears.", app=False),
    Setting("trip", "Line trip", Ids(),
            "Open the line between these two nodes or buses. With a fault, it opens for good as "
            "the fault clears.", (), app=False),
    Setting("circuit", "Circuit", Id(), "Which of a case's parallel branches trips.",
            automatic="all of them", empty="all"),
    Setting("clear_after", "Clear after", Time(),
            "When the step or the fault ends, or the line recloses.",
            unit="s", automatic="never", empty="never",
            noun="time after which the disturbance clears"),
)
CLEARING_TIME = Setting("clearing_time", "Find the critical clearing time", Switch(),
                        "Also find how long the disturbance may last before a line slips a pole.",
                        False)
DURATION = Setting("duration", "Duration", Time(),
                   "End this long after the strike, without waiting for the grid to settle.",
                   unit="s", automatic="until the grid has settled", empty="until settled")
OBSERVATION = (*WAIT, DURATION, INTERVAL)
# fmt: on
# Each kind of disturbance, with the settings that go with it.
SIZES = {
    "kick": ("kick_frequency", "kick_phase"),
    "power_step": ("by", "clear_after"),
    "fault": ("clear_after", "trip", "circuit"),
    "trip": ("clear_after", "circuit"),
}

STUDY = Study(
    "disturb",
    "Kick a node, step its power, short a bus or trip a line, and show what follows.",
    (*DISTURBANCE, OVERLOAD, CLEARING_TIME, COUPLING, *CONTROLLED_RUN, *OBSERVATION),
    entry="from_settings",
    resumes=False,
)
