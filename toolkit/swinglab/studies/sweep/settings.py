"""The settings of `sweep`."""

from dataclasses import replace

from swinglab.settings.kinds import Positive, Switch, Time
from swinglab.settings.setting import Setting
from swinglab.settings.shared import INITIAL, VERDICT
from swinglab.studies.study import Study
from swinglab.support.defaults import SWEEP_AVERAGE, SWEEP_TRANSIENT

# fmt: off
STEPS = (
    Setting("maximum", "Largest K", Positive(), "The coupling at which the sweep turns back.",
            unit="MW", automatic="it turns 10 % beyond the coupling at which the grid "
            "synchronises, or after 300 steps", option="--max", noun="largest coupling"),
    Setting("step", "Step ΔK", Positive(), "The step from one coupling to the next.", unit="MW",
            automatic="it is 1/150 of the largest coupling if you give one, and otherwise 1/20 of "
            "the critical coupling K_c", noun="coupling step"),
    Setting("maximum_kc", "Largest K / K_c", Positive(),
            "The coupling at which the sweep turns back, in multiples of K_c.",
            noun="maximum_kc", command=False, app=False),
    Setting("step_kc", "Step / K_c", Positive(),
            "The step from one coupling to the next, in multiples of K_c.",
            noun="step_kc", command=False, app=False),
    Setting("growth", "Step growth", Positive(or_zero=True),
            "Let the steps lengthen to about this share of the coupling, such as 0.05. That saves "
            "time on a grid that only synchronises at a strong coupling. With 0, all steps are "
            "equal.", 0.0, noun="growth of the step"),
    Setting("transient", "Transient", Time(or_zero=True),
            "The time that is simulated and discarded at each coupling.",
            SWEEP_TRANSIENT, unit="s"),
    Setting("average", "Average", Time(),
            "The length of the averaging window that follows the transient.",
            SWEEP_AVERAGE, unit="s", noun="averaging time"),
)
EXPONENT = (
    Setting("lyapunov", "Measure λ₁ and ξ", Switch(),
            "Measure the largest Lyapunov exponent λ₁ and its vector ξ at each coupling. This "
            "takes most of a sweep's time.", True),
    Setting("lyapunov_duration", "Run length", Time(),
            "The time over which λ₁ is averaged at each coupling.", unit="s",
            automatic="each run goes on until it can tell chaos from regular motion"),
    *(replace(setting, stored_as=f"lyapunov_{setting.name}") for setting in VERDICT),
)
# fmt: on

STUDY = Study(
    "sweep",
    "Raise the coupling step by step and lower it again, to trace the hysteresis loop.",
    (*STEPS, *EXPONENT, INITIAL),
    details="The sweep starts at zero coupling, and each step goes on from the state that the "
    "previous one ended in. It keeps every state, so that other studies can start from any of "
    "them.",
    example="germany --max 1500 --step 100 --no-lyapunov",
    entry="from_settings",
)
