"""The coefficients of the two integration schemes."""

from functools import cache
from typing import NamedTuple

import numpy as np

from swinglab.support.arrays import Floats, Indices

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

# The stage after these lies at the step's end, and three more give the dense output.
RUNGE_KUTTA_STAGES, DENSE_STAGES = 12, 16
RUNGE_KUTTA_ORDER = 8


class Tableau(NamedTuple):
    """Each stage adds up `terms` of the `earlier` stages with their `weights`, none of them 0."""

    terms: Indices
    earlier: Indices
    weights: Floats
    times: Floats
    dense: Floats
    """The weights of the last four coefficients of the dense output."""


NO_TABLEAU = Tableau(
    np.empty(0, np.intp), np.empty((0, 0), np.intp), np.empty((0, 0)), np.empty(0), np.empty((0, 0))
)


@cache
def runge_kutta_tableau() -> Tableau:
    """Dormand and Prince's method of order eight."""
    from scipy.integrate import DOP853

    step = np.pad(np.vstack([DOP853.A, DOP853.B]), [(0, 0), (0, DENSE_STAGES - RUNGE_KUTTA_STAGES)])
    full = np.vstack([step, DOP853.A_EXTRA])
    earlier = np.argsort(full == 0, axis=1, kind="stable")
    weights = np.take_along_axis(full, earlier, axis=1)
    times = np.concatenate([DOP853.C, [1.0], DOP853.C_EXTRA])
    return Tableau((full != 0).sum(axis=1), earlier, weights, times, DOP853.D.copy())


def drift_factors(friction: Floats, step: float, out: Floats) -> None:
    """Fill `out[stage]` with how far a unit frequency carries the phase, and what is left of it."""
    decay = np.expm1(np.outer(DRIFTS, -step * friction))
    out[:, 0], out[:, 1] = np.multiply(DRIFTS, step)[:, None], 1 + decay
    np.divide(-decay, friction, out=out[:, 0], where=friction != 0)
