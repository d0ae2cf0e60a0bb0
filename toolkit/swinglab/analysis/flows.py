"""What a state means for the grid as a whole: the flows on its lines, and its order."""

import numpy as np

from swinglab.models.system import System
from swinglab.support.arrays import Floats


def line_flows(system: System, coupling: float, states: Floats) -> Floats:
    """MW from each line's first node to its second, for states shaped (..., variable, node)."""
    start, end = system.grid.lines.T
    phase = states[..., 0, :]
    flows = coupling * system.grid.weights * np.sin(phase[..., start] - phase[..., end])
    if system.has_voltage:
        flows *= states[..., 2, start] * states[..., 2, end]
    return flows


def order_parameter(states: Floats) -> Floats:
    """Kuramoto's r = |⟨exp(iθ)⟩|, which is 1 when all phases are equal."""
    phase = states[..., 0, :]
    return np.hypot(np.cos(phase).mean(axis=-1), np.sin(phase).mean(axis=-1))
