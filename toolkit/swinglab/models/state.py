"""The state of every node at one moment."""

from dataclasses import dataclass

import numpy as np

from swinglab.grids.state_file import read_state_columns, write_state_columns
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


def initial_state(system: System, source: State | PathLike | None) -> State:
    """A checked state from a `State` or a state file; the seeded random one for None."""
    if source is None:
        return random_state(system)
    state = (
        source if isinstance(source, State) else State(**read_state_columns(source, system.grid))
    )
    if system.has_voltage and state.voltage is None:
        raise InputError(
            "The machine model needs voltages, and the initial state has none. "
            "Add a voltage column, or use --model kuramoto."
        )
    if state.voltage is not None and not system.has_voltage:
        notice("The kuramoto model ignores the initial state's voltages.")
    rows = [np.asarray(getattr(state, name), float) for name in VARIABLES[: system.shape[0]]]
    for name, row in zip(VARIABLES, rows, strict=False):
        if row.shape != (system.grid.size,):
            raise InputError(
                f"The initial {name} has {row.size} values, but the grid has "
                f"{system.grid.size} nodes. Give one value per node."
            )
        if not np.isfinite(row).all():
            node = system.grid.ids[np.argmin(np.isfinite(row))]
            raise InputError(f"The initial {name} of node '{node}' is not finite. Give a number.")
    return State(*rows)


def write_state(path: PathLike, system: System, state: State, *, overwrite: bool = False) -> None:
    columns = dict(zip(VARIABLES, state.values, strict=False))
    write_state_columns(path, system.grid, columns, overwrite=overwrite)
