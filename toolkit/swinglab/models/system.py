"""A grid together with its power and machine parameters: everything but the coupling."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from swinglab.equations.texts import Model, dynamics, is_built_in, require_parameters
from swinglab.grids.balance import is_balanced
from swinglab.grids.check import require_no_unread_power
from swinglab.grids.grid import Grid
from swinglab.grids.load import load_grid
from swinglab.grids.power import GAUSSIAN_MEAN_MW, gaussian_power, real_power
from swinglab.grids.topology import infinite_buses
from swinglab.models.per_node import mention_near_columns, per_node, require_per_node, resolved
from swinglab.support.arrays import Floats
from swinglab.support.defaults import (
    DAMPING,
    FREQUENCY_HZ,
    INERTIA,
    MODELS,
    POWERS,
    SEED,
    Fallback,
)
from swinglab.support.errors import (
    InputError,
    require_choice,
    require_count,
    require_positive,
)
from swinglab.support.files import PathLike
from swinglab.support.memo import until_edited
from swinglab.support.progress import notice

# Power counts as balanced while its sum is below this share of the generation.
BALANCE = 1e-7
# Inertia constants H are a few seconds; moments of inertia of power plants are tens of thousands.
LARGEST_INERTIA_CONSTANT = 30.0
# The machine model's parameters have fields and keywords of their own. Where a field is not 1, it
# sets the parameter of its name, in whichever model has one.
VOLTAGE_FIELDS = ("voltage_time", "field_voltage", "reactance")
UNSET, USUAL_FREQUENCY = Fallback(1.0), Fallback(FREQUENCY_HZ)
# An infinite bus is a machine this many times as heavy as all others, with this damping in 1/s.
INFINITE_BUS_INERTIA, INFINITE_BUS_DAMPING = 1e12, 1.0


@dataclass(frozen=True, eq=False, repr=False)
class System:
    """The parameters of the equations of motion. `build_system` makes one.

    The arrays may be edited in place; every later computation uses their new values.

    Attributes:
        model: the name of the `equations`.
        parameters: the values per node of those parameters of the model that were set.
        per_unit: whether power and inertia are plain numbers, so that u = 1 / inertia.
        drifts: whether the power may be unbalanced, as a lasting power step leaves it, or
            because it covers the losses between real machines.
        loss_angle: of all lines in rad, in place of the grid's own.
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
    equations: Model = field(default_factory=lambda: Model.load(MODELS[0]))
    parameters: Mapping[str, Floats] = field(default_factory=dict)
    per_unit: bool = False
    drifts: bool = False
    loss_angle: float | None = None

    def __post_init__(self) -> None:
        if self.model != self.equations.name:
            object.__setattr__(self, "equations", Model.load(self.model))
            object.__setattr__(self, "model", self.equations.name)
        object.__setattr__(self, "parameters", dict(self.parameters))
        for name in ("power_mw", "inertia", "damping"):
            values = getattr(self, name)
            if not (isinstance(values, np.ndarray) and values.dtype == np.float64):
                object.__setattr__(self, name, per_node(name, values, self.grid))

    def __repr__(self) -> str:
        return f"System({self.grid!r}, {self.model}, {self.power} power, seed {self.seed})"

    @property
    def has_voltage(self) -> bool:
        return "voltage" in self.equations.variables

    @property
    def shape(self) -> tuple[int, int]:
        """Variables per node, and nodes."""
        return (len(self.equations.variables), self.grid.size)

    @property
    def dimension(self) -> int:
        return self.shape[0] * self.shape[1]

    @property
    def response(self) -> Floats:
        """u_i: the acceleration that one MW gives each node, in rad/s² per MW."""
        if self.per_unit:
            return 1 / self.inertia
        return 1e6 / (self.inertia * 2 * np.pi * self.frequency_hz)

    @property
    def strength(self) -> Floats:
        """The summed weight of each node's lines."""
        return self.grid.node_sum(self.grid.weights, self.grid.weights)

    @property
    def free_frequency(self) -> Floats:
        """The frequency that each node would settle at without lines, in rad/s.

        It is infinite at a node with power and without damping.
        """
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.power_mw == 0, 0, self.response * self.power_mw / self.damping)


