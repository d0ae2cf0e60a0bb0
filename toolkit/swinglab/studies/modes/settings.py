"""The settings of `modes`."""

from swinglab.settings.kinds import Count
from swinglab.settings.setting import Setting
from swinglab.settings.shared import CONTROLLED_RUN, COUPLING
from swinglab.studies.study import Study
from swinglab.support.defaults import MODE_COUNT, MOST_MODES

# fmt: off
SETTINGS = (
    COUPLING,
    Setting("count", "Modes", Count(most=MOST_MODES),
            "How many roots to find, from the right. A complex pair counts once.", MODE_COUNT,
            noun="number of modes"),
    *CONTROLLED_RUN,
)
# fmt: on

STUDY = Study(
    "modes",
    "Find the least damped modes of the synchronous state, with or without control.",
    SETTINGS,
    saves="nothing",
    resumes=False,
    integrates=False,
)
