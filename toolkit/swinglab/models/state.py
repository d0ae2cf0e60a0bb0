"""The state of every node at one moment."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from swinglab.equations.texts import document_of
from swinglab.grids.machines.events import rotor_angles
from swinglab.grids.state_file import read_state_columns, write_state_columns
from swinglab.grids.topology import infinite_buses
from swinglab.models.per_node import per_node
from swinglab.models.system import System
from swinglab.support.angles import without_turns
from swinglab.support.arrays import Floats
from swinglab.support.checkpoint import storable
from swinglab.support.errors import InputError
from swinglab.support.files import PathLike
from swinglab.support.progress import notice
from swinglab.support.seeds import random_stream


@storable
@dataclass(frozen=True, eq=False, repr=False)
class State:
    """The variables of every node at one moment.

    Studies take a state as their argument `initial`, and `synchronous_state` returns one. Each
    variable is an array in the order of the grid's ids, and each argument is also an attribute.

    Args:
        phase: The phase θ of each node in rad, in the frame that turns at the nominal frequency.
        frequency: The frequency ω = dθ/dt of each node in rad/s. It is the deviation from the
            nominal frequency, so 0 stands for 50 Hz on a 50 Hz grid.
        voltage: The voltage E of each node per unit, for a model that has a variable of this name.
            The default is None.
        others: The model's other variables, by name. By default, there are none.

    Examples:
        Start a generator at 5 rad/s above the nominal frequency, and let it settle.

        >>> import numpy as np
        >>> import swinglab
        >>> state = swinglab.State(phase=np.zeros(2), frequency=np.array([5.0, 0.0]))
        >>> pair = swinglab.build_system([[0, 1], [1, 0]], power=[100, -100])
        >>> result = swinglab.simulate(pair, coupling=200, initial=state, solver="batch")
        >>> int(result["unlocked_count"])
        0
    """

    phase: Floats
    frequency: Floats
    voltage: Floats | None = None
    others: dict[str, Floats] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"State({np.size(self.phase)} nodes: {', '.join(self.variables)})"

    @property
    def variables(self) -> dict[str, Floats]:
        """A dictionary of all variables by name, beginning with the phase and the frequency."""
        voltage = {} if self.voltage is None else {"voltage": self.voltage}
        return {"phase": self.phase, "frequency": self.frequency, **voltage, **self.others}

    @property
    def values(self) -> Floats:
        """A new array in the shape (variable, node), with its rows in the order of `variables`."""
        return np.array(list(self.variables.values()), dtype=np.float64)

    def wrapped(self) -> "State":
        """Take the whole turns out of the phases.

        Delayed feedback compares a phase with its own past, so do not wrap a state that is under
        control.

        Returns:
            The same state with its phases from −π up to, but not including, π.
        """
        return replace(self, phase=without_turns(self.phase))


def state_with(variables: Sequence[str], rows: Any) -> State:
    """The state that has one of `rows` for each of `variables`."""
    named = dict(zip(variables, rows, strict=True))
    return State(named.pop("phase"), named.pop("frequency"), named.pop("voltage", None), named)


def state_of(system: System, rows: Any) -> State:
    return state_with(system.equations.variables, rows)


def flat_state(system: System) -> Floats:
    """Equal phases, no motion, and the model's first guess for its own variables.

    Infinite buses keep the angles between them, which nothing can change.
    """
    guess = [0.0, 0.0, *document_of(system.equations).variables.values()]
    rows = np.repeat(guess, system.grid.size).reshape(system.shape)
    if (machines := system.grid.machines) and (fixed := infinite_buses(system.grid)).any():
        rows[0, fixed] = machines.rotor_angle[fixed] - machines.rotor_angle[fixed][0]
    return rows


def power_flow_state(system: System) -> Floats:
    """Real machines at the angles of their case's power flow."""
    rows, angles = flat_state(system), rotor_angles(system.grid)
    rows[0] = angles - angles[0]
    return rows


def random_state(system: System) -> State:
    """The paper's first state: θ in [−2π, 2π), θ̇ in [−1, 1), and E from half to 1.5 its guess."""
    random, size, rows = random_stream(system.seed, "state"), system.grid.size, flat_state(system)
    drawn = random.uniform(-2 * np.pi, 2 * np.pi, size), random.uniform(-1, 1, size)
    rows[:2] = np.where(infinite_buses(system.grid), rows[:2], drawn)
    variables, amplitude = system.equations.variables, document_of(system.equations).head.strip()
    if amplitude in variables[2:]:
        rows[variables.index(amplitude)] *= random.uniform(0.5, 1.5, size)
    return state_of(system, rows)


def initial_state(system: System, source: Any) -> State:
    """A checked state; the seeded random one for None.

    `source` is a `State`, a state file, an array with a row for each variable, or a mapping,
    either from variables to values per node or from ids to each node's variables.
    """
    if source is None:
        return random_state(system)
    names, given = system.equations.variables, _variables_in(source, system)
    where = source if isinstance(source, str | os.PathLike) else "the initial state"
    for name in names:
        if name not in given:
            raise InputError(
                f"The {system.model} model needs a {name} for each node, and {where} has none. "
                f"Add a {name} column, or choose another --model."
            )
    if unused := [str(name) for name in given if name not in names]:
        notice(f"The {system.model} model ignores the {', '.join(unused)} in {where}.")
    return state_of(system, [per_node(f"initial {n}", given[n], system.grid) for n in names])


def _variables_in(source: Any, system: System) -> Mapping[str, Any]:
    names = system.equations.variables
    if isinstance(source, State):
        return source.variables
    if isinstance(source, str | os.PathLike):
        return read_state_columns(source, system.grid, names)
    if hasattr(source, "columns"):
        source = dict((source.set_index("id") if "id" in source.columns else source).items())
    if not isinstance(source, Mapping):
        return dict(zip(names, _rows(source, system), strict=True))
    if not set(source).isdisjoint(names):
        return source
    if not all(np.shape(own) == system.shape[:1] for own in source.values()):
        raise InputError(
            "Cannot read the initial state from this mapping. Map each variable to its values, "
            f"or each id to its {', '.join(names)}."
        )
    return {
        name: {node: own[row] for node, own in source.items()} for row, name in enumerate(names)
    }


def _rows(source: Any, system: System) -> Floats:
    try:
        values = np.asarray(source, dtype=np.float64)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.shape in (system.shape, (system.dimension,)):
        return values.reshape(system.shape)
    if values.shape == system.shape[::-1]:
        return values.T
    raise InputError(
        f"The initial state is not an array of the shape {system.shape}. Give one with a row "
        f"for each of {', '.join(system.equations.variables)}, a State, a mapping or a file."
    )


def write_state(path: PathLike, system: System, state: State, *, overwrite: bool = False) -> None:
    write_state_columns(path, system.grid, state.variables, overwrite=overwrite)
