"""The settings of `lyapunov`."""

from swinglab.settings.kinds import Count, OrWord, Time
from swinglab.settings.setting import Setting
from swinglab.settings.shared import CONTROLLED_RUN, COUPLING, DIRECTION, FIRST_STATE, VERDICT
from swinglab.studies.study import Study
from swinglab.support.defaults import SWEEP_TRANSIENT

# fmt: off
SETTINGS = (
    COUPLING,
    Setting("exponents", "Exponents", OrWord(Count(), "all"),
            "The number of Lyapunov exponents to measure, starting from the largest. 'all' gives "
            "the whole spectrum.", 1, noun="number of exponents"),
    Setting("transient", "Transient", Time(or_zero=True),
            "The time that is simulated and discarded before the measurement starts.",
            SWEEP_TRANSIENT, unit="s"),
    Setting("duration", "Duration", Time(), "The time over which the exponents are averaged.",
            unit="s", automatic="the run goes on until it can tell chaos from regular motion. A "
            "synchronous state then needs no run, as its exponents follow from its eigenvalues"),
    *VERDICT,
    *CONTROLLED_RUN,
    FIRST_STATE,
    DIRECTION,
)
# fmt: on

STUDY = Study(
    "lyapunov",
    "Measure Lyapunov exponents, and tell chaos from regular motion.",
    SETTINGS,
    details="The exponents are the mean growth rates of small deviations from a trajectory, and "
    "are found by Benettin's method. The motion is chaotic if the largest, λ₁, is positive. The "
    "Lyapunov vector ξ says how much each node takes part in the deviation that grows fastest.",
    example="germany --coupling 675 --exponents 3",
    saves="nothing",
)
