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
            "The number of modes to find, starting from the least damped. A complex conjugate pair "
            "of roots counts as one mode.", MODE_COUNT, noun="number of modes"),
    *CONTROLLED_RUN,
)
# fmt: on

STUDY = Study(
    "modes",
    "Find the least damped modes of the synchronous state, with or without control.",
    SETTINGS,
    details="This is small-signal analysis. A small deviation from the synchronous state is a sum "
    "of modes, each of which changes as exp(s t). The study finds the roots s with the largest "
    "real parts, of which there are infinitely many under delayed control. It leaves out the root "
    "at 0 that only shifts all phases together.",
    example="germany --control 127,293,429 --gain 2 --count 5",
    saves="nothing",
    resumes=False,
    integrates=False,
)
