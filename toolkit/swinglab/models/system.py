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
from swinglab.settings.docstrings import documented
from swinglab.settings.shared import SYSTEM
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
    """A grid with its model, power and parameters: everything about the dynamics but the coupling.

    Make one with `build_system`, which fills in the defaults, and give it to a study as the first
    argument. With the default model, the phase of node i obeys the swing equation::

        θ_i″ = −α_i θ_i′ + u_i [P_i + K Σ_j w_ij sin(θ_j − θ_i)]

    Here P is `power_mw`, α is `damping`, u is `response`, w holds the weights of the grid's lines,
    and K is the coupling that you give to a study.

    Arrays have one value per node, in the order of `grid.ids`. You may edit them in place, and
    every later computation checks and uses the new values. The attributes themselves cannot be
    assigned.

    Attributes:
        grid: The `Grid`, with the nodes and the lines.
        model: The name of the model, such as "kuramoto".
        power: Where the power came from: "gaussian" if it was drawn at random, and "real"
            otherwise.
        seed: The seed of every random draw, such as that of the first state.
        power_mw: The net power P of each node in MW, which is positive for generators.
        inertia: The moment of inertia I of each node, in kg m².
        damping: The damping α of each node, in 1/s.
        frequency_hz: The nominal frequency of the grid, in Hz.
        voltage_time: The time constant m_v of the voltages in s, in a model that has this
            parameter.
        field_voltage: The field voltage E_f per unit, in a model that has this parameter.
        reactance: The reactance X per unit, in a model that has this parameter.
        equations: The `Model`, which holds the equations as text.
        parameters: The values per node of those other parameters of the model that you have set, by
            name. One of the three above is here instead if it differs between the nodes.
        per_unit: Whether power, coupling and inertia are plain numbers rather than in MW and kg m².
        drifts: Whether the power need not sum to zero. That is so after a lasting power step, and
            where the power covers the losses between the machines of a real case.
        loss_angle: The loss angle arctan(r/x) of all lines in rad, or None for the grid's own.

    Examples:
        >>> import swinglab
        >>> system = swinglab.build_system([[0, 1], [1, 0]], power=[100, -100], damping=0.5)
        >>> system.free_frequency.round(1).tolist()
        [15.9, -15.9]

        With twice the damping, the first node would turn half as fast without its line.

        >>> system.damping[0] = 1.0
        >>> system.free_frequency.round(1).tolist()
        [8.0, -15.9]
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
        """Whether the model has a variable called voltage."""
        return "voltage" in self.equations.variables

    @property
    def shape(self) -> tuple[int, int]:
        """The number of variables at each node, and the number of nodes."""
        return (len(self.equations.variables), self.grid.size)

    @property
    def dimension(self) -> int:
        """The number of variables at all nodes together."""
        return self.shape[0] * self.shape[1]

    @property
    def response(self) -> Floats:
        """The acceleration u that one MW gives each node, in rad/s² per MW.

        It is 10⁶ / (I ω_G), where ω_G is the nominal frequency in rad/s. Per unit it is 1 / I.
        """
        if self.per_unit:
            return 1 / self.inertia
        return 1e6 / (self.inertia * 2 * np.pi * self.frequency_hz)

    @property
    def strength(self) -> Floats:
        """The sum of the weights of each node's lines, which is its degree if all weights are 1."""
        return self.grid.node_sum(self.grid.weights, self.grid.weights)

    @property
    def free_frequency(self) -> Floats:
        """The frequency u P / α at which each node would settle without its lines, in rad/s.

        It is infinite at a node that has power but no damping.
        """
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.power_mw == 0, 0, self.response * self.power_mw / self.damping)


@documented(*SYSTEM)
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

    With the default model, the phase of node i obeys the swing equation::

        θ_i″ = −α_i θ_i′ + u_i [P_i + K Σ_j w_ij sin(θ_j − θ_i)],    u_i = 10⁶ / (I_i ω_G)

    P is the power, α the damping, I the inertia, ω_G the nominal frequency in rad/s, and w holds
    the weights of the lines. The coupling K is no part of the system: you give it to each study.

    Values per node are an array in the order of the grid's ids, or a mapping from ids to numbers. A
    node that a mapping leaves out keeps the grid's own value or else the default, which for the
    power is 0 MW.

    Args:
        grid: A `Grid`, or what `load_grid` makes one from: a name from the catalogue,
            "synthetic:NODES", a path, a networkx graph or an adjacency matrix. Default: "germany".
        model: {model} You may also give a `Model`.
        parameters: A mapping from the names of the model's parameters to their values, each one
            number or values per node. Default: the grid's column of that name, else the value in
            the model's text.
        per_unit: {per_unit}
        power: {power} Give "gaussian", "real", or values per node in MW that sum to zero, which
            count as real power. Gaussian power is drawn around ±105 MW, or around ±1 per unit.
        seed: {seed}
        damping: {damping} You may also give values per node.
        inertia: {inertia} You may also give values per node.
        loss_angle: {loss_angle}
        frequency_hz: {frequency_hz}
        voltage_time: {voltage_time}
        field_voltage: {field_voltage}
        reactance: {reactance}

    Returns:
        A `System`, which every study takes as its first argument. It has the `grid`, and the arrays
        `power_mw`, `inertia` and `damping` with a value for each node.

    Raises:
        InputError: If the grid or the model cannot be read, a value is out of its range, the power
            does not sum to zero, or real power is asked of a grid that has none.

    References:
        {filatrella}

        {taher}

    Examples:
        >>> import swinglab
        >>> system = swinglab.build_system("germany", model="machine", power="real")
        >>> system.shape
        (3, 464)

        A generator and two consumers, of which one is damped less than the other nodes:

        >>> star = [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
        >>> system = swinglab.build_system(star, power=[200, -120, -80], damping={"2": 0.5})
        >>> system.damping.tolist()
        [2.0, 2.0, 0.5]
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
