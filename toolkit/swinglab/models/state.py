"""The state of every node at one moment."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from swinglab.grids.state_file import read_state_columns, write_state_columns
from swinglab.models.per_node import per_node
from swinglab.models.system import System
from swinglab.support.arrays import Floats
from swinglab.support.checkpoint import storable
from swinglab.support.errors import InputError
from swinglab.support.files import PathLike
from swinglab.support.progress import notice
from swinglab.support.seeds import random_stream

VARIABLES = ("phase", "frequency", "voltage")


@storable
@dataclass(frozen=True, eq=False)
class State:
    """Phases in rad, frequencies in rad/s and, for the machine model, voltages, in node order."""

    phase: Floats
    frequency: Floats
    voltage: Floats | None = None

    @property
    def values(self) -> Floats:
        """A new array with one row per variable."""
        rows = [self.phase, self.frequency] + ([] if self.voltage is None else [self.voltage])
        return np.array(rows, dtype=np.float64)

    def wrapped(self) -> "State":
        """The same state with phases in [−π, π). Never apply it while control is on."""
        return State((self.phase + np.pi) % (2 * np.pi) - np.pi, self.frequency, self.voltage)


def random_state(system: System) -> State:
    """The paper's first state: θ in [−2π, 2π), θ̇ in [−1, 1), E in [0.5, 1.5)."""
    random, size = random_stream(system.seed, "state"), system.grid.size
    phase, frequency = random.uniform(-2 * np.pi, 2 * np.pi, size), random.uniform(-1, 1, size)
    return State(phase, frequency, random.uniform(0.5, 1.5, size) if system.has_voltage else None)


def initial_state(system: System, source: Any) -> State:
    """A checked state; the seeded random one for None.

    `source` is a `State`, a state file, an array with a row for each variable, or a mapping,
    either from variables to values per node or from ids to each node's variables.
    """
    if source is None:
        return random_state(system)
    names, given = VARIABLES[: system.shape[0]], _variables_in(source, system)
    for name in names:
        if name not in given:
            raise InputError(
                f"The {system.model} model needs a {name} for each node, and the initial state "
                f"has none. Add a {name} column, or choose another --model."
            )
    if "voltage" in given and not system.has_voltage:
        notice("The kuramoto model ignores the initial state's voltages.")
    return State(*(per_node(f"initial {name}", given[name], system.grid) for name in names))


def _variables_in(source: Any, system: System) -> Mapping[str, Any]:
    if isinstance(source, State):
        return {name: row for name in VARIABLES if (row := getattr(source, name)) is not None}
    if isinstance(source, str | os.PathLike):
        return read_state_columns(source, system.grid)
    if hasattr(source, "columns"):
        source = dict((source.set_index("id") if "id" in source.columns else source).items())
    if not isinstance(source, Mapping):
        return dict(zip(VARIABLES, _rows(source, system), strict=False))
    if set(source) <= set(VARIABLES):
        return source
    if unknown := [str(key) for key in source if key not in VARIABLES and "phase" in source]:
        raise InputError(
            f"The initial state has a '{unknown[0]}', which the model lacks. "
            f"Its variables are {', '.join(VARIABLES[: system.shape[0]])}."
        )
    if not all(np.shape(own) == system.shape[:1] for own in source.values()):
        raise InputError(
            "Cannot read the initial state from this mapping. Map each variable to its values, "
            f"or each id to its {', '.join(VARIABLES[: system.shape[0]])}."
        )
    return {
        name: {node: own[row] for node, own in source.items()}
        for row, name in enumerate(VARIABLES[: system.shape[0]])
    }


def _rows(source: Any, system: System) -> Floats:
    variables, nodes = system.shape
    try:
        values = np.asarray(source, dtype=np.float64)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.shape in (system.shape, (system.dimension,)):
        return values.reshape(system.shape)
    if values.shape == (nodes, variables):
        return values.T
    raise InputError(
        f"The initial state is not an array of the shape {system.shape}. Give one with a row "
        f"for each of {', '.join(VARIABLES[:variables])}, a State, a mapping or a file."
    )


def write_state(path: PathLike, system: System, state: State, *, overwrite: bool = False) -> None:
    columns = dict(zip(VARIABLES, state.values, strict=False))
    write_state_columns(path, system.grid, columns, overwrite=overwrite)
