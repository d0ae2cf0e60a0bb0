"""Angles, in rad."""

import numpy as np

from swinglab.support.arrays import Floats


def without_turns(angles: Floats) -> Floats:
    """The same angles from −π up to, but not including, π."""
    return (angles + np.pi) % (2 * np.pi) - np.pi
