"""A bound on how fast small deviations can turn or decay, by which engines cap their steps."""

import numpy as np

from swinglab.models.feedback import Feedback
from swinglab.models.state import State
from swinglab.models.system import System
from swinglab.support.arrays import Floats
from swinglab.support.memo import until_edited

# Enough to come within a few per cent on real grids; the result is a bound after any number.
POWER_ITERATIONS = 6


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
def _bounds(system: System) -> tuple[float, float]:
    return _largest_eigenvalue(system, system.response), _largest_eigenvalue(system, 1)


def stiffness(system: System, coupling: float, state: State, feedback: Feedback | None) -> float:
    """The bound, in 1/s."""
    swing, spread = _bounds(system)
    squared, relaxation = coupling * swing, 0.0
    if state.voltage is not None:
        squared *= max(system.field_voltage, np.abs(state.voltage).max()) ** 2
        relaxation = (1 + system.reactance * spread) / system.voltage_time
    if feedback:
        squared += 2 * feedback.stiffness(system).max()
    return float(max(np.sqrt(squared), relaxation, system.damping.max()))
