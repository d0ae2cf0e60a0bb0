"""The settings of `lyapunov`."""

from swinglab.settings.kinds import Count, OrWord, Time
from swinglab.settings.setting import Setting
from swinglab.settings.shared import CONTROLLED_RUN, COUPLING, DIRECTION, INITIAL, VERDICT
from swinglab.studies.study import Study
from swinglab.support.defaults import SWEEP_TRANSIENT

# fmt: off
SETTINGS = (
    COUPLING,
    Setting("exponents", "Exponents", OrWord(Count(), "all"), "How many exponents to measure.", 1,
            noun="number of exponents"),
    Setting("transient", "Transient", Time(or_zero=True), "The time that is discarded first.",
            SWEEP_TRANSIENT, unit="s"),
    Setting("duration", "Duration", Time(), "The time that is averaged over.", unit="s",
            automatic="until the verdict is decided; a synchronous state gets its eigenvalues"),
    *VERDICT,
    *CONTROLLED_RUN,
    INITIAL,
    DIRECTION,
)
# fmt: on

STUDY = Study(
    "lyapunov",
    "Measure Lyapunov exponents, tell chaos from regular motion, and find ξ.",
    SETTINGS,
    saves="nothing",
)
