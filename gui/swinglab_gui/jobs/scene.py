"""Loading a grid, with all that the window shows of it."""

from __future__ import annotations

import hashlib
import math
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

from swinglab_gui.work.messages import Send

if TYPE_CHECKING:
    from swinglab.analysis.synchronous import CriticalCoupling
    from swinglab.grids.grid import Grid
    from swinglab.models.system import System
    from swinglab.support.arrays import Floats, Mask

_AS_GIVEN = (
    "model",
    "power",
    "seed",
    "frequency_hz",
    "voltage_time",
    "field_voltage",
    "reactance",
)


@dataclass(frozen=True, eq=False)
class Scene:
    """A system ready to draw. `parameters` build it again; equal `key`s mean equal equations."""

    system: System
    positions: Floats
    dead_trees: Mask
    dead_ends: Mask
    critical: CriticalCoupling
    parameters: dict[str, Any]
    key: str

    @property
    def grid(self) -> Grid:
        return self.system.grid


def scene_of(system: System) -> Scene:
    from swinglab.analysis.synchronous import CriticalCoupling, critical_coupling
    from swinglab.grids.layout import node_positions
    from swinglab.grids.topology import dead_ends, dead_trees, islanded
    from swinglab.models.system import build_system

    grid = system.grid
    parameters = {name: getattr(system, name) for name in _AS_GIVEN}
    digest = hashlib.sha256(repr((parameters, grid.ids)).encode())
    for array in (grid.lines, grid.weights, system.power_mw, system.inertia, system.damping):
        digest.update(array.tobytes())
    plain = build_system(grid, power=system.power)
    for name in ("damping", "inertia"):
        values = getattr(system, name)
        parameters[name] = None if (values == getattr(plain, name)).all() else float(values[0])
    positions = node_positions(grid)
    width, height = positions.max(axis=0) - positions.min(axis=0)
    if grid.lon is None and width > height:  # a graph layout has no north, and the map is upright
        positions = positions[:, ::-1].copy()
    topology = (positions, dead_trees(grid), dead_ends(grid))
    critical = CriticalCoupling(math.inf) if islanded(grid).any() else critical_coupling(system)
    return Scene(system, *topology, critical, parameters, digest.hexdigest())


def warm_up_loading(send: Send) -> None:
    for module in ("swinglab.analysis.synchronous", "swinglab.grids.layout", "networkx"):
        import_module(module)


def load_scene(
    send: Send, source: Grid | str, options: dict[str, Any], parameters: dict[str, Any]
) -> Scene:
    from swinglab.grids.load import load_grid
    from swinglab.models.system import build_system

    return scene_of(build_system(load_grid(source, **options), **parameters))
