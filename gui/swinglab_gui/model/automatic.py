"""What the empty fields stand for, by the toolkit's own rules."""

from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from swinglab.analysis.transient.settling import waiting_times
from swinglab.cure.protocol import gain_for
from swinglab.grids.topology import infinite_buses
from swinglab.support.arrays import Floats
from swinglab.support.defaults import COUPLING_RATIO
from swinglab.support.errors import InputError
from swinglab_gui.jobs.scene import Scene

PER_NODE = "per node"


def in_words(value: Any) -> str:
    """For the empty field."""
    if isinstance(value, str):
        return value
    return f"auto: {value:.0f}" if abs(value) >= 100 else f"auto: {value:.3g}"


def coupling(scene: Scene) -> float | None:
    """That of the synchronous state which disturbances strike."""
    if machines := scene.grid.machines:
        return float(machines.base_mva)
    return None if scene.obstacle else COUPLING_RATIO * scene.critical.coupling_mw or None


@lru_cache(maxsize=4)
def waits(scene: Scene) -> dict[str, float]:
    with suppress(InputError):  # a grid without damping never settles
        return dict(zip(("settle", "average"), waiting_times(scene.system), strict=True))
    return {}


def gain(scene: Scene, values: Mapping[str, Any]) -> float | str:
    own = gain_for(scene.system, None, values["controller"])
    return PER_NODE if own is None else own


def _alike(values: Floats, otherwise: str) -> float | str:
    return float(values[0]) if len(values) and not np.ptp(values) else otherwise


def of_system(scene: Scene) -> dict[str, Any]:
    """The system tells only for those fields that are empty now."""
    system, moving = scene.system, ~infinite_buses(scene.grid)
    angles = scene.grid.loss_angles
    used = {
        "damping": _alike(system.damping[moving], PER_NODE),
        "inertia": _alike(system.inertia[moving], PER_NODE),
        "loss_angle": 0.0 if angles is None else _alike(np.nan_to_num(angles), "per line"),
        "frequency_hz": system.frequency_hz,
    }
    return {name: value for name, value in used.items() if scene.parameters[name] is None}
