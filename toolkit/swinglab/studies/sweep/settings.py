"""The settings of `sweep`."""

from dataclasses import replace

from swinglab.settings.kinds import Positive, Switch, Time
from swinglab.settings.setting import Setting
from swinglab.settings.shared import INITIAL, VERDICT
from swinglab.studies.study import Study
from swinglab.support.defaults import SWEEP_AVERAGE, SWEEP_TRANSIENT

# fmt: off
STEPS = (
    Setting("maximum", "Largest K", Positive(), "The largest coupling.", unit="MW",
            automatic="a tenth beyond where the upsweep synchronises", option="--max",
            noun="largest coupling"),
    Setting("step", "Step ΔK", Positive(), "The step from one coupling to the next.", unit="MW",
            automatic="the largest coupling / 150, or without one the critical coupling / 20",
            noun="coupling step"),
    Setting("maximum_kc", "Largest K / K_c", Positive(),
            "The largest coupling, in multiples of K_c.",
            noun="maximum_kc", command=False, app=False),
    Setting("step_kc", "Step / K_c", Positive(), "The step, in multiples of K_c.",
            noun="step_kc", command=False, app=False),
    Setting("growth", "Step growth", Positive(or_zero=True),
            "Steps lengthen to about this share of the coupling, to cross a long tail quickly.",
            0.0, noun="growth of the step"),
    Setting("transient", "Transient", Time(or_zero=True), "The time discarded at each coupling.",
            SWEEP_TRANSIENT, unit="s"),
    Setting("average", "Average", Time(), "The averaging window at each coupling.",
            SWEEP_AVERAGE, unit="s", noun="averaging time"),
)
EXPONENT = (
    Setting("lyapunov", "Measure λ₁ and ξ", Switch(),
            "Whether to measure λ₁ and ξ at each coupling, which takes most of a sweep's time.",
            True),
    Setting("lyapunov_duration", "Run length", Time(), "The length of each Lyapunov run.",
            unit="s", automatic="until the verdict is decided"),
    *(replace(setting, stored_as=f"lyapunov_{setting.name}") for setting in VERDICT),
)
# fmt: on

STUDY = Study(
    "sweep",
    "Raise the coupling step by step and lower it again: the hysteresis loop.",
    (*STEPS, *EXPONENT, INITIAL),
    entry="from_settings",
)
