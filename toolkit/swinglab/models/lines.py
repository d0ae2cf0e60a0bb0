"""The lines as complex weights W = w exp(ia), with a the loss angle.

A node's neighbours pull on it through Σ_j W_ij E_j exp(iθ_j). Each line is listed twice, as seen
from either end: first all from their first node, and then all from their second.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from swinglab.equations.texts import dynamics
from swinglab.models.system import System
from swinglab.support.arrays import Floats, Indices
from swinglab.support.memo import until_edited

if TYPE_CHECKING:
    from swinglab.equations.dynamics import Dynamics


class LineEnds(NamedTuple):
    """Each line from the node `own` to the node `other`. `angles` is None without losses."""

    own: Indices
    other: Indices
    weights: Floats
    angles: Floats | None

    @property
    def complex_weights(self) -> NDArray[np.complex128]:
        turns = np.exp(1j * (0.0 if self.angles is None else self.angles))
        return np.asarray(self.weights * turns, dtype=np.complex128)


@until_edited
def line_ends(system: System) -> LineEnds:
    grid = system.grid
    back = grid.weights if grid.back_weights is None else grid.back_weights
    forth = np.zeros(len(back)) if grid.loss_angles is None else grid.loss_angles
    angles = np.append(forth, forth if grid.back_loss_angles is None else grid.back_loss_angles)
    angles = np.nan_to_num(angles)
    if system.loss_angle is not None:
        angles[:] = system.loss_angle
    is_lossy = angles.any() or grid.back_weights is not None
    ends = grid.lines.T.ravel(), grid.lines[:, ::-1].T.ravel()
    return LineEnds(*ends, np.append(grid.weights, back), angles if is_lossy else None)


def has_losses(system: System) -> bool:
    return line_ends(system).angles is not None


def dynamics_in(system: System) -> Dynamics:
    """The model's programs. Without losses they spare the terms that would be zero."""
    return dynamics(system.equations, lossy=has_losses(system))


@until_edited
def self_weights(system: System) -> tuple[Floats, Floats]:
    """Σ_j w_ij cos a_ij and Σ_j w_ij sin a_ij."""
    ends, size = line_ends(system), system.grid.size
    weights = ends.complex_weights
    real, imaginary = (np.bincount(ends.own, part, size) for part in (weights.real, weights.imag))
    return real.astype(np.float64), imaginary.astype(np.float64)
