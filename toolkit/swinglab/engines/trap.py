"""The surroundings of a synchronous state from which a run is certain to come to rest."""

from typing import NamedTuple

from swinglab.support.arrays import Floats, Indices


class Trap(NamedTuple):
    """What the energy certificate needs, as arrays that a kernel can read.

    Attributes:
        rest: the synchronous state, shaped (variable, node).
        near: a state this close to it, in rad and rad/s, can only fall into it.
        lines: the two nodes of each closed line.
        barrier: no line can slip with less energy than this; 0 where there is no energy.
        response: u of each node.
        capacity, angle: K w of each line, and its angle at rest.
    """

    rest: Floats
    near: float
    lines: Indices
    barrier: float
    response: Floats
    capacity: Floats
    angle: Floats
