"""Between the disturbance form, the toolkit's disturbances and the command line."""

import math
from typing import Any

import numpy as np

from swinglab.analysis.transient.disturbances import Disturbance
from swinglab.grids.topology import infinite_buses
from swinglab.models.system import System
from swinglab.settings.kinds import Ids
from swinglab.studies.disturb import settings
from swinglab.studies.disturb.disturbance import disturbance_from
from swinglab.support.errors import InputError
from swinglab_gui.jobs.studies import Plain

# The paper's extreme event adds this many standard deviations of power to one node.
STEP_DEVIATIONS = 4
SETTINGS_OF = {
    kind: sizes if kind == "kick" else (*sizes, "clearing_time")
    for kind, sizes in settings.SIZES.items()
}
SIZES = frozenset(key for keys in SETTINGS_OF.values() for key in keys)
_KINDS = {"Kick": "kick", "PowerStep": "power_step", "LineTrip": "trip", "BusFault": "fault"}


def _round(value: float) -> float:
    return float(f"{value:.3g}")


def _kick_at(system: System, node: str) -> float:
    if infinite_buses(system.grid)[system.grid.index(node)]:
        raise InputError(f"Node {node} is an infinite bus. Kick a machine instead.")
    free = system.free_frequency[system.grid.index(node)]
    if math.isinf(free):
        raise InputError("Without damping a kick has no automatic size. Type its “Frequency”.")
    return _round(free)


def _step_at(system: System, node: str) -> float:
    own = system.power_mw[system.grid.index(node)]
    return _round(np.copysign(STEP_DEVIATIONS * system.power_mw.std(), own))


# By the kind of disturbance: the field, and what it stands for at a node.
AUTOMATIC_SIZES = {"kick": ("kick_frequency", _kick_at), "power_step": ("by", _step_at)}


def sizes_in(system: System, values: dict[str, Any]) -> dict[str, Any]:
    """Those of the form's values that go with its kind of disturbance, and are on show."""
    kind = values["kind"]
    sizes = {name: values[name] for name in settings.SIZES[kind]}
    if not (system.grid.machines and (kind == "trip" or values["trip"])):
        sizes.pop("circuit", None)
    return sizes


def disturbance_of(system: System, values: dict[str, Any]) -> Disturbance:
    places, kind, sizes = values["target"], values["kind"], sizes_in(system, values)
    if len(places) != (2 if kind == "trip" else 1):
        if system.grid.machines and kind in ("trip", "fault"):
            raise InputError(f"Choose a {'branch' if kind == 'trip' else 'bus'} on the left first.")
        raise InputError(f"Click a {'line' if kind == 'trip' else 'node'} on the map first.")
    if kind in AUTOMATIC_SIZES:
        name, size_at = AUTOMATIC_SIZES[kind]
        if sizes[name] is None:
            sizes[name] = size_at(system, places[0])
    return disturbance_from({kind: places if kind == "trip" else places[0], **sizes})


def values_in(attrs: dict[str, Any]) -> dict[str, Any]:
    """The form's values for the disturbance that a result records."""
    prefix = "disturbance_"
    known = {n.removeprefix(prefix): value for n, value in attrs.items() if n.startswith(prefix)}
    return {
        "kind": _KINDS[known["type"]],
        "target": tuple(known[name] for name in ("node", "bus", "start", "end") if name in known),
        "kick_frequency": known.get("frequency"),
        "kick_phase": known.get("phase", 0.0),
        "by": known.get("power_mw"),
        "trip": Ids().restored(known.get("trip", "")),
        "circuit": known.get("circuit"),
        "clear_after": known.get("duration"),
        "clearing_time": "critical_clearing_time" in attrs,
    }


def changes_the_grid(result: Plain) -> bool:
    """Whether a result's grid is what a lasting disturbance has left of the user's."""
    values = values_in(result.attrs)
    lasting = values["kind"] != "kick" and values["clear_after"] is None
    overloaded = "trip_order" in result and result["trip_order"].any()
    return bool(lasting or values["trip"] or overloaded)
