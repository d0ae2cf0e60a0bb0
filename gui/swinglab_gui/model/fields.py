"""Where the app's fields differ from the toolkit's settings, and those that only it has."""

import re
from dataclasses import replace
from typing import Any

from swinglab.settings import shared
from swinglab.settings.kinds import Choice, Count, Ids, Number, Positive
from swinglab.settings.setting import Setting
from swinglab.studies.disturb import settings as disturb
from swinglab.studies.screen import settings as screen
from swinglab.studies.tune.settings import Axis
from swinglab.support import defaults

MOST_AXIS_VALUES = 64
# The Control page shows a spectrum, as the paper does.
SHOWN_EXPONENTS = 13


class _ListedAxis(Axis):
    """An axis that a field can show again."""

    @property
    def words(self) -> str:
        return "positive numbers with decimal points, and commas between them, as in 0.5, 1, 3"

    def parse(self, text: str) -> list[float]:
        # The other fields take decimal commas, so "1,5, 2,5" may well be meant as two numbers.
        if re.search(r"\d,\d", text) and ", " in text and "." not in text:
            raise ValueError(text)
        return super().parse(text)

    def text(self, value: Any) -> str:
        return ", ".join(map(Number().text, value))


def _changed(settings: tuple[Setting, ...], **changes: dict[str, object]) -> tuple[Setting, ...]:
    return tuple(replace(s, **changes.get(s.name, {})) for s in settings)  # type: ignore[arg-type]


SYSTEM = _changed(shared.SYSTEM.settings, power={"default": "gaussian", "automatic": ""})
MEASUREMENT = _changed(shared.MEASUREMENT, exponents={"default": SHOWN_EXPONENTS})

# fmt: off
DISTURBANCE = (
    Setting("kind", "Kind", Choice({name: disturb.STUDY.own[name].label for name in disturb.SIZES}),
            "The kind of disturbance that happens at time 0.", "kick"),
    Setting("target", "Where", Ids(),
            "The id of a node or bus. For a line, give the ids of both ends, such as 1,2.", (),
            empty="click the map"),
    *_changed(
        disturb.DISTURBANCE,
        kick_frequency={"automatic": "the node is kicked to the frequency that it would have "
                        "without its lines"},
        by={"automatic": "the step is four standard deviations of the nodes' powers, with the "
            "sign of this node's power"},
        trip={"app": True, "label": "Then trip", "empty": "no line",
              "help": "The two ends of a line that opens permanently as the fault clears."},
    ),
    shared.OVERLOAD,
    disturb.CLEARING_TIME,
)
STANDING_FEEDBACK = (shared.CONTROLLER, shared.GAIN, shared.DELAY, shared.CAP)
FEEDBACK_NAMES = tuple(setting.name for setting in STANDING_FEEDBACK)
SCREEN = _changed(screen.SETTINGS, faults={"app": True}, watch={"app": True})
# An axis of Tune is a range with equal ratios, unless its values are listed.
AXIS_RANGES = {
    name: (
        Setting(f"first_{name}", "From", Positive(), f"The smallest {name}.", first, unit=unit),
        Setting(f"last_{name}", "To", Positive(), f"The largest {name}.", last, unit=unit),
        Setting(f"{name}_count", "Values", Count(most=MOST_AXIS_VALUES),
                f"How many {name}s to try. They are spaced with equal ratios.", count),
    )
    for name, unit, (first, last, count) in (
        ("gain", "", defaults.TUNE_GAINS), ("delay", "s", defaults.TUNE_DELAYS)
    )
}
AXIS_LISTS = {
    name: Setting(f"{name}s", "List", _ListedAxis(),
                  f"The {name}s to try, separated by commas, in place of a range.",
                  unit=first.unit, noun=name, empty="use the range")
    for name, (first, _, _) in AXIS_RANGES.items()
}
AXES = {name: (*AXIS_RANGES[name], AXIS_LISTS[name]) for name in AXIS_RANGES}
# fmt: on
