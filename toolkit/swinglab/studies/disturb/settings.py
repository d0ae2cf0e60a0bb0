"""The settings of `disturb`."""

from swinglab.settings.kinds import Id, Ids, Number, Switch, Time
from swinglab.settings.setting import Setting
from swinglab.settings.shared import COUPLING, INTERVAL, WAIT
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
    Setting("trip", "Line trip", Ids(), "Open the line between these two nodes.", (), app=False),
    Setting("clear_after", "Clear after", Time(), "When the step ends, or the line recloses.",
            unit="s", automatic="never", empty="never",
            noun="time after which the disturbance clears"),
)
CLEARING_TIME = Setting("clearing_time", "Find the critical clearing time", Switch(),
                        "Also find how long the step or trip may last before a line slips a pole.",
                        False)
OBSERVATION = (*WAIT, INTERVAL)
# fmt: on
# Each kind of disturbance, with the settings that go with it.
SIZES = {
    "kick": ("kick_frequency", "kick_phase"),
    "power_step": ("by", "clear_after"),
    "trip": ("clear_after",),
}

STUDY = Study(
    "disturb",
    "Kick a node, step its power or trip a line, and show who falls out of step.",
    (*DISTURBANCE, CLEARING_TIME, COUPLING, *OBSERVATION),
    entry="from_settings",
    resumes=False,
)
