"""A grid together with its power and machine parameters: everything but the coupling."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from swinglab.equations.texts import Model
from swinglab.grids.grid import Grid
from swinglab.grids.power import GAUSSIAN_MEAN_MW, gaussian_power, real_power
from swinglab.models.per_node import per_node
from swinglab.support.arrays import Floats
from swinglab.support.defaults import MODELS

# The machine model's parameters have fields and keywords of their own. Where a field is not 1, it
# sets the parameter of its name, in whichever model has one.
VOLTAGE_FIELDS = ("voltage_time", "field_voltage", "reactance")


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
        power_mw: The net power P of each node in MW, which is positive for generators. In a case
            with machine data, it is the machine's mechanical power less its part of the loads.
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
        power = f"{self.power} power{' per unit' if self.per_unit else ''}"
        return f"System({self.grid!r}, {self.model}, {power}, seed {self.seed})"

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
