"""The settings of `screen --faults`."""

from dataclasses import replace

from swinglab.settings.kinds import Time
from swinglab.settings.setting import Setting
from swinglab.settings.shared import CAP, CONTROL, CONTROLLER, COUPLING, DELAY, GAIN
from swinglab.studies.study import Study

# fmt: off
WATCH = Setting("watch", "Watch", Time(),
                "The time after the start of a bus fault during which a pole slip counts.",
                unit="s", automatic="slips count until the grid has settled",
                empty="until settled", noun="time for which slips count")
# fmt: on

STUDY = Study(
    "faults",
    "Short every bus in turn, and rank them by their critical clearing time.",
    (
        COUPLING,
        replace(CONTROL, help="The ids of nodes that are under control during every fault."),
        WATCH,
    ),
    protocol=(CONTROLLER, GAIN, DELAY, CAP),
    command=False,
)
