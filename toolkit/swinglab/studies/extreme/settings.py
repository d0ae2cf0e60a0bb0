"""The settings of the extreme event."""

from swinglab.settings.kinds import Id, Positive
from swinglab.settings.setting import Setting
from swinglab.settings.shared import OPERATING_POINT, PROTOCOL
from swinglab.studies.study import Study

# fmt: off
SETTINGS = (
    Setting("deviations", "Deviations", Positive(),
            "The added power, in standard deviations of all nodes' power.", 4.0,
            noun="number of standard deviations"),
    Setting("node", "Node", Id(), "The node that gets it.",
            automatic="the first locked node with a dead tree that unlocks together with part of "
            "its tree, trying those with most power per line first"),
)
# fmt: on

STUDY = Study(
    "extreme",
    "Give one node more power, and try two cures.",
    SETTINGS,
    start=OPERATING_POINT.settings,
    protocol=PROTOCOL.settings,
    entry="extreme_event",
    command=False,
)
