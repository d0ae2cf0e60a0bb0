"""The modes of the synchronous state: their roots, their shapes, and who takes part in them."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import SuperLU, splu

from swinglab.analysis.equilibrium import Equilibrium
from swinglab.analysis.modes.linear import LinearSystem
from swinglab.analysis.modes.linearise import Linearisation, linearise
from swinglab.analysis.modes.roots import RESOLUTION, Roots, leading, rightmost_roots
from swinglab.analysis.spectrum import swing_roots
from swinglab.models.feedback import Feedback
from swinglab.support.arrays import Complexes, Floats
from swinglab.support.progress import poll

ITERATIONS = 3
# As shares of the system's scale: roots this close share their vectors, and the iteration keeps
# that far from a root, where the matrix is singular.
SAME_ROOT, OFFSET = 10 * RESOLUTION, 1e-10
# Phases below this share of a mode's largest component are rounding.
NO_SWING = 1e-8


@dataclass(frozen=True, eq=False)
class Modes:
    """The rightmost modes.

    Attributes:
        shape: each node's phase in each mode, relative to the node that swings most.
        participation: each node's share in each mode, which sums to 1.
    """

    at: Linearisation
    roots: Roots
    shape: Complexes
    participation: Floats


def find_modes(rest: Equilibrium, feedback: Feedback | None, count: int) -> Modes:
    at, size = linearise(rest.system, rest.coupling, rest.values, feedback), rest.system.grid.size
    linear, exact = at.linear, None
    is_controlled = feedback is not None and len(feedback.nodes) > 0
    if not is_controlled and linear.shifts_freely and rest.is_minimum:
        exact = swing_roots(rest.rates, count + 1)
    roots = rightmost_roots(linear, count) if exact is None else leading(exact[1:], linear, count)

    shape = np.zeros((len(roots.values), size), dtype=complex)
    participation, first = np.zeros(shape.shape), 0
    while first < len(shape):
        poll()
        root = roots.values[first]
        is_same = np.abs(roots.values[first:] - root) < SAME_ROOT * linear.scale_at(root)
        repeats = np.cumprod(is_same).sum()
        for right, left in zip(*_vectors(linear, root, repeats), strict=True):
            shares = np.bincount(linear.nodes, np.abs(left * right), size)
            participation[first] = shares / shares.sum()
            phases = right[linear.is_phase]
            if abs(largest := phases[np.abs(phases).argmax()]) > NO_SWING * np.abs(right).max():
                shape[first, linear.nodes[linear.is_phase]] = phases / largest
            first += 1
    return Modes(at, roots, shape, participation)


def _vectors(linear: LinearSystem, root: complex, count: int) -> tuple[Complexes, Complexes]:
    """Right and left vectors by inverse iteration, one in each row, and dual to each other."""
    factors, slope = _factors_beside(linear, root), linear.slope(root)
    # Another root at zero shares its vectors with the common shift, which is then taken out.
    with_shift = linear.shifts_freely and root == 0
    right = np.random.default_rng(0).normal(size=(linear.size, count)) + 0j
    for _ in range(ITERATIONS):
        right = np.linalg.qr(factors.solve(slope @ right)).Q
    # Where only a part of a multiple root is asked for, this start picks the matching left vectors.
    left = right.conj()
    for _ in range(ITERATIONS):
        left = np.linalg.qr(factors.solve(slope.T @ left, trans="T")).Q
    if count > 1:
        left = left @ np.linalg.pinv(left.T @ (slope @ right)).T
    if with_shift:
        swings = right - np.outer(linear.is_phase, right[linear.is_phase].mean(axis=0))
        right = np.where(np.abs(swings).max(axis=0) > 1e-4 * np.abs(right).max(), swings, right)
    return right.T.astype(complex), left.T.astype(complex)


def _factors_beside(linear: LinearSystem, root: complex) -> SuperLU:
    """Around a defective root, the matrix is singular to rounding much further out."""
    offset = OFFSET * linear.scale_at(root)
    while offset < linear.scale_at(root):
        with suppress(RuntimeError):
            return splu(linear.matrix(root + offset).tocsc())
        offset *= 10
    return splu(linear.matrix(root + offset).tocsc())
