"""What a state means for the grid as a whole: the flows on its lines, and its order."""

import numpy as np

from swinglab.models.rates import amplitudes
from swinglab.models.system import System
from swinglab.support.arrays import Floats


def line_angles(system: System, phase: Floats) -> Floats:
    """The phase of each line's first node less its second's. Nodes are the first axis."""
    start, end = system.grid.lines.T
    return phase[start] - phase[end]


def line_flows(system: System, coupling: float, states: Floats) -> Floats:
    """MW from each line's first node to its second, for states shaped (..., variable, node)."""
    start, end = system.grid.lines.T
    phase, size = states[..., 0, :], amplitudes(system, coupling, states)
    flows = coupling * system.grid.weights * np.sin(phase[..., start] - phase[..., end])
    return flows * size[..., start] * size[..., end]


def order_parameter(states: Floats) -> Floats:
    """Kuramoto's r = |⟨exp(iθ)⟩|, which is 1 when all phases are equal."""
    phase = states[..., 0, :]
    return np.hypot(np.cos(phase).mean(axis=-1), np.sin(phase).mean(axis=-1))
