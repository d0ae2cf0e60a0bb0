"""Loading a grid, with all that the window shows of it."""

from __future__ import annotations

import hashlib
import math
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import import_module
from typing import TYPE_CHECKING, Any

from swinglab.support.defaults import FREQUENCY_HZ
from swinglab.support.errors import ImpossibleError
from swinglab.support.memo import arrays_in
from swinglab_gui.work.messages import Send

if TYPE_CHECKING:
    from swinglab.analysis.synchronous import CriticalCoupling
    from swinglab.grids.grid import Grid
    from swinglab.models.system import System
    from swinglab.support.arrays import Floats, Mask

_AS_GIVEN = ("power", "seed", "loss_angle", "per_unit")


@dataclass(frozen=True, eq=False)
class Scene:
    """A system ready to draw. `parameters` build it again; equal `key`s mean equal equations.

    Without a K_c, `critical` is infinite and `obstacle` says why. `critical_loading` is that of
    each line just above K_c.
    """

    system: System
    positions: Floats
    dead_trees: Mask
    dead_ends: Mask
    critical: CriticalCoupling
    parameters: dict[str, Any]
    key: str
    obstacle: str = ""
    countries: tuple[Floats, ...] = ()
    critical_loading: Floats | None = None

    @property
    def grid(self) -> Grid:
        return self.system.grid


def scene_of(system: System) -> Scene:
    from swinglab.analysis.synchronous import CriticalCoupling, critical_coupling
    from swinglab.grids.countries import country_outlines
    from swinglab.grids.grid import LINE_COLUMNS
    from swinglab.grids.layout import node_positions
    from swinglab.grids.topology import dead_ends, dead_trees
    from swinglab.models.parameters import equations_request

    grid = system.grid
    parameters = _parameters_of(system)
    digest = hashlib.sha256(repr((parameters, equations_request(system), grid.ids)).encode())
    for array in (grid.lines, grid.weights, system.power_mw, system.inertia, system.damping):
        digest.update(array.tobytes())
    for part in (*(getattr(grid, name) for name in LINE_COLUMNS), grid.machines):
        digest.update(b"".join(arrays_in(part)))
    positions = node_positions(grid)
    width, height = positions.max(axis=0) - positions.min(axis=0)
    if grid.lon is None and width > height:  # a graph layout has no north, and the map is upright
        positions = positions[:, ::-1].copy()
    try:
        critical, obstacle = critical_coupling(system), ""
    except ImpossibleError as error:
        critical, obstacle = CriticalCoupling(math.inf), str(error)
    trees, ends = dead_trees(grid), dead_ends(grid)
    return Scene(
        system,
        positions,
        trees,
        ends,
        critical,
        parameters,
        digest.hexdigest(),
        obstacle,
        country_outlines(grid),
        _loading_above(system, critical.coupling_mw),
    )


def _loading_above(system: System, critical: float) -> Floats | None:
    from swinglab.analysis.synchronous import ABOVE_FOLD, locked_state
    from swinglab.analysis.transient.overload import loadings

    if 0 < critical < math.inf and not system.grid.machines:
        with suppress(ImpossibleError):
            coupling = ABOVE_FOLD * critical
            return loadings(system, coupling, locked_state(system, coupling).values)
    return None


def _parameters_of(system: System) -> dict[str, Any]:
    """The arguments of `build_system`. Values that differ between nodes come as a tuple."""
    from swinglab.grids.topology import infinite_buses
    from swinglab.models.build import build_system
    from swinglab.models.system import VOLTAGE_FIELDS

    def as_given(values: Floats) -> float | tuple[float, ...]:
        return float(values[0]) if (values == values[0]).all() else tuple(values.tolist())

    arguments = {name: getattr(system, name) for name in _AS_GIVEN} | {"model": system.equations}
    machines, frequency = system.grid.machines, system.frequency_hz
    own_frequency = (machines and machines.frequency_hz) or FREQUENCY_HZ
    arguments["frequency_hz"] = None if frequency == own_frequency else frequency
    # The inertia of real machines depends on the frequency.
    plain = build_system(
        system.grid, power=system.power, per_unit=system.per_unit, frequency_hz=frequency
    )
    finite = ~infinite_buses(system.grid)
    for name in ("damping", "inertia"):
        values = getattr(system, name)
        if (values == getattr(plain, name)).all():
            arguments[name] = None
        else:  # a value for all nodes leaves the infinite buses as they are
            arguments[name] = as_given(values[finite] if len(set(values[finite])) == 1 else values)
    chosen = {name: as_given(values) for name, values in system.parameters.items()}
    for name in VOLTAGE_FIELDS:
        if name in system.equations.parameters and getattr(system, name) != 1:
            chosen[name] = getattr(system, name)
    return arguments | {"parameters": chosen or None}


def warm_up_loading(send: Send) -> None:
    for module in ("swinglab.analysis.synchronous", "swinglab.grids.layout", "networkx"):
        import_module(module)


def load_scene(
    send: Send, source: Grid | str, options: dict[str, Any], parameters: dict[str, Any]
) -> Scene:
    from swinglab.grids.load import load_grid
    from swinglab.models.build import build_system

    grid = load_grid(source, **options) if isinstance(source, str) else source
    scene = scene_of(build_system(grid, **parameters))
    # A typed frequency stays in its field, even where it is the automatic one.
    typed = {"frequency_hz": parameters["frequency_hz"]}
    return replace(scene, parameters=scene.parameters | typed)
