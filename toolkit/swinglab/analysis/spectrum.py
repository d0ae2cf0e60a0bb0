"""A Lyapunov spectrum, and the closed form that it has at a synchronous state."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, diags_array
from scipy.sparse.linalg import eigsh

from swinglab.analysis.potential import derivatives, point_of
from swinglab.models.state import State
from swinglab.models.system import System
from swinglab.support.arrays import Floats, Mask
from swinglab.support.checkpoint import storable

# Dense eigenvalues of a larger matrix take longer than Benettin's method.
LARGEST_DENSE = 1500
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
        _, hessian = derivatives(system, point_of(rest), 1 / coupling)
        uniform = not system.has_voltage and not np.ptp(system.damping)
        if uniform and (size <= LARGEST_DENSE or count < size / 10):
            exponents = _from_stiffness(system, coupling * hessian, count)
        elif system.dimension <= LARGEST_DENSE:
            jacobian = _jacobian(system, coupling, hessian.toarray())
            exponents = np.linalg.eigvals(jacobian).real.astype(float)
        else:
            return None
        exponents = np.sort(exponents)[::-1][:count]
        exponents[0] = 0.0  # the common shift of all phases, but for rounding
    even = np.full(size, size**-0.5)
    return Spectrum(exponents, np.zeros(count), "regular", even, 0.0, "eigenvalues", 0 * even)


def _from_stiffness(system: System, stiffness: csc_array, count: int) -> Floats:
    """With one α, each mode of stiffness μ solves λ² + αλ + μ = 0, and soft modes lead."""
    scale = diags_array(np.sqrt(system.response))
    matrix, size = scale @ stiffness @ scale, system.grid.size
    if count < size / 10:
        shift, start = -1e-6 * matrix.diagonal().mean(), np.cos(np.arange(size))
        modes = eigsh(matrix.tocsc(), count, sigma=shift, v0=start, return_eigenvectors=False)
    else:
        modes = np.linalg.eigvalsh(matrix.toarray())
    half = system.damping[0] / 2
    split = np.sqrt(np.maximum(half**2 - modes, 0))
    return np.concatenate([split - half, -split - half])


def _jacobian(system: System, coupling: float, hessian: Floats) -> Floats:
    """In the order phases, voltages, frequencies."""
    size, width = system.grid.size, len(hessian)
    jacobian = np.zeros((system.dimension, system.dimension))
    jacobian[:size, width:] = np.eye(size)
    jacobian[size:width, :width] = -system.reactance / system.voltage_time * hessian[size:]
    jacobian[width:, :width] = -coupling * system.response[:, None] * hessian[:size]
    jacobian[width:, width:] = -np.diag(system.damping)
    return jacobian
