"""A grid together with its power and machine parameters: everything but the coupling."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from swinglab.grids.grid import Grid
from swinglab.grids.load import load_grid
from swinglab.grids.power import gaussian_power, real_power
from swinglab.support.arrays import Floats
from swinglab.support.defaults import (
    DAMPING,
    FREQUENCY_HZ,
    INERTIA,
    MODELS,
    POWERS,
    SEED,
)
from swinglab.support.errors import require_choice, require_count, require_positive


@dataclass(frozen=True, eq=False, repr=False)
class System:
    """The parameters of the equations of motion. `build_system` makes one."""

    grid: Grid
    model: str
    power: str
    seed: int
    power_mw: Floats
    inertia: Floats
    damping: Floats
    frequency_hz: float
    voltage_time: float
    field_voltage: float
    reactance: float

    def __repr__(self) -> str:
        return f"System({self.grid!r}, {self.model}, {self.power} power, seed {self.seed})"

    @property
    def has_voltage(self) -> bool:
        return self.model == "machine"

    @property
    def shape(self) -> tuple[int, int]:
        """Variables per node, and nodes."""
        return (3 if self.has_voltage else 2, self.grid.size)

    @property
    def dimension(self) -> int:
        return self.shape[0] * self.shape[1]

    @cached_property
    def response(self) -> Floats:
        """u_i: the acceleration that one MW gives each node, in rad/s² per MW."""
        return 1e6 / (self.inertia * 2 * np.pi * self.frequency_hz)

    @cached_property
    def strength(self) -> Floats:
        """The summed weight of each node's lines."""
        return self.grid.node_sum(self.grid.weights, self.grid.weights)

    @cached_property
    def free_frequency(self) -> Floats:
        """The frequency that each node would settle at without lines, in rad/s."""
        return self.response * self.power_mw / self.damping


def build_system(
    grid: Any = "germany",
    *,
    model: str = "kuramoto",
    power: str | None = None,
    seed: int = SEED,
    damping: float | None = None,
    inertia: float | None = None,
    frequency_hz: float = FREQUENCY_HZ,
    voltage_time: float = 1.0,
    field_voltage: float = 1.0,
    reactance: float = 1.0,
) -> System:
    """Choose the model, the power and the parameters for a grid.

    Args:
        grid: anything that `load_grid` takes.
        model: "kuramoto", or "machine", which adds voltage dynamics.
        power: "gaussian" or "real". By default real for your own grid if it has power data.
        seed: of every random draw: power, first state, tangent vectors, random strategy.
        damping: α in 1/s for all nodes. By default the grid's own column, else 5/6 with
            Gaussian power and 2 with real power.
        inertia: I in kg m² for all nodes. By default the grid's own column, else 40000.
        frequency_hz: the grid's nominal frequency.
        voltage_time: m_v of the machine model, in s.
        field_voltage: E_f of the machine model.
        reactance: X of the machine model.
    """
    loaded = load_grid(grid)
    if power is None:
        power = "real" if loaded.has_power and not loaded.from_catalogue else "gaussian"
    require_choice("model", model, MODELS)
    require_choice("power", power, POWERS)
    require_count("seed", seed, least=0)
    require_positive("grid frequency", frequency_hz)
    require_positive("voltage time", voltage_time)
    require_positive("field voltage", field_voltage)
    require_positive("reactance", reactance)
    return System(
        grid=loaded,
        model=model,
        power=power,
        seed=int(seed),
        power_mw=gaussian_power(loaded.size, seed) if power == "gaussian" else real_power(loaded),
        inertia=_per_node("inertia", inertia, loaded.inertia, np.full(loaded.size, INERTIA)),
        damping=_per_node("damping", damping, loaded.damping, np.full(loaded.size, DAMPING[power])),
        frequency_hz=float(frequency_hz),
        voltage_time=float(voltage_time),
        field_voltage=float(field_voltage),
        reactance=float(reactance),
    )


def as_system(source: Any) -> System:
    """A system as it is, or a grid with default parameters."""
    return source if isinstance(source, System) else build_system(source)


def _per_node(name: str, chosen: float | None, column: Floats | None, default: Floats) -> Floats:
    if chosen is not None:
        require_positive(name, chosen)
        return np.full_like(default, chosen)
    return default if column is None else np.where(np.isnan(column), default, column)
