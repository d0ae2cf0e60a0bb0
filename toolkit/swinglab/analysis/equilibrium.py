"""Newton's method for a synchronous state: all nodes turn at one frequency, and nothing else moves.

The unknowns are the phases, the model's own variables and that common frequency. A spring on the
first node takes away the common shift of all phases, and the frequency is whatever leaves the
spring slack. Where no rate feels the frequency, a common acceleration takes its place. Infinite
buses supply any power, so all but the first have no balance to meet, and keep their angle to it.

Without losses many models, the built-in ones among them, run down a potential with friction. Their
Jacobian is then minus a symmetric Hessian, once each row is scaled, and a state is stable exactly
where that Hessian is positive definite. The factorisation tells this at no cost. The structure is
looked for in the derivatives at each state, and other models have their eigenvalues checked.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import splu

from swinglab.analysis.flows import line_angles
from swinglab.equations.document import AMPLITUDE, FREQUENCY, PHASE
from swinglab.grids.topology import infinite_buses
from swinglab.models.lines import has_losses
from swinglab.models.rates import Rates, assemble
from swinglab.models.system import System
from swinglab.support.arrays import Floats
from swinglab.support.progress import poll

ITERATIONS = 12
# Newton's error is about the square of its last step.
CONVERGED_STEP = 1e-7
# From a rough guess, the state first relaxes in up to so many implicit steps, the first of this
# length in s. None turns a line further than this, in rad.
RELAXATIONS, FIRST_RELAXATION, PATIENT_TURN = 400, 0.1, 0.5
# In rad/s². A power flow leaves less of a mismatch than this.
NO_ACCELERATION = 1e-6
# A common frequency below this, in rad/s, is rounding.
NO_FREQUENCY = 1e-10


def _potential_scales(at: Rates) -> Floats | None:
    """The factors that make all rates but the phase's a potential's gradient, if any do."""
    along, across, own = at.dynamics.along, at.dynamics.across, range(2, len(at.values))
    crossed = [(AMPLITUDE, FREQUENCY), (FREQUENCY, along)]
    crossed += [(row, column) for row in own for column in (FREQUENCY, across)]
    if has_losses(at.system) or any(at.partial(*pair).any() for pair in crossed):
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
    """The factorised Jacobian. Raises `RuntimeError` if it is singular, or certainly unstable.

    With a `relaxation` in 1/s, it is that of an implicit Euler step for all but the phases.
    """

    def __init__(self, at: Rates, relaxation: float = 0.0) -> None:
        count, size = at.system.shape
        infinite = np.flatnonzero(infinite_buses(at.system.grid))
        held = infinite[1:]
        scales = None if relaxation or len(held) else _potential_scales(at)
        self.is_minimum, self._unknowns = scales is not None, [PHASE, *range(2, count)]
        if scales is None:
            scales = np.vstack([1 / at.system.response, np.ones((count - 2, size))])
        scales[0, held] = 0
        self._scales = scales
        blocks, slack = {}, np.zeros((count - 1, size))
        for equation, scale in enumerate(self._scales):
            for place, unknown in enumerate(self._unknowns):
                rows, columns, values = at.block(1 + equation, unknown)
                blocks[equation, place] = rows, columns, -scale[rows] * values
            rows, _, values = at.block(1 + equation, FREQUENCY)
            slack[equation] = np.bincount(rows, values, size)
        slack[0] -= relaxation
        for place in range(1, count - 1):
            blocks[place, place][2][:size] += relaxation
        first_diagonal = blocks[0, 0][2]
        first_diagonal[0] += abs(first_diagonal[0]) + 1e-12
        if len(held):
            ones, anchor = np.ones(len(held)), np.full(len(held), infinite[0])
            rows, columns, values = blocks[0, 0]
            blocks[0, 0] = (
                np.concatenate([rows, held, held]),
                np.concatenate([columns, held, anchor]),
                np.concatenate([values, ones, -ones]),
            )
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
        self._is_damped = bool(slack.any())
        if not self._is_damped:
            slack[0] = -1
        self._by_slack = self._grounded(slack)

    def _grounded(self, rates: Floats) -> Floats:
        return self._factors.solve((self._scales * rates).ravel()).reshape(rates.shape)

    def cancelling(self, rates: Floats) -> Floats:
        """The change of the state that cancels these rates of all variables but the phase."""
        unknowns = self._grounded(rates)
        change = np.empty((len(rates) + 1, rates.shape[1]))
        with np.errstate(all="ignore"):
            slack = -unknowns[0, 0] / self._by_slack[0, 0]
            change[FREQUENCY] = slack if self._is_damped else 0
            change[self._unknowns] = unknowns + slack * self._by_slack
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

    @property
    def accelerates(self) -> bool:
        """Whether all nodes speed up or slow down together, as they can without any damping."""
        return bool(np.abs(self.rates.rates[FREQUENCY]).min() > NO_ACCELERATION)

    def slope(self) -> Floats:
        """Its derivative by the load 1 / K."""
        return self._linearised.cancelling(-(self.coupling**2) * self.rates.by_coupling())


def size_of(system: System, change: Floats, at: Floats) -> float:
    """Of a change of the state `at`: in rad across lines, in rad/s, and else relative above 1."""
    relative = change[2:] / np.maximum(np.abs(at[2:]), 1)
    parts = [line_angles(system, change[PHASE]), change[FREQUENCY], relative.ravel()]
    return float(np.abs(np.concatenate(parts)).max())


def find_equilibrium(system: System, coupling: float, guess: Floats) -> Equilibrium | None:
    """The one near `guess`, if there is one."""
    values, previous, constants = guess.copy(), 1.0, None
    values[FREQUENCY] = values[FREQUENCY].mean()
    for _ in range(ITERATIONS):
        at = Rates(system, coupling, values, constants)
        try:
            linearised, constants = _Linearised(at), at.constants
        except RuntimeError:
            return None
        step = linearised.cancelling(at.rates[1:])
        if not (length := size_of(system, step, values)) < previous:
            return None
        values, previous = values + step, length
        if length < CONVERGED_STEP:
            values[FREQUENCY] *= abs(values[FREQUENCY, 0]) > NO_FREQUENCY
            found = Equilibrium(system, coupling, values + 0.0, linearised)
            # A deadband, say, has no damping here, but will have once the nodes have sped up.
            return found if at.dynamics.is_galilean or not found.accelerates else None
    return None


def relax_to_equilibrium(system: System, coupling: float, guess: Floats) -> Equilibrium | None:
    """From a rough guess, by pseudo-transient continuation, which no limiter traps in a cycle."""
    at, span = Rates(system, coupling, guess), FIRST_RELAXATION
    for _ in range(RELAXATIONS):
        poll()
        if found := find_equilibrium(system, coupling, at.values):
            return found
        try:
            step = _Linearised(at, 1 / span).cancelling(at.rates[1:])
        except RuntimeError:
            return None
        turn = np.abs(line_angles(system, step[PHASE])).max() / PATIENT_TURN
        after = Rates(system, coupling, at.values + step / max(turn, 1), at.constants)
        # Were the equations linear, the rates after the step would be the step over its span.
        with np.errstate(all="ignore"):
            surprise = np.abs(after.rates[1:] - step[1:] / span).max(axis=1)
            expected = np.abs(at.rates[1:]).max(axis=1) + np.abs(step[1:] / span).max(axis=1)
        # The phases follow at once whatever the span, so only the other variables can surprise.
        is_faithful = (surprise[1:] <= expected[1:] / 2 + CONVERGED_STEP).all()
        if np.isfinite(after.rates).all() and (is_faithful or span < FIRST_RELAXATION * 1e-4):
            at, span = after, min(2 * span, 1e9)
        else:
            span /= 4
    return None
