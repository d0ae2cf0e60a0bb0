"""The coefficients of the two integration schemes."""

from functools import cache

import numpy as np

from swinglab.support.arrays import Floats

# SRKN₁₁ᵇ of Blanes and Moan, J. Comput. Appl. Math. 142, 313 (2002): twelve kicks with eleven
# drifts between them, symmetric, of order six. The last kick's force serves the next step too.
_KICKS = (
    0.0414649985182624,
    0.198128671918067,
    -0.0400061921041533,
    0.0752539843015807,
    -0.0115113874206879,
)
_DRIFTS = (
    0.123229775946271,
    0.290553797799558,
    -0.127049212625417,
    -0.246331761062075,
    0.357208872795928,
)
KICKS = (*_KICKS, *[0.5 - sum(_KICKS)] * 2, *_KICKS[::-1])
DRIFTS = (*_DRIFTS, 1 - 2 * sum(_DRIFTS), *_DRIFTS[::-1])
SPLITTING_ORDER = 6

RUNGE_KUTTA_STAGES = 12
RUNGE_KUTTA_ORDER = 8


@cache
def runge_kutta_tableau() -> Floats:
    """Dormand and Prince's eighth-order weights: row s gives stage s + 1, the last row the step."""
    from scipy.integrate import DOP853

    return np.vstack([DOP853.A[1:], DOP853.B])


def drift_factors(damping: Floats, step: float, out: Floats) -> None:
    """Fill `out[stage]` with how far a unit frequency carries the phase, and what is left of it."""
    decay = np.expm1(np.outer(DRIFTS, -step * damping))
    out[:, 0], out[:, 1] = -decay / damping, 1 + decay
