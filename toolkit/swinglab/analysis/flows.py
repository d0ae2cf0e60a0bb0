"""What a state means for the grid as a whole: the flows on its lines, and its order."""

import numpy as np

from swinglab.models.lines import line_ends
from swinglab.models.rates import amplitudes
from swinglab.models.system import System
from swinglab.support.arrays import Floats


def line_angles(system: System, phase: Floats) -> Floats:
    """The phase of each line's first node less its second's. Nodes are the first axis."""
    start, end = system.grid.lines.T
    return phase[start] - phase[end]


def line_flows(system: System, coupling: float, states: Floats, *, back: bool = False) -> Floats:
    """MW into each line at its first node, for states shaped (..., variable, node).

    With `back` it is that at its second node. The two add up to the line's loss.
    """
    ends, count = line_ends(system), len(system.grid.lines)
    side = slice(count, None) if back else slice(count)
    own, other = ends.own[side], ends.other[side]
    phase, size = states[..., 0, :], amplitudes(system, coupling, states)
    angle = 0.0 if ends.angles is None else ends.angles[side]
    current = size[..., other] * np.sin(phase[..., own] - phase[..., other] - angle)
    current += size[..., own] * np.sin(angle)
    return coupling * ends.weights[side] * size[..., own] * current


def order_parameter(states: Floats) -> Floats:
    """Kuramoto's r = |⟨exp(iθ)⟩|, which is 1 when all phases are equal."""
    phase = states[..., 0, :]
    return np.hypot(np.cos(phase).mean(axis=-1), np.sin(phase).mean(axis=-1))
