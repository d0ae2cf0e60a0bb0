"""A Lyapunov spectrum, and the closed form that it has at a synchronous state."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import diags_array
from scipy.sparse.linalg import eigsh

from swinglab.analysis.stability import LARGEST_DENSE
from swinglab.equations.document import FREQUENCY, PHASE
from swinglab.models.rates import Rates, assemble
from swinglab.models.state import State
from swinglab.models.system import System
from swinglab.support.arrays import Complexes, Floats, Mask
from swinglab.support.checkpoint import storable

# ξ counts as the common shift of all phases when it is this even.
EVEN_VECTOR = 1e-2


@storable
@dataclass(frozen=True, eq=False)
class Spectrum:
    """The leading Lyapunov exponents of a state.

    Attributes:
        exponents: in 1/s, largest first.
        errors: their standard errors from block averages, in 1/s.
        verdict: "chaotic", "regular" or "undecided".
        vector: ξ_i, each node's time-averaged share in the first tangent vector.
        duration: the time averaged over, in s; 0 for a closed answer.
        engine: "jitc" or "batch", or "eigenvalues" for a closed answer.
        vector_errors: the standard errors of ξ; None or NaN where a stored result has none.
    """

    exponents: Floats
    errors: Floats
    verdict: str
    vector: Floats
    duration: float
    engine: str
    vector_errors: Floats | None = None

    def zeros(self, resolution: float) -> Mask:
        """The exponents that lie within `resolution` and two standard errors of zero."""
        return np.abs(self.exponents) <= resolution + 2 * self.errors

    @property
    def vector_is_unique(self) -> bool:
        """False where λ₁ = 0 is degenerate, so that ξ depends on the seed."""
        return self.verdict == "chaotic" or np.ptp(self.vector) < EVEN_VECTOR * self.vector.mean()


def spectrum_at_rest(system: System, coupling: float, rest: State, count: int) -> Spectrum | None:
    """The real parts of the Jacobian's eigenvalues; None where they are too costly."""
    size = system.grid.size
    exponents: Floats = np.zeros(1)
    if count > 1:
        at = Rates(system, coupling, rest.values)
        if (roots := swing_roots(at, count)) is not None:
            exponents = roots.real
        elif system.dimension <= LARGEST_DENSE:
            exponents = np.linalg.eigvals(at.jacobian().toarray()).real.astype(float)
        else:
            return None
        exponents = np.sort(exponents)[::-1][:count]
        exponents[0] = 0.0  # the common shift of all phases, but for rounding
    even = np.full(size, size**-0.5)
    return Spectrum(exponents, np.zeros(count), "regular", even, 0.0, "eigenvalues", 0 * even)


def swing_roots(at: Rates, count: int) -> Complexes | None:
    """With one α, each mode of stiffness μ solves λ² + αλ + μ = 0, and soft modes lead.

    These are the roots of at least `count` modes, starting with the common shift of all phases.
    None for other equations, or where the roots are too costly.
    """
    size = at.system.grid.size
    if not at.dynamics.is_swing or np.ptp(at.partial(FREQUENCY, FREQUENCY)):
        return None
    if size > LARGEST_DENSE and count >= size / 10:
        return None
    root = np.sqrt(at.partial(FREQUENCY, at.dynamics.across))
    springs = -assemble({(0, 0): at.block(FREQUENCY, PHASE)}, 1, size)
    matrix = diags_array(1 / root) @ springs @ diags_array(root)
    if count < size / 10:
        shift, start = -1e-6 * matrix.diagonal().mean(), np.cos(np.arange(size))
        modes = eigsh(matrix.tocsc(), count, sigma=shift, v0=start, return_eigenvectors=False)
    else:
        modes = np.linalg.eigvalsh(matrix.toarray())
    half = -at.partial(FREQUENCY, FREQUENCY)[0] / 2
    split = np.sqrt(half**2 - np.append(0, np.sort(modes)[1:]) + 0j)
    return np.concatenate([split - half, -split - half])
