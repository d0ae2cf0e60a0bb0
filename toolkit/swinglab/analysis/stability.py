"""Whether small deviations from a synchronous state die away."""

import numpy as np
from scipy.sparse import csc_array, eye_array
from scipy.sparse.linalg import splu

from swinglab.analysis.equilibrium import Equilibrium
from swinglab.engines.stiffness import fastest_rate
from swinglab.support.arrays import Floats
from swinglab.support.progress import poll

# Up to this many variables, all eigenvalues take no longer than following one deviation.
LARGEST_DENSE = 400
# Growth below this share of the fastest rate is rounding.
NEUTRAL = 1e-9
# A deviation is followed until it has grown or shrunk by this factor, or for so many steps of
# this many times 1 / fastest_rate. Then growth of 10⁻⁴ of the fastest rate still shows.
DECISIVE, MOST_STEPS, STEP = 1e8, 20_000, 6.0


def is_stable(rest: Equilibrium) -> bool:
    if rest.is_minimum:
        return True
    jacobian, size = rest.rates.jacobian(), rest.system.grid.size
    fastest = fastest_rate(rest.system, rest.coupling, rest.values, None)
    if rest.system.dimension <= LARGEST_DENSE:
        # Phases count from the first node's, which removes the root of their common shift.
        matrix = jacobian.toarray()
        matrix[:size] -= matrix[0].copy()
        return bool(np.linalg.eigvals(matrix[1:, 1:]).real.max() < NEUTRAL * fastest)
    return _deviation_shrinks(jacobian, size, STEP / fastest)


def _deviation_shrinks(jacobian: csc_array, size: int, step: float) -> bool:
    """The trapezoidal rule keeps the sign of every growth rate, whatever its step."""
    identity = eye_array(jacobian.shape[0], format="csc")
    implicit = splu(identity - step / 2 * jacobian)
    deviation: Floats = np.random.default_rng(0).normal(size=jacobian.shape[0])
    lengths = [float(np.linalg.norm(deviation))]
    while len(lengths) <= MOST_STEPS and 1 / DECISIVE < lengths[-1] / lengths[0] < DECISIVE:
        poll()
        deviation = 2 * implicit.solve(deviation) - deviation
        deviation[:size] -= deviation[:size].mean()
        lengths.append(float(np.linalg.norm(deviation)))
    quarter = max(len(lengths) // 4, 1)
    return bool(np.mean(lengths[-quarter:]) <= np.mean(lengths[-2 * quarter : -quarter]) * 1.01)
