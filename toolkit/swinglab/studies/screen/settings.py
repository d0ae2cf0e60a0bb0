"""The settings of `screen`."""

from swinglab.settings.kinds import Time
from swinglab.settings.setting import Setting
from swinglab.settings.shared import COUPLING, FEEDBACK
from swinglab.studies.study import Study

# fmt: off
SETTINGS = (
    COUPLING,
    Setting("reclose", "Reclose after", Time(), "Close each line again after this long.", unit="s",
            automatic="never", empty="never", noun="time after which a line recloses"),
)
# fmt: on

STUDY = Study(
    "screen",
    "Trip every line in turn, rank the outcomes, and try to cure them.",
    SETTINGS,
    protocol=FEEDBACK,
)
