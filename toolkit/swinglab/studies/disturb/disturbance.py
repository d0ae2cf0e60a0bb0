"""From the settings that describe a disturbance to the disturbance."""

from collections.abc import Mapping
from typing import Any

from swinglab.analysis.transient.disturbances import Disturbance, Kick, LineTrip, PowerStep
from swinglab.studies.disturb.settings import SIZES, STUDY
from swinglab.support.errors import InputError


def disturbance_from(given: Mapping[str, Any]) -> Disturbance:
    """`given` holds only those of the disturbance's settings that the user gave."""
    kinds = [kind for kind in SIZES if given.get(kind)]
    if len(kinds) != 1:
        raise InputError("Give one disturbance: --kick ID, --power-step ID or --trip ID,ID.")
    kind, place = kinds[0], given[kinds[0]]
    flag = STUDY.own[kind].flag
    for name in given.keys() - SIZES.keys():
        if name not in SIZES[kind]:
            raise InputError(f"{STUDY.own[name].flag} does not go with {flag}. Leave it out.")
    if kind == "trip":
        if len(place) != 2:
            raise InputError("--trip takes the two ends of one line. Give them as ID,ID.")
        return LineTrip(place[0], place[1], given.get("clear_after"))
    sizes = [name for name in SIZES[kind] if name != "clear_after"]
    if not given.keys() & sizes:
        flags = " or ".join(STUDY.own[name].flag for name in sizes)
        raise InputError(f"{flag} needs a size. Add {flags}.")
    if kind == "kick":
        return Kick(place, given.get("kick_frequency", 0.0), given.get("kick_phase", 0.0))
    return PowerStep(place, given["by"], given.get("clear_after"))
