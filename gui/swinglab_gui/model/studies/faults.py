"""Between the disturbance form, the toolkit's disturbances and the command line."""

from typing import Any

import numpy as np

from swinglab.analysis.transient.disturbances import Disturbance
from swinglab.models.system import System
from swinglab.studies.disturb import settings
from swinglab.studies.disturb.disturbance import disturbance_from
from swinglab.support.errors import InputError

# The paper's extreme event adds this many standard deviations of power to one node.
STEP_DEVIATIONS = 4
SETTINGS_OF = {
    kind: sizes if kind == "kick" else (*sizes, "clearing_time")
    for kind, sizes in settings.SIZES.items()
}
SIZES = frozenset(key for keys in SETTINGS_OF.values() for key in keys)


def _round(value: float) -> float:
    return float(f"{value:.3g}")


def disturbance_of(system: System, values: dict[str, Any]) -> Disturbance:
    nodes, kind = values["target"], values["kind"]
    if len(nodes) != (2 if kind == "trip" else 1):
        raise InputError(f"Click a {'line' if kind == 'trip' else 'node'} on the map first.")
    node = system.grid.index(nodes[0])
    usual_step = np.copysign(STEP_DEVIATIONS * system.power_mw.std(), system.power_mw[node])
    usual = {"kick_frequency": _round(system.free_frequency[node]), "by": _round(usual_step)}
    sizes = {n: usual.get(n) if values[n] is None else values[n] for n in settings.SIZES[kind]}
    return disturbance_from({kind: nodes if kind == "trip" else nodes[0], **sizes})


def values_in(attrs: dict[str, Any]) -> dict[str, Any]:
    """The form's values for the disturbance that a result records."""
    kind = {"Kick": "kick", "PowerStep": "power_step", "LineTrip": "trip"}[
        attrs["disturbance_type"]
    ]
    known = {name.removeprefix("disturbance_"): value for name, value in attrs.items()}
    return {
        "kind": kind,
        "target": tuple(known[name] for name in ("node", "start", "end") if name in known),
        "kick_frequency": known.get("frequency"),
        "kick_phase": known.get("phase", 0.0),
        "by": known.get("power_mw"),
        "clear_after": known.get("duration"),
        "clearing_time": "critical_clearing_time" in attrs,
    }


def changes_the_grid(attrs: dict[str, Any]) -> bool:
    """Whether a result's grid is what a lasting disturbance has left of the user's."""
    lasting = attrs.get("disturbance_type") in ("PowerStep", "LineTrip")
    return lasting and "disturbance_duration" not in attrs
