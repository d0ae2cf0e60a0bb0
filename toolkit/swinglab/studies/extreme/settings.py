"""The settings of the extreme event."""

from swinglab.settings.kinds import Id, Positive
from swinglab.settings.setting import Setting
from swinglab.settings.shared import OPERATING_POINT, PROTOCOL
from swinglab.studies.study import Study

# fmt: off
SETTINGS = (
    Setting("deviations", "Deviations", Positive(),
            "The power that is added at the node, in standard deviations of the power of all "
            "nodes.", 4.0, noun="number of standard deviations"),
    Setting("node", "Node", Id(), "The id of the node that gets the added power.",
            automatic="the locked nodes that carry a dead tree are tried, starting with those that "
            "have the most power per line. The first that unlocks together with part of its tree "
            "is taken"),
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
