"""How fast small deviations can turn or decay, by which engines cap their steps."""

import numpy as np

from swinglab.equations.document import AMPLITUDE, CONTROL, FREQUENCY, PHASE
from swinglab.models.control_loop import ControlLoop
from swinglab.models.lines import dynamics_in
from swinglab.models.rates import Rates
from swinglab.models.state import flat_state
from swinglab.models.system import System
from swinglab.support.arrays import Floats
from swinglab.support.memo import until_edited

# Enough to come within a few per cent on real grids; the result is a bound after any number.
POWER_ITERATIONS = 6
COUPLINGS_KEPT = 8
# In 1/s, for a system with neither coupling nor damping.
SLOWEST_RATE = 1e-3


def _largest_eigenvalue(system: System, scale: Floats | float) -> float:
    """The Collatz–Wielandt bound for the scaled signless Laplacian, which bounds every state's."""
    grid, vector = system.grid, np.ones(system.grid.size)
    for _ in range(POWER_ITERATIONS):
        sums = grid.weights * vector[grid.lines].sum(axis=1)
        image = scale * grid.node_sum(sums, sums)
        bound = float((image / vector).max())
        vector = image / (bound or 1) + 1e-9  # positive even at a node whose lines are all out
    return bound


@until_edited
def _laplacian_bounds(system: System) -> tuple[float, float]:
    return _largest_eigenvalue(system, system.response), _largest_eigenvalue(system, 1)


def _sensitivities(system: System, coupling: float, values: Floats) -> Floats:
    """For each pair of variables, a bound on how much the first one's rates feel the second."""
    at, count = Rates(system, coupling, values), len(values)
    by_response, plain = _laplacian_bounds(system)
    matrix = np.zeros((count, count))
    matrix[PHASE, FREQUENCY] = 1
    for row in range(1, count):
        lines = np.hypot(at.partial(row, at.dynamics.along), at.partial(row, at.dynamics.across))
        spread = min((lines / system.response).max() * by_response, lines.max() * plain)
        matrix[row, PHASE] = spread * np.abs(at.amplitude).max()
        for column in range(1, count):
            rise = np.abs(at.partial(AMPLITUDE, column)).max()
            # The neighbours alone have at most half of the signless Laplacian's eigenvalue.
            matrix[row, column] = np.abs(at.partial(row, column)).max() + spread / 2 * rise
    return np.nan_to_num(matrix, nan=0, posinf=0)


@until_edited
def _known(system: System) -> dict[float, Floats]:
    return {}


def fastest_rate(
    system: System, coupling: float, values: Floats, loop: ControlLoop | None
) -> float:
    """In 1/s: the fastest decay of a variable, or the fastest swing between two.

    For the swing equation that is a bound. For other models it is taken at the state `values` and
    at the flat state, and the error control has to catch what changes later.
    """
    known = _known(system)
    if (matrix := known.get(coupling)) is None:
        if len(known) >= COUPLINGS_KEPT:
            known.clear()
        matrix = known[coupling] = _sensitivities(system, coupling, flat_state(system))
    if not dynamics_in(system).is_swing:
        matrix = np.maximum(matrix, _sensitivities(system, coupling, values))
    if loop:
        matrix = np.pad(matrix, (0, len(loop.initial)))
        degree = np.bincount(loop.neighbours[:, 0], minlength=len(loop.nodes))
        signals = list(loop.signals(loop.with_variables(values)))
        for (output, index), slope in loop.law.program.linearise(signals, loop.constants).items():
            signal = loop.law.signals[index]
            reach = np.abs(slope) * (2 * degree if signal.is_difference else 1)
            row = FREQUENCY if output == CONTROL else len(values) + output - 1
            matrix[row, signal.row] += np.nan_to_num(reach, nan=0, posinf=0).max()
    decay = matrix.diagonal()
    swing = np.sqrt(((matrix - np.diag(decay)) * matrix.T).sum(axis=1))
    return float(max(swing.max(), decay.max(), system.damping.max(), SLOWEST_RATE))
