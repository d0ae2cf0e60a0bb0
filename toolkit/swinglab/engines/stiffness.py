"""A bound on how fast small deviations can turn or decay, by which engines cap their steps."""

from weakref import WeakKeyDictionary

import numpy as np

from swinglab.models.feedback import Feedback
from swinglab.models.state import State
from swinglab.models.system import System
from swinglab.support.arrays import Floats

# Enough to come within a few per cent on real grids; the result is a bound after any number.
POWER_ITERATIONS = 6

_known: WeakKeyDictionary[System, tuple[float, float]] = WeakKeyDictionary()


def _largest_eigenvalue(system: System, scale: Floats | float) -> float:
    """The Collatz–Wielandt bound for the scaled signless Laplacian, which bounds every state's."""
    grid, vector = system.grid, np.ones(system.grid.size)
    for _ in range(POWER_ITERATIONS):
        sums = grid.weights * vector[grid.lines].sum(axis=1)
        image = scale * grid.node_sum(sums, sums)
        bound = float((image / vector).max())
        vector = image / (bound or 1) + 1e-9  # positive even at a node whose lines are all out
    return bound


def stiffness(system: System, coupling: float, state: State, feedback: Feedback | None) -> float:
    """The bound, in 1/s."""
    if system not in _known:
        _known[system] = (
            _largest_eigenvalue(system, system.response),
            _largest_eigenvalue(system, 1),
        )
    swing, spread = _known[system]
    squared, relaxation = coupling * swing, 0.0
    if state.voltage is not None:
        squared *= max(system.field_voltage, np.abs(state.voltage).max()) ** 2
        relaxation = (1 + system.reactance * spread) / system.voltage_time
    if feedback:
        squared += 2 * feedback.stiffness(system).max()
    return float(max(np.sqrt(squared), relaxation, system.damping.max()))
