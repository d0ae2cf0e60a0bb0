"""Newton's method for a synchronous state: all nodes turn at one frequency, and nothing else moves.

The unknowns are the phases, the model's own variables and that common frequency. A spring on the
first node takes away the common shift of all phases, and the frequency is whatever leaves the
spring slack.

Many models, the built-in ones among them, run down a potential with friction. Their Jacobian is
then minus a symmetric Hessian, once each row is scaled, and a state is stable exactly where that
Hessian is positive definite. The factorisation tells this at no cost. The structure is looked for
in the derivatives at each state, and other models have their eigenvalues checked.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import splu

from swinglab.analysis.flows import line_angles
from swinglab.equations.document import AMPLITUDE, FREQUENCY, PHASE
from swinglab.models.rates import Rates, assemble
from swinglab.models.system import System
from swinglab.support.arrays import Floats

# From a good guess, and from the model's first one.
ITERATIONS, PATIENT_ITERATIONS = 12, 100
# Newton's error is about the square of its last step.
CONVERGED_STEP = 1e-7
# From a first guess, no step turns a line further than this, in rad.
PATIENT_TURN = 0.5
# A common frequency below this, in rad/s, is rounding.
NO_FREQUENCY = 1e-10


def _potential_scales(at: Rates) -> Floats | None:
    """The factors that make all rates but the phase's a potential's gradient, if any do."""
    along, across, own = at.dynamics.along, at.dynamics.across, range(2, len(at.values))
    crossed = [(AMPLITUDE, FREQUENCY), (FREQUENCY, along)]
    crossed += [(row, column) for row in own for column in (FREQUENCY, across)]
    if any(at.partial(*pair).any() for pair in crossed):
        return None
    with np.errstate(all="ignore"):
        scales = [at.amplitude / at.partial(FREQUENCY, across)]
        scales += [at.partial(AMPLITUDE, row) / at.partial(row, along) for row in own]
    if not (np.isfinite(scales).all() and np.min(scales) > 0):
        return None
    if at.partial(FREQUENCY, FREQUENCY).max() > 0:
        return None
    unknowns = [PHASE, *own]
    for first in range(len(unknowns)):
        for second in range(first):
            below = scales[first] * at.partial(1 + first, unknowns[second])
            above = scales[second] * at.partial(1 + second, unknowns[first])
            if np.abs(below - above).max() > 1e-9 * np.abs(below).max():
                return None
    return np.array(scales)


class _Linearised:
    """The factorised Jacobian. Raises `RuntimeError` if it is singular, or certainly unstable."""

    def __init__(self, at: Rates) -> None:
        count, size = at.system.shape
        scales = _potential_scales(at)
        self.is_minimum, self._unknowns = scales is not None, [PHASE, *range(2, count)]
        self._scales = np.ones((count - 1, size)) if scales is None else scales
        blocks, by_frequency = {}, []
        for equation, scale in enumerate(self._scales):
            for place, unknown in enumerate(self._unknowns):
                rows, columns, values = at.block(1 + equation, unknown)
                blocks[equation, place] = rows, columns, -scale[rows] * values
            rows, _, values = at.block(1 + equation, FREQUENCY)
            by_frequency.append(np.bincount(rows, values, size))
        first_diagonal = blocks[0, 0][2]
        first_diagonal[0] += abs(first_diagonal[0]) + 1e-12
        matrix = assemble(blocks, count - 1, size)
        if not np.isfinite(matrix.data).all():
            raise RuntimeError
        # Without pivoting, U's diagonal has the signs of a symmetric matrix's eigenvalues.
        self._factors = splu(
            matrix,
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0 if self.is_minimum else 0.1,
            options={"SymmetricMode": True},
            panel_size=1,
            relax=1,
        )
        pivoted = (self._factors.perm_r != self._factors.perm_c).any()
        if self.is_minimum and (pivoted or self._factors.U.diagonal().min() <= 0):
            raise RuntimeError
        self._by_frequency = self._grounded(np.array(by_frequency))

    def _grounded(self, rates: Floats) -> Floats:
        return self._factors.solve((self._scales * rates).ravel()).reshape(rates.shape)

    def cancelling(self, rates: Floats) -> Floats:
        """The change of the state that cancels these rates of all variables but the phase."""
        unknowns, pull = self._grounded(rates), self._by_frequency[0, 0]
        change = np.empty((len(rates) + 1, rates.shape[1]))
        change[FREQUENCY] = frequency = -unknowns[0, 0] / pull if pull else 0.0
        change[self._unknowns] = unknowns + frequency * self._by_frequency
        return change


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A synchronous state, shaped (variable, node), which need not be stable."""

    system: System
    coupling: float
    values: Floats
    _linearised: _Linearised

    @property
    def is_minimum(self) -> bool:
        """Whether it lies at the minimum of a potential, and is therefore stable."""
        return self._linearised.is_minimum

    @property
    def rates(self) -> Rates:
        return Rates(self.system, self.coupling, self.values)

    def slope(self) -> Floats:
        """Its derivative by the load 1 / K."""
        return self._linearised.cancelling(-(self.coupling**2) * self.rates.by_coupling())


def size_of(system: System, change: Floats, at: Floats) -> float:
    """Of a change of the state `at`: in rad across lines, in rad/s, and else relative above 1."""
    relative = change[2:] / np.maximum(np.abs(at[2:]), 1)
    parts = [line_angles(system, change[PHASE]), change[FREQUENCY], relative.ravel()]
    return float(np.abs(np.concatenate(parts)).max())


def find_equilibrium(
    system: System, coupling: float, guess: Floats, *, patient: bool = False
) -> Equilibrium | None:
    """The one near `guess`, if there is one. A `patient` search accepts a rough guess."""
    values, previous, constants = guess.copy(), 1.0, None
    values[FREQUENCY] = values[FREQUENCY].mean()
    for _ in range(PATIENT_ITERATIONS if patient else ITERATIONS):
        at = Rates(system, coupling, values, constants)
        try:
            linearised, constants = _Linearised(at), at.constants
        except RuntimeError:
            return None
        step = linearised.cancelling(at.rates[1:])
        length = size_of(system, step, values)
        if not length < (np.inf if patient else previous):
            return None
        turn = np.abs(line_angles(system, step[PHASE])).max()
        values = values + step / (max(turn / PATIENT_TURN, 1) if patient else 1)
        if length < CONVERGED_STEP:
            values[FREQUENCY] *= abs(values[FREQUENCY, 0]) > NO_FREQUENCY
            return Equilibrium(system, coupling, values + 0.0, linearised)
        previous = length
    return None
