"""The settings of `screen --faults`."""

from dataclasses import replace

from swinglab.settings.kinds import Time
from swinglab.settings.setting import Setting
from swinglab.settings.shared import CAP, CONTROL, CONTROLLER, COUPLING, DELAY, GAIN
from swinglab.studies.study import Study

# fmt: off
WATCH = Setting("watch", "Watch", Time(), "Count slips only up to this long after the strike.",
                unit="s", automatic="until the grid has settled", empty="until settled",
                noun="time for which slips count")
# fmt: on

STUDY = Study(
    "faults",
    "Short every bus in turn, and rank them by their critical clearing time.",
    (COUPLING, replace(CONTROL, help="The nodes under feedback throughout."), WATCH),
    protocol=(CONTROLLER, GAIN, DELAY, CAP),
    command=False,
)
