"""From the settings that describe a disturbance to the disturbance."""

from collections.abc import Mapping
from typing import Any

from swinglab.analysis.transient.disturbances import (
    BusFault,
    Disturbance,
    Kick,
    LineTrip,
    PowerStep,
)
from swinglab.studies.disturb.settings import SIZES, STUDY
from swinglab.support.errors import InputError


def disturbance_from(given: Mapping[str, Any]) -> Disturbance:
    """`given` holds only those of the disturbance's settings that the user gave."""
    kinds = [kind for kind in SIZES if given.get(kind)]
    if kinds not in (["fault", "trip"], *([kind] for kind in SIZES)):
        raise InputError(
            "Give one disturbance: --kick ID, --power-step ID, --fault BUS or --trip ID,ID."
        )
    kind, place = kinds[0], given[kinds[0]]
    flag = STUDY.own[kind].flag
    for name in given.keys() - SIZES.keys():
        if name not in SIZES[kind]:
            raise InputError(f"{STUDY.own[name].flag} does not go with {flag}. Leave it out.")
    ends, clear_after = given.get("trip"), given.get("clear_after")
    if ends and len(ends) != 2:
        raise InputError("--trip takes the two ends of one line. Give them as ID,ID.")
    if kind == "trip":
        return LineTrip(place[0], place[1], clear_after, given.get("circuit"))
    if kind == "fault":
        if clear_after is None:
            raise InputError("--fault needs the time at which it clears. Add --clear-after.")
        return BusFault(place, clear_after, ends or None, given.get("circuit"))
    sizes = [name for name in SIZES[kind] if name != "clear_after"]
    if not given.keys() & sizes:
        flags = " or ".join(STUDY.own[name].flag for name in sizes)
        raise InputError(f"{flag} needs a size. Add {flags}.")
    if kind == "kick":
        return Kick(place, given.get("kick_frequency", 0.0), given.get("kick_phase", 0.0))
    return PowerStep(place, given["by"], clear_after)
