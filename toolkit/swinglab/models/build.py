"""From a grid and the user's choices to a system, with every default filled in."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from swinglab.equations.texts import Model, is_built_in, require_parameters
from swinglab.grids.check import require_no_unread_power
from swinglab.grids.grid import Grid
from swinglab.grids.load import load_grid
from swinglab.grids.power import real_power
from swinglab.grids.topology import infinite_buses
from swinglab.models.check import check_system, require_balance
from swinglab.models.per_node import mention_near_columns, per_node, require_per_node, resolved
from swinglab.models.system import VOLTAGE_FIELDS, System, drawn_power
from swinglab.settings.docstrings import documented
from swinglab.settings.shared import SYSTEM
from swinglab.support.arrays import Floats
from swinglab.support.defaults import DAMPING, FREQUENCY_HZ, INERTIA, POWERS, SEED, Fallback
from swinglab.support.errors import InputError, require_choice, require_count, require_positive
from swinglab.support.files import PathLike
from swinglab.support.progress import notice

# Inertia constants H are a few seconds; moments of inertia of power plants are tens of thousands.
LARGEST_INERTIA_CONSTANT = 30.0
UNSET, USUAL_FREQUENCY = Fallback(1.0), Fallback(FREQUENCY_HZ)
# An infinite bus is a machine this many times as heavy as all others, with this damping in 1/s.
INFINITE_BUS_INERTIA, INFINITE_BUS_DAMPING = 1e12, 1.0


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
            "synthetic:NODES", a path, a networkx graph or an adjacency matrix. The default is
            "germany".
        model: {model} You may also give a `Model`.
        parameters: A mapping from the names of the model's parameters to their values, each one
            number or values per node. The default is the grid's column of that name, else the value
            in the model's text.
        per_unit: {per_unit}
        power: {power} You may also give values per node in MW that sum to zero, which count as
            real power. Gaussian power is drawn around ±105 MW, or around ±1 per unit.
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


def as_system(source: Any) -> System:
    """A checked system as it is, or a grid with default parameters."""
    if not isinstance(source, System):
        return build_system(source)
    check_system(source)
    return source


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
