"""The settings of `tune`."""

from typing import Any

from swinglab.settings.kinds import Ids, Kind, Number
from swinglab.settings.setting import Setting
from swinglab.settings.shared import AFTERWARDS, CONTROLLER, OPERATING_POINT, WINDOW
from swinglab.studies.study import Study
from swinglab.support.defaults import TUNE_DELAYS, TUNE_GAINS
from swinglab.support.errors import InputError, require_positive


class Axis(Kind):
    """Positive numbers, listed or as a range with equal ratios."""

    placeholder = "VALUES"

    @property
    def words(self) -> str:
        return "a list of numbers such as 1,2,5, or FIRST:LAST:COUNT for equal ratios"

    def fits(self, value: Any) -> bool:
        return type(value) is str or (type(value) is list and all(map(Number().fits, value)))

    def parse(self, text: str) -> list[float]:
        from swinglab.cure.tuning import geometric_axis

        if ":" not in text:
            return [float(cell) for cell in text.split(",")]
        first, last, count = text.split(":")
        return geometric_axis(float(first), float(last), int(count))

    def checked(self, noun: str, value: Any) -> list[float]:
        try:
            values = self.parse(value) if isinstance(value, str) else list(value)
        except InputError:
            raise
        except ValueError:
            raise InputError(f"The {noun}s are '{value}'. Give {self.words}.") from None
        if not values:
            raise InputError(f"There is no {noun} to try. Give at least one.")
        for number in values:
            require_positive(noun, number)
        return values


def _spaced(first: float, last: float, count: int) -> str:
    return f"{count} values from {first:g} to {last:g} are tried, with equal ratios"


# The result holds all three as variables. The app has three fields for each axis.
# fmt: off
SETTINGS = (
    Setting("nodes", "Nodes", Ids(), "The ids of the nodes to control.", (),
            automatic="the nodes that cured the grid in an earlier control result are taken. "
            "Without one, all unlocked nodes are controlled", recorded=False),
    Setting("gains", "Gains", Axis(),
            "The gains g to try. Give a list such as 1,2,5, or FIRST:LAST:COUNT for values with "
            "equal ratios.", automatic=_spaced(*TUNE_GAINS), noun="gain",
            recorded=False, app=False),
    Setting("delays", "Delays", Axis(), "The delays τ to try. They are written like the gains.",
            unit="s", automatic=_spaced(*TUNE_DELAYS), noun="delay", recorded=False, app=False),
)
# fmt: on

STUDY = Study(
    "tune",
    "Find the gains and delays at which the control cures a grid.",
    SETTINGS,
    details="The study starts from an operating point, which is a state with a few nodes out of "
    "step. For each pair of gain and delay it controls the same nodes, switches the control off, "
    "and checks whether the grid stays synchronous. It recommends the pair that lies furthest "
    "inside the region that works.",
    example="germany --gains 0.5:8:5 --delays 1,2,4",
    start=OPERATING_POINT.settings,
    protocol=(CONTROLLER, *WINDOW, *AFTERWARDS),
)
