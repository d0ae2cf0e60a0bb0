"""A linear system with delays, and its characteristic matrix T(s) = s − Σ A_k exp(−s lag_k)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, eye_array

from swinglab.equations.document import PHASE
from swinglab.support.arrays import Complexes, Floats, Indices, Mask

BOUND_ITERATIONS = 40


@dataclass(frozen=True, eq=False)
class LinearSystem:
    """ẋ[row](t) is the sum of value × x[column](t − lag) over the entries.

    Attributes:
        variables, nodes: what each component of x is; a controller's variables follow the model's.
        shifts_freely: whether a common shift of all phases changes nothing, which is a root at 0.
    """

    rows: Indices
    columns: Indices
    values: Floats
    lags: Floats
    variables: Indices
    nodes: Indices
    shifts_freely: bool

    @property
    def size(self) -> int:
        return len(self.nodes)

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

    def highest_frequency(self, left: float) -> float:
        """No root with a real part of `left` or more has a larger imaginary part.

        A root's vector has |s − a_ii| |x_i| ≤ (M |x|)_i, where M holds the magnitudes of all but
        the undelayed diagonal. So |Im s| is at most M's spectral radius, which is at most the
        largest (M w)_i / w_i for any positive w.
        """
        sizes = np.abs(self.values) * np.exp(-left * self.lags) * ~self._is_own_rate
        magnitudes, weights, bound = self.summed(sizes).tocsr(), np.ones(self.size), np.inf
        for _ in range(BOUND_ITERATIONS):
            image = magnitudes @ weights
            bound = min(bound, float((image / weights).max()))
            weights = np.sqrt(weights * (image / image.max() + 1e-12))
        return bound

    @cached_property
    def scale(self) -> float:
        """The fastest that an undamped root can swing, in rad/s."""
        return self.highest_frequency(0.0)

    @cached_property
    def fastest_growth(self) -> float:
        """No root has a larger real part, by the same argument."""
        own = np.bincount(self.rows, self.values * self._is_own_rate, self.size)
        return self.scale + max(float(own.max()), 0.0)

    @property
    def _is_own_rate(self) -> Mask:
        return (self.rows == self.columns) & (self.lags == 0)
