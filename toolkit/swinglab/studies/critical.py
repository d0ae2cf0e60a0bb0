"""K_c as a result records it."""

import math

from swinglab.analysis.synchronous import critical_coupling
from swinglab.models.system import System
from swinglab.support.errors import ImpossibleError, InputError


def critical_or_nan(system: System) -> float:
    """Finished work is not lost because its power is unbalanced, or its model never rests."""
    try:
        return critical_coupling(system).coupling_mw
    except (ImpossibleError, InputError):
        return math.nan
