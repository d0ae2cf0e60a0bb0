"""A grid together with its power and machine parameters: everything but the coupling."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from swinglab.grids.balance import is_balanced
from swinglab.grids.grid import Grid
from swinglab.grids.load import load_grid
from swinglab.grids.power import gaussian_power, real_power
from swinglab.models.per_node import per_node, require_per_node
from swinglab.support.arrays import Floats
from swinglab.support.defaults import (
    DAMPING,
    FREQUENCY_HZ,
    INERTIA,
    MODELS,
    POWERS,
    SEED,
)
from swinglab.support.errors import InputError, require_choice, require_count, require_positive
from swinglab.support.memo import until_edited
from swinglab.support.progress import notice

# Power counts as balanced while its sum is below this share of the generation.
BALANCE = 1e-7
# Inertia constants H are a few seconds; moments of inertia of power plants are tens of thousands.
LARGEST_INERTIA_CONSTANT = 30.0


@dataclass(frozen=True, eq=False, repr=False)
class System:
    """The parameters of the equations of motion. `build_system` makes one.

    The arrays may be edited in place; every later computation uses their new values.
    """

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

    def __post_init__(self) -> None:
        for name in ("power_mw", "inertia", "damping"):
            values = getattr(self, name)
            if not (isinstance(values, np.ndarray) and values.dtype == np.float64):
                object.__setattr__(self, name, per_node(name, values, self.grid))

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

    @property
    def response(self) -> Floats:
        """u_i: the acceleration that one MW gives each node, in rad/s² per MW."""
        return 1e6 / (self.inertia * 2 * np.pi * self.frequency_hz)

    @property
    def strength(self) -> Floats:
        """The summed weight of each node's lines."""
        return self.grid.node_sum(self.grid.weights, self.grid.weights)

    @property
    def free_frequency(self) -> Floats:
        """The frequency that each node would settle at without lines, in rad/s."""
        return self.response * self.power_mw / self.damping


def build_system(
    grid: Any = "germany",
    *,
    model: str = "kuramoto",
    power: Any = None,
    seed: int = SEED,
    damping: Any = None,
    inertia: Any = None,
    frequency_hz: float = FREQUENCY_HZ,
    voltage_time: float = 1.0,
    field_voltage: float = 1.0,
    reactance: float = 1.0,
) -> System:
    """Choose the model, the power and the parameters for a grid.

    Values per node are an array in the order of the grid's ids, or a mapping from ids to numbers.
    A node that a mapping leaves out keeps the grid's own value or the default, which is 0 MW.

    Args:
        grid: anything that `load_grid` takes.
        model: "kuramoto", or "machine", which adds voltage dynamics.
        power: "gaussian", "real", or values per node in MW that sum to zero, which count as
            real. By default real for your own grid if it has power data.
        seed: of every random draw: power, first state, tangent vectors, random strategy.
        damping: α in 1/s, for all nodes or per node. By default the grid's own column, else 5/6
            with Gaussian power and 2 with real power.
        inertia: I in kg m², for all nodes or per node. By default the grid's own column, else
            40000.
        frequency_hz: the grid's nominal frequency.
        voltage_time: m_v of the machine model, in s.
        field_voltage: E_f of the machine model.
        reactance: X of the machine model.
    """
    loaded = load_grid(grid)
    if power is None:
        power = "real" if loaded.has_power and not loaded.from_catalogue else "gaussian"
    require_count("seed", seed, least=0)
    if isinstance(power, str):
        require_choice("power", power, POWERS)
        drawn = power == "gaussian"
        power_mw = gaussian_power(loaded.size, seed) if drawn else real_power(loaded).copy()
    else:
        own = real_power(loaded) if loaded.has_power else np.zeros(loaded.size)
        power, power_mw = "real", per_node("power", power, loaded, own)
    for name, value in (
        ("grid frequency", frequency_hz),
        ("voltage time", voltage_time),
        ("field voltage", field_voltage),
        ("reactance", reactance),
    ):
        require_positive(name, value)
    system = System(
        grid=loaded,
        model=model,
        power=power,
        seed=int(seed),
        power_mw=power_mw,
        inertia=_chosen_or_own("inertia", inertia, loaded, INERTIA),
        damping=_chosen_or_own("damping", damping, loaded, DAMPING[power]),
        frequency_hz=float(frequency_hz),
        voltage_time=float(voltage_time),
        field_voltage=float(field_voltage),
        reactance=float(reactance),
    )
    check_system(system)
    require_balance(system)
    if (inertia := system.inertia.max()) <= LARGEST_INERTIA_CONSTANT:
        notice(
            f"An inertia of {inertia:g} kg m² is tiny; the default is {INERTIA:g}. If that is an "
            "inertia constant H in seconds, give I = 2 H S / ω², for a rating S in VA and the "
            "nominal frequency ω in rad/s."
        )
    return system


def as_system(source: Any) -> System:
    """A checked system as it is, or a grid with default parameters."""
    if not isinstance(source, System):
        return build_system(source)
    check_system(source)
    return source


@until_edited
def check_system(system: System) -> None:
    """Refuse a system that was made or edited by hand into something that cannot run."""
    if not isinstance(system.grid, Grid):
        raise InputError("A system's grid must be a Grid. Make one with load_grid.")
    load_grid(system.grid)
    require_choice("model", system.model, MODELS)
    require_choice("power", system.power, POWERS)
    require_count("seed", system.seed, least=0)
    require_per_node("power", system.power_mw, system.grid)
    for name in ("inertia", "damping"):
        require_per_node(name, getattr(system, name), system.grid, positive=True)
    for name in ("frequency_hz", "voltage_time", "field_voltage", "reactance"):
        require_positive(name.replace("_", " "), getattr(system, name))


def is_in_balance(system: System) -> bool:
    return is_balanced(system.power_mw, BALANCE)


def require_balance(system: System) -> None:
    if not is_in_balance(system):
        raise InputError(
            f"The power is unbalanced: it sums to {system.power_mw.sum():+.6g} MW, so no state at "
            "the nominal frequency exists. Make it sum to zero, such as by subtracting its mean."
        )


def has_drawn_power(system: System) -> bool:
    """Whether the power is the Gaussian draw of the seed, unedited."""
    return system.power == "gaussian" and np.array_equal(
        system.power_mw, gaussian_power(system.grid.size, system.seed)
    )


def _chosen_or_own(name: str, chosen: Any, grid: Grid, default: float) -> Floats:
    column = getattr(grid, name)
    own = np.full(grid.size, default) if column is None else np.nan_to_num(column, nan=default)
    return own if chosen is None else per_node(name, chosen, grid, own)