def build_system(
    grid: Any = "germany",
    *,
    model: Model | PathLike = "kuramoto",
    parameters: Mapping[str, Any] | None = None,
    per_unit: bool = False,
    power: Any = None,
    seed: int = SEED,
    damping: Any = None,
    inertia: Any = None,
    loss_angle: float | None = None,
    frequency_hz: float | None = USUAL_FREQUENCY,
    voltage_time: float = UNSET,
    field_voltage: float = UNSET,
    reactance: float = UNSET,
) -> System:
    """Choose the model, the power and the parameters for a grid.

    Values per node are an array in the order of the grid's ids, or a mapping from ids to numbers.
    A node that a mapping leaves out keeps the grid's own value or the default, which is 0 MW.

    Args:
        grid: anything that `load_grid` takes.
        model: "kuramoto"; "machine" or "droop", which add voltage dynamics; a TOML file; or a
            `Model`.
        parameters: values for the model's parameters by name, each for all nodes or per node.
            The others come from the grid's column of their name, else from their default.
        per_unit: take power and inertia as plain numbers, so that θ̈ = P − α θ̇ + K Σ sin with
            the default inertia of 1. Gaussian power is then drawn around ±1.
        power: "gaussian", "real", or values per node in MW that sum to zero, which count as
            real. By default real for your own grid if it has power data.
        seed: of every random draw: power, first state, tangent vectors, random strategy.
        damping: α in 1/s, for all nodes or per node. By default the grid's own column, else 5/6
            with Gaussian power and 2 with real power.
        inertia: I in kg m², for all nodes or per node. By default the grid's own column, else
            40000.
        loss_angle: arctan(r/x) of all lines, in rad. By default the grid's own, else 0.
        frequency_hz: the nominal frequency. By default that of a case with machines, else 50.
        voltage_time: m_v of the machine model, in s.
        field_voltage: E_f of the machine model.
        reactance: X of the machine model.
    """
    loaded = load_grid(grid)
    if power is None:
        power = "real" if loaded.has_power and not loaded.from_catalogue else "gaussian"
        if power == "gaussian":
            require_no_unread_power(loaded)
    require_count("seed", seed, least=0)
    if isinstance(power, str):
        require_choice("power", power, POWERS)
        drawn = power == "gaussian"
        power_mw = drawn_power(loaded, seed, per_unit) if drawn else real_power(loaded).copy()
    else:
        own = real_power(loaded) if loaded.has_power else np.zeros(loaded.size)
        power, power_mw = "real", per_node("power", power, loaded, own)
    equations = Model.load(model)
    frequency_hz = USUAL_FREQUENCY if frequency_hz is None else frequency_hz
    if loaded.machines and isinstance(frequency_hz, Fallback):
        if loaded.machines.frequency_hz is None:
            notice(f"The case gives no frequency: using {frequency_hz:g} Hz. Set --frequency-hz.")
        frequency_hz = loaded.machines.frequency_hz or frequency_hz
    require_positive("grid frequency", frequency_hz)
    own_inertia, own_damping = _of_machines(loaded, frequency_hz) or (
        _column_or(loaded.inertia, 1.0 if per_unit else INERTIA, loaded),
        _column_or(loaded.damping, DAMPING[power], loaded),
    )
    keywords = dict(zip(VOLTAGE_FIELDS, (voltage_time, field_voltage, reactance), strict=True))
    fields, values = _sort_parameters(equations, parameters or {}, keywords, loaded)
    system = System(
        grid=loaded,
        model=equations.name,
        power=power,
        seed=int(seed),
        power_mw=power_mw,
        inertia=_chosen_or_own("inertia", inertia, loaded, own_inertia),
        damping=_chosen_or_own("damping", damping, loaded, own_damping),
        frequency_hz=float(frequency_hz),
        voltage_time=fields["voltage_time"],
        field_voltage=fields["field_voltage"],
        reactance=fields["reactance"],
        equations=equations,
        parameters=values,
        per_unit=bool(per_unit),
        drifts=loaded.machines is not None,
        loss_angle=loss_angle,
    )
    check_system(system)
    require_balance(system)
    mention_near_columns(equations.parameters, loaded)
    if per_unit and frequency_hz != FREQUENCY_HZ:
        notice("Per unit the nominal frequency enters no equation, so that setting does nothing.")
    if not per_unit and (inertia := system.inertia.max()) <= LARGEST_INERTIA_CONSTANT:
        notice(
            f"An inertia of {inertia:g} kg m² is tiny; the default is {INERTIA:g}. If that is an "
            "inertia constant H in seconds, give I = 2 H S / ω², for a rating S in VA and the "
            "nominal frequency ω in rad/s. For equations without units, pass --per-unit."
        )
    return system


