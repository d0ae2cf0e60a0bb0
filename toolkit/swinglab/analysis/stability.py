"""Whether small deviations from a synchronous state die away."""

import numpy as np
from scipy.sparse import csc_array, eye_array
from scipy.sparse.linalg import splu

from swinglab.analysis.equilibrium import Equilibrium
from swinglab.support.arrays import Complexes, Floats
from swinglab.support.progress import poll

# Up to the first number of variables, all eigenvalues take no longer than following one deviation.
# Up to the second they take a few seconds, and settle what that leaves open.
QUICKLY_DENSE, LARGEST_DENSE = 400, 1500
# Growth below this share of the fastest swing's rate is rounding.
NEUTRAL = 1e-8
# A deviation is followed until it has grown or shrunk by this factor, in steps of this many times
# 1 / the fastest swing's rate. Where eigenvalues cannot take over, it gets the second number of
# steps, after which growth of 10⁻⁴ of that rate still shows above the beats between modes.
DECISIVE, STEP, STEPS, MOST_STEPS, BEATS = 1e8, 6.0, 5000, 20_000, 1.2


def is_stable(rest: Equilibrium) -> bool:
    if rest.is_minimum:
        return True
    jacobian, size, dimension = rest.rates.jacobian(), rest.system.grid.size, rest.system.dimension
    swing = np.sqrt(abs(jacobian[size : 2 * size, :size]).sum(axis=1).max()) or 1.0
    if dimension > QUICKLY_DENSE:
        steps = STEPS if dimension <= LARGEST_DENSE else MOST_STEPS
        lengths = _follow_deviation(jacobian, size, STEP / swing, steps)
        if len(lengths) <= steps:
            return lengths[-1] < lengths[0]
        if dimension > LARGEST_DENSE:
            _, _, third, last = np.reshape(lengths[1:], (4, -1)).mean(axis=1)
            return bool(last <= BEATS * third)
    shift = (np.arange(dimension) < size).astype(float)
    return bool(roots_without_shift(jacobian.toarray(), shift).real.max() < NEUTRAL * swing)


def roots_without_shift(matrix: Floats, shift: Floats) -> Complexes:
    """The eigenvalues of a Jacobian, but for that of `shift`, whose first entry is 1."""
    # Phases count from the first node's, which removes the root of their common shift.
    return np.linalg.eigvals(matrix[1:, 1:] - np.outer(shift[1:], matrix[0, 1:])).astype(complex)


def _follow_deviation(jacobian: csc_array, size: int, step: float, steps: int) -> list[float]:
    """Its lengths. The trapezoidal rule keeps the sign of every growth rate, whatever its step."""
    implicit = splu(eye_array(jacobian.shape[0], format="csc") - step / 2 * jacobian)
    deviation: Floats = np.random.default_rng(0).normal(size=jacobian.shape[0])
    lengths = [float(np.linalg.norm(deviation))]
    while len(lengths) <= steps and 1 / DECISIVE < lengths[-1] / lengths[0] < DECISIVE:
        poll()
        deviation = 2 * implicit.solve(deviation) - deviation
        deviation[:size] -= deviation[:size].mean()
        lengths.append(float(np.linalg.norm(deviation)))
    return lengths
