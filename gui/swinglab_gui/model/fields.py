"""Where the app's fields differ from the toolkit's settings, and those that only it has."""

from dataclasses import replace

from swinglab.settings import shared
from swinglab.settings.kinds import Choice, Count, Ids, Positive
from swinglab.settings.setting import Setting
from swinglab.studies.disturb import settings as disturb
from swinglab.studies.screen import settings as screen
from swinglab.support import defaults

MOST_AXIS_VALUES = 64
# The Control page shows a spectrum, as the paper does.
SHOWN_EXPONENTS = 13


def _changed(settings: tuple[Setting, ...], **changes: dict[str, object]) -> tuple[Setting, ...]:
    return tuple(replace(s, **changes.get(s.name, {})) for s in settings)  # type: ignore[arg-type]


SYSTEM = _changed(shared.SYSTEM.settings, power={"default": "gaussian", "automatic": ""})
MEASUREMENT = _changed(shared.MEASUREMENT, exponents={"default": SHOWN_EXPONENTS})

# fmt: off
DISTURBANCE = (
    Setting("kind", "Kind", Choice({name: disturb.STUDY.own[name].label for name in disturb.SIZES}),
            "What happens at time 0.", "kick"),
    Setting("target", "Where", Ids(),
            "The id of a node or bus, or those of a line's two ends with a comma between.", (),
            empty="click the map"),
    *_changed(
        disturb.DISTURBANCE,
        kick_frequency={"automatic": "to where it would turn without its lines"},
        by={"automatic": "four standard deviations of the grid's power, in the node's direction"},
        trip={"app": True, "label": "Then trip", "empty": "no line",
              "help": "The two ends of a line that opens for good as the fault clears."},
    ),
    shared.OVERLOAD,
    disturb.CLEARING_TIME,
)
STANDING_FEEDBACK = (shared.CONTROLLER, shared.GAIN, shared.DELAY, shared.CAP)
SCREEN = _changed(screen.SETTINGS, faults={"app": True}, watch={"app": True})
AXES = {
    name: (
        Setting(f"first_{name}", "From", Positive(), f"The smallest {name}.", first, unit=unit),
        Setting(f"last_{name}", "To", Positive(), f"The largest {name}.", last, unit=unit),
        Setting(f"{name}_count", "Values", Count(most=MOST_AXIS_VALUES),
                "How many, in equal ratios.", count),
    )
    for name, unit, (first, last, count) in (
        ("gain", "", defaults.TUNE_GAINS), ("delay", "s", defaults.TUNE_DELAYS)
    )
}
# fmt: on