def _sort_parameters(
    model: Model, given: Mapping[str, Any], keywords: dict[str, float], grid: Grid
) -> tuple[dict[str, float], dict[str, Floats]]:
    """The values of `VOLTAGE_FIELDS`, and those of `System.parameters`."""
    if not isinstance(given, Mapping):
        raise InputError(f"The parameters are {given!r}. Give a mapping from names to values.")
    require_parameters(given, list(model.parameters), f"The model {model.name}")
    fields, chosen = dict.fromkeys(VOLTAGE_FIELDS, 1.0), dict(given)
    for name, value in keywords.items():
        if not isinstance(value, Fallback):
            require_positive(name.replace("_", " "), value)
            if name in chosen:
                raise InputError(f"The {name} is set twice. Keep one of the two values.")
            fields[name] = float(value)
            if name in model.parameters:
                chosen[name] = value
            elif value != 1:
                notice(f"The {model.name} model has no {name}, so that setting does nothing.")
    values = resolved({name: model.parameters[name] for name in chosen}, chosen, grid)
    for name in values.keys() & fields:
        if is_built_in(model):
            require_per_node(name, values[name], grid, positive=True)
        value = float(values[name][0])
        if not np.ptp(values[name]) and 0 < value != 1:
            fields[name] = value
            del values[name]
    return fields, values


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
    require_parameters(system.parameters, list(system.equations.parameters), system.model)
    for name, values in system.parameters.items():
        per_node(name, values, system.grid, np.zeros(system.grid.size))
    require_choice("power", system.power, POWERS)
    require_count("seed", system.seed, least=0)
    require_per_node("power", system.power_mw, system.grid)
    require_per_node("inertia", system.inertia, system.grid, positive=True)
    require_per_node("damping", system.damping, system.grid, positive=True, or_zero=True)
    angle = system.loss_angle
    if angle is not None and not (isinstance(angle, Real) and 0 <= angle < math.pi / 2):
        raise InputError(
            f"The loss angle is {angle}. Give arctan(r/x) in rad, from 0 to below π/2 = 1.571."
        )
    if system.grid.machines:
        _check_classical(system)
    for name in ("frequency_hz", *VOLTAGE_FIELDS):
        require_positive(name.replace("_", " "), getattr(system, name))


def _check_classical(system: System) -> None:
    for given, flag in (
        (system.per_unit, "--per-unit"),
        (system.loss_angle is not None, "--loss-angle"),
        (system.power != "real", "--power gaussian"),
    ):
        if given:
            raise InputError(
                f"With --dynamics the units, losses and power are the case's own. Leave out {flag}."
            )
    if not dynamics(system.equations).is_classical:
        raise InputError(
            f"With --dynamics each machine holds its voltage, but the model {system.model} has an "
            "amplitude or uses reactive power. Leave out --model, or choose one that does neither."
        )


def require_balance(system: System) -> None:
    if not (system.drifts or is_balanced(system.power_mw, BALANCE)):
        total = f"{system.power_mw.sum():+.6g}{'' if system.per_unit else ' MW'}"
        raise InputError(
            f"The power is unbalanced: it sums to {total}, so no state at the nominal frequency "
            "exists. Make it sum to zero, such as by subtracting its mean."
        )


def drawn_power(grid: Grid, seed: int, per_unit: bool) -> Floats:
    return gaussian_power(grid.size, seed) / (GAUSSIAN_MEAN_MW if per_unit else 1)


def has_drawn_power(system: System) -> bool:
    """Whether the power is the Gaussian draw of the seed, unedited."""
    return system.power == "gaussian" and np.array_equal(
        system.power_mw, drawn_power(system.grid, system.seed, system.per_unit)
    )


def own_power(system: System) -> Floats:
    """What each node itself gives. A real machine's `power_mw` also holds a part of the loads."""
    if (machines := system.grid.machines) is None:
        return system.power_mw
    stepped = system.power_mw - real_power(system.grid)
    return machines.mechanical_power * machines.base_mva + stepped


def _of_machines(grid: Grid, frequency_hz: float) -> tuple[Floats, Floats] | None:
    """I = 2 H S / ω² and α = D / 2 H, which make the swing equation that of classical machines."""
    if (machines := grid.machines) is None:
        return None
    infinite, constant = infinite_buses(grid), machines.inertia_constant
    constant = np.where(infinite, INFINITE_BUS_INERTIA * (constant.sum() or 1), constant)
    inertia = 2 * constant * machines.base_mva * 1e6 / (2 * np.pi * frequency_hz) ** 2
    damping = machines.damping_constant / (2 * constant)
    return inertia, np.where(infinite, INFINITE_BUS_DAMPING, damping)


def _column_or(column: Floats | None, default: float, grid: Grid) -> Floats:
    return np.full(grid.size, default) if column is None else np.nan_to_num(column, nan=default)


def _chosen_or_own(name: str, chosen: Any, grid: Grid, own: Floats) -> Floats:
    """An infinite bus stays one."""
    if chosen is None:
        return own
    return np.where(infinite_buses(grid), own, per_node(name, chosen, grid, own))
