"""The settings of `disturb`."""

from swinglab.settings.kinds import Id, Ids, Number, Switch, Time
from swinglab.settings.setting import Setting
from swinglab.settings.shared import CONTROLLED_RUN, COUPLING, INTERVAL, OVERLOAD, WAIT
from swinglab.studies.study import Study

# In Python these are one object. The app has one field for the kind, and one for the place.
# fmt: off
DISTURBANCE = (
    Setting("kick", "Kick", Id(),
            "The id of a node to kick. Its frequency, its phase or both jump at time 0.",
            app=False),
    Setting("kick_frequency", "Frequency", Number(), "The jump in the kicked node's frequency.",
            unit="rad/s"),
    Setting("kick_phase", "Phase", Number(), "The jump in the kicked node's phase.", 0.0,
            unit="rad"),
    Setting("power_step", "Power step", Id(),
            "The id of a node whose power changes at time 0. Give the size of the change with "
            "--by.", app=False),
    Setting("by", "Step", Number(),
            "The size of the power step. A negative step means more load or less generation.",
            unit="MW", noun="power step"),
    Setting("fault", "Bus fault", Id(),
            "The id of a bus or node that has a short circuit from time 0 until --clear-after.",
            app=False),
    Setting("trip", "Line trip", Ids(),
            "The ids of the two nodes or buses between which a line opens at time 0. Together "
            "with a fault, the line instead opens when the fault clears, and stays open.", (),
            app=False),
    Setting("circuit", "Circuit", Id(),
            "The id of the circuit that trips, where a case with machine data has several "
            "parallel branches.", automatic="all of them trip", empty="all"),
    Setting("clear_after", "Clear after", Time(),
            "The time after which the power step ends, the fault clears or the line recloses.",
            unit="s", automatic="a power step or a trip lasts for good. A fault needs this time",
            empty="never", noun="time after which the disturbance clears"),
)
CLEARING_TIME = Setting("clearing_time", "Find the critical clearing time", Switch(),
                        "Also find the critical clearing time, which is how long the power step, "
                        "trip or fault may last before a line slips a pole.", False)
DURATION = Setting("duration", "Duration", Time(),
                   "The time from the start of the disturbance to the end of the run. It replaces "
                   "the settling time and the averaging window, and an undamped grid needs it.",
                   unit="s", automatic="the run waits for the grid to settle",
                   empty="until settled")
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
    "Simulate a kick, a power step, a bus fault or a line trip.",
    (*DISTURBANCE, OVERLOAD, CLEARING_TIME, COUPLING, *CONTROLLED_RUN, *OBSERVATION),
    details="One disturbance strikes the synchronous state at time 0. The study follows the "
    "transient, and reports which nodes fall out of step, and when. Any control is on from time 0 "
    "to the end of the run, and takes the synchronous state as its past.",
    example="germany --trip 293,295 --clear-after 0.3 --clearing-time",
    entry="from_settings",
    resumes=False,
)
