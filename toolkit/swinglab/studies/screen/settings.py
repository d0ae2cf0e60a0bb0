"""The settings of `screen`."""

from dataclasses import replace

from swinglab.settings.kinds import Switch, Time
from swinglab.settings.setting import Setting
from swinglab.settings.shared import CONTROL, COUPLING, FEEDBACK, OVERLOAD
from swinglab.studies.faults.settings import WATCH
from swinglab.studies.study import Study

# fmt: off
SETTINGS = (
    COUPLING,
    Setting("reclose", "Reclose after", Time(),
            "The time after which each tripped line closes again.", unit="s",
            automatic="the line stays open", empty="never",
            noun="time after which a line recloses"),
    OVERLOAD,
    replace(CONTROL, help="The ids of nodes that are under control during every trip or fault. "
            "No other cure is then tried.", automatic="no node is controlled beforehand"),
    Setting("faults", "Bus faults", Switch(),
            "Instead of tripping lines, apply a short circuit at every bus in turn, and rank the "
            "buses by their critical clearing time.",
            False, recorded=False, scenario=False, app=False),
    replace(WATCH, scenario=False, app=False),
)
# fmt: on

STUDY = Study(
    "screen",
    "Trip every line in turn, and rank the outcomes (N−1 contingency analysis).",
    SETTINGS,
    details="Each trip starts from the synchronous state of the intact grid. If the grid that is "
    "left has a synchronous state but does not return to it, the study tries to cure it by "
    "controlling all unlocked nodes.",
    example="germany --coupling 600",
    protocol=FEEDBACK,
    other_kind=("faults", "faults"),
)
