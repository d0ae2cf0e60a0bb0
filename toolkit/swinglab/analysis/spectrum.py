"""A Lyapunov spectrum, and the closed form that it has at a synchronous state."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import diags_array
from scipy.sparse.linalg import eigsh

from swinglab.analysis.stability import LARGEST_DENSE
from swinglab.equations.document import FREQUENCY, PHASE
from swinglab.grids.wording import counted
from swinglab.models.rates import Rates, assemble
from swinglab.models.state import State
from swinglab.models.system import System
from swinglab.settings.docstrings import documented
from swinglab.support.arrays import Complexes, Floats, Mask
from swinglab.support.checkpoint import storable

# ξ counts as the common shift of all phases when it is this even.
EVEN_VECTOR = 1e-2


@documented()
@storable
@dataclass(frozen=True, eq=False, repr=False)
class Spectrum:
    """The largest Lyapunov exponents of a state, and the nodes at which deviations from it grow.

    A step's `spectrum` is one. The exponents are measured by Benettin's method. A synchronous state
    needs no run, because its exponents are the real parts of the Jacobian's eigenvalues. All phases
    can be shifted together, so the largest exponent λ₁ of a regular state is 0 and not negative.

    Attributes:
        exponents: The exponents in 1/s, the largest first.
        errors: Their standard errors in 1/s, from the averages over blocks of the run.
        verdict: "chaotic" if λ₁ exceeds both the protocol's resolution and three standard errors,
            "regular" if λ₁ plus two standard errors is below the resolution, and else "undecided".
        vector: The Lyapunov vector ξ, with a pure number for each node. It is the time average of
            √(δθ² + δω²) in the first tangent vector, whose length is normalised to 1.
        duration: The simulated time that was averaged over, in s. It is 0 for eigenvalues.
        engine: "jitc" or "batch" for a run, or "eigenvalues".
        vector_errors: The standard errors of ξ. They are None or NaN if a stored result has none.

    References:
        {benettin}

    Examples:
        Once this grid is cured, its swings decay at half the damping α = 1/s.

        >>> import swinglab
        >>> star = [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
        >>> system = swinglab.build_system(star, power=[-50, -50, 100], damping=1)
        >>> start = {"phase": 0, "frequency": [-4, -4, 8]}
        >>> point = swinglab.operating_point(system, coupling=200, initial=start)
        >>> protocol = swinglab.Protocol(exponents=3)
        >>> session = swinglab.ControlSession(point, protocol=protocol, solver="batch")
        >>> spectrum = session.step("2").spectrum
        >>> spectrum.verdict, spectrum.exponents.round(3).tolist()
        ('regular', [0.0, -0.5, -0.5])
    """

    exponents: Floats
    errors: Floats
    verdict: str
    vector: Floats
    duration: float
    engine: str
    vector_errors: Floats | None = None

    def __repr__(self) -> str:
        count = counted(len(self.exponents), "exponent")
        largest = f"{self.exponents[0]:z.4f} +/- {self.errors[0]:.4f} per s"
        return f"Spectrum({self.verdict}, {count}, the largest {largest})"

    def zeros(self, resolution: float) -> Mask:
        """Find the exponents that cannot be told from zero.

        Args:
            resolution: How near to zero counts as zero, in 1/s.

        Returns:
            A boolean array that is True for each exponent within `resolution` plus two standard
            errors of zero.
        """
        return np.abs(self.exponents) <= resolution + 2 * self.errors

    @property
    def vector_is_unique(self) -> bool:
        """Whether ξ is unique. Where λ₁ = 0 is degenerate, it is not, and depends on the seed."""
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
