"""A linear system with delays, and its characteristic matrix T(s) = s − Σ A_k exp(−s lag_k)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csc_array, diags_array, eye_array
from scipy.sparse.linalg import splu

from swinglab.equations.document import FREQUENCY, PHASE
from swinglab.support.arrays import Complexes, Floats, Indices, Mask

BOUND_ITERATIONS = 40
# A bound on the frequency is worth tightening while it exceeds this many times the scale.
LOOSE_BOUND = 30


@dataclass(frozen=True, eq=False)
class LinearSystem:
    """ẋ[row](t) is the sum of value × x[column](t − lag) over the entries.

    Attributes:
        variables, nodes: what each component of x is; a controller's variables follow the model's.
        shift: how x moves with a common shift of all phases, if that changes no rate. It is then
            the vector of a root at 0.
    """

    rows: Indices
    columns: Indices
    values: Floats
    lags: Floats
    variables: Indices
    nodes: Indices
    shift: Floats | None = None

    @property
    def size(self) -> int:
        return len(self.nodes)

    @property
    def shifts_freely(self) -> bool:
        return self.shift is not None

    @property
    def is_phase(self) -> Mask:
        return self.variables == PHASE

    @cached_property
    def longest_lag(self) -> float:
        return float(self.lags.max(initial=0))

    def summed(self, values: Floats | Complexes) -> csc_array:
        """The matrix that has these values in place of the entries' own."""
        return csc_array((values, (self.rows, self.columns)), shape=(self.size,) * 2)

    def matrix(self, s: complex) -> csc_array:
        delayed = self.summed(self.values * np.exp(-s * self.lags))
        return s * eye_array(self.size, format="csc") - delayed

    def slope(self, s: complex) -> csc_array:
        """dT/ds."""
        delayed = self.summed(self.values * self.lags * np.exp(-s * self.lags))
        return eye_array(self.size, format="csc") + delayed

    @cached_property
    def scale(self) -> float:
        """How fast a typical node swings, in rad/s. A few stiff parts do not change that."""
        is_spring = (self.variables[self.rows] == FREQUENCY) & self.is_phase[self.columns]
        stiffness = np.bincount(self.rows, np.abs(self.values) * is_spring)
        return float(np.median(stiffness[stiffness > 0]) ** 0.5) if is_spring.any() else 1.0

    def scale_at(self, s: complex | Complexes) -> Any:
        """What the rounding error of a root there is a share of."""
        return np.maximum(self.scale, np.abs(s))

    def highest_frequency(self, left: float) -> float:
        """No root with a real part of `left` or more has a larger imaginary part.

        A root's vector has |s − a_ii| |x_i| ≤ (M |x|)_i, where M holds the magnitudes of all but
        the undelayed diagonal. So there is no root where some positive w has |s − a_ii| w_i >
        (M w)_i. Variables that decay fast by themselves meet that far below M's spectral radius.
        """
        magnitudes, decay = self._magnitudes(left), np.maximum(left - self._own_rates, 0)
        bound = _spectral_bound(magnitudes)
        while bound > LOOSE_BOUND * self.scale:
            distances = np.hypot(bound / 2, decay)
            try:
                weights = splu((diags_array(distances) - magnitudes).tocsc()).solve(distances)
            except RuntimeError:
                break
            if not ((weights > 0) & (distances * weights > magnitudes @ weights)).all():
                break
            bound /= 2
        return bound

    @cached_property
    def fastest_growth(self) -> float:
        """No root has a larger real part, by the same argument."""
        return _spectral_bound(self._magnitudes(0.0)) + max(float(self._own_rates.max()), 0.0)

    def _magnitudes(self, left: float) -> csc_array:
        return self.summed(np.abs(self.values) * np.exp(-left * self.lags) * ~self._is_own_rate)

    @cached_property
    def _own_rates(self) -> Floats:
        return self.summed(self.values * self._is_own_rate).diagonal()

    @property
    def _is_own_rate(self) -> Mask:
        return (self.rows == self.columns) & (self.lags == 0)


def _spectral_bound(magnitudes: csc_array) -> float:
    """The spectral radius is at most the largest (M w)_i / w_i, for any positive w."""
    weights, bound = np.ones(magnitudes.shape[0]), np.inf
    for _ in range(BOUND_ITERATIONS):
        image = magnitudes @ weights
        bound = min(bound, float((image / weights).max()))
        weights = np.sqrt(weights * (image / image.max() + 1e-12))
    return bound
