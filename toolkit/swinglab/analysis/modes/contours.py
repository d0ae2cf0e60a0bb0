"""Counting the roots of det T(s) in rectangles of the complex plane, by the argument principle.

log det T is followed along each edge in steps that are halved until its derivative predicts them.
A root beside a step changes that derivative by at least 4 / step, and turns det T by π. In a crowd,
the neighbours of two such roots can hide both signs by chance, so a step is trusted only if its
other half, and the step that was halved into them, are predicted too. The root at 0 that shifts
all phases is divided out.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array, tril
from scipy.sparse.csgraph import depth_first_order
from scipy.sparse.linalg import splu

from swinglab.analysis.modes.linear import LinearSystem
from swinglab.engines.batch.determinants import Determinant
from swinglab.support.angles import without_turns
from swinglab.support.arrays import Complexes, Floats, Indices, Mask
from swinglab.support.progress import poll

# A step is accepted if the derivative changes by less than the first of these over its length,
# and the trapezoidal rule misses log det by less than the second. The step that it is a half of
# may be off by the third times as much.
LARGEST_BEND, LARGEST_MISS, LENIENCE = 1.5, 0.2, 2.0
# No step is longer than this many rad of the slowest delay's factor exp(−s lag).
LARGEST_TURN = 1.5
# As a share of the system's scale. A root that close to an edge may be counted on either side.
SHORTEST_STEP = 1e-12
# Multiplications between two chances to cancel, and points at most.
WORK_PER_POLL, POINTS_PER_POLL = 2e7, 4096
# Keeping the books of a point takes as long as so many multiplications. Points kept at most.
BOOKKEEPING, MOST_KNOWN = 2000, 1_000_000


class Box(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float

    @property
    def centre(self) -> complex:
        return complex(self.left + self.right, self.bottom + self.top) / 2

    @property
    def extent(self) -> float:
        return max(self.right - self.left, self.top - self.bottom)

    @property
    def corners(self) -> list[complex]:
        """Anticlockwise."""
        left, right, bottom, top = self
        return [left + 1j * bottom, right + 1j * bottom, right + 1j * top, left + 1j * top]

    def halves(self) -> tuple["Box", "Box"]:
        middle = self.centre
        if self.right - self.left > self.top - self.bottom:
            return self._replace(right=middle.real), self._replace(left=middle.real)
        return self._replace(top=middle.imag), self._replace(bottom=middle.imag)

    def holds(self, point: complex, margin: float) -> bool:
        return (
            self.left - margin <= point.real <= self.right + margin
            and self.bottom - margin <= point.imag <= self.top + margin
        )


class Counter:
    """Counts the roots of one system. Its `work` is the multiplications spent so far."""

    def __init__(self, linear: LinearSystem) -> None:
        self.linear, self.work = linear, 0
        self._lags, functions = np.unique(linear.lags, return_inverse=True)
        place, diagonal = _elimination_places(linear), np.arange(linear.size)
        self._determinant = Determinant(
            linear.size,
            np.append(place[linear.rows], diagonal),
            np.append(place[linear.columns], diagonal),
            np.append(-linear.values, np.ones(linear.size)),
            np.append(functions, np.full(linear.size, len(self._lags))),
        )
        # Halving gives neighbouring and nested boxes the same points.
        self._known: dict[complex, tuple[complex, complex]] = {}

    @property
    def work_per_point(self) -> int:
        return self._determinant.work

    def logarithm(self, points: Complexes) -> tuple[Complexes, Complexes]:
        """log det T and its derivative."""
        if len(self._known) > MOST_KNOWN:
            self._known.clear()
        listed = points.tolist()
        new = np.array([point for point in dict.fromkeys(listed) if point not in self._known])
        batch = int(np.clip(WORK_PER_POLL // self.work_per_point, 8, POINTS_PER_POLL)) // 8 * 8
        for start in range(0, len(new), batch):
            poll()
            s = new[start : start + batch]
            found = zip(*(part.tolist() for part in self._evaluate(s)), strict=True)
            self._known.update(zip(s.tolist(), found, strict=True))
        self.work += len(new) * (self.work_per_point + BOOKKEEPING)
        values, slopes = np.array([self._known[point] for point in listed]).reshape(-1, 2).T
        return values, slopes

    def _evaluate(self, s: Complexes) -> tuple[Complexes, Complexes]:
        with np.errstate(all="ignore"):
            factors = np.exp(-np.outer(s, self._lags))
            values, slopes = self._determinant.logarithm(
                np.column_stack([factors, s]),
                np.column_stack([-self._lags * factors, np.ones_like(s)]),
            )
            if self.linear.shifts_freely:
                return values - np.log(s), slopes - 1 / s
        return values, slopes

    def counts(self, boxes: Sequence[Box], hasty: bool = False) -> list[int]:
        """How many roots each box holds.

        A hasty count trusts each step by itself. It saves 40 % of the points, and may be off
        by one or two beside a crowd.
        """
        corners = np.array([box.corners for box in boxes]).reshape(-1, 4)
        starts, ends = corners.ravel(), np.roll(corners, -1, axis=1).ravel()
        owners, turns = np.repeat(np.arange(len(boxes)), 4), np.zeros(len(boxes))
        _, errors = self._steps(starts, ends)
        while len(starts):
            middles = (starts + ends) / 2
            starts, ends = np.append(starts, middles), np.append(middles, ends)
            is_plausible, owners = errors < LENIENCE, np.tile(owners, 2)
            change, errors = self._steps(starts, ends)
            is_plausible &= (errors.reshape(2, -1) < 1).all(axis=0)
            is_sure = errors < 1 if hasty else np.tile(is_plausible, 2)
            is_sure &= self._resolves_delays(starts, ends)
            is_sure |= np.abs(ends - starts) < SHORTEST_STEP * self.linear.scale_at(starts)
            turns += np.bincount(owners[is_sure], change[is_sure], len(boxes))
            rest = ~is_sure
            starts, ends, owners, errors = starts[rest], ends[rest], owners[rest], errors[rest]
        return np.rint(turns / math.tau).astype(int).tolist()

    def _steps(self, starts: Complexes, ends: Complexes) -> tuple[Floats, Floats]:
        """How far det T turns over each step, and the error, as a share of what is accepted."""
        step = ends - starts
        values, slopes = (x.reshape(2, -1) for x in self.logarithm(np.append(starts, ends)))
        with np.errstate(all="ignore"):
            expected = step * slopes.mean(axis=0)
            miss = values[1] - values[0] - expected
            miss = miss.real + 1j * without_turns(miss.imag)
            bend = np.abs(step * (slopes[1] - slopes[0]))
            errors = np.maximum(bend / LARGEST_BEND, np.abs(miss) / LARGEST_MISS)
            return np.nan_to_num(expected.imag + miss.imag), errors

    def _resolves_delays(self, starts: Complexes, ends: Complexes) -> Mask:
        # Far to the right, the delayed terms have died away.
        lag = self.linear.longest_lag
        is_felt = np.minimum(starts.real, ends.real) * lag < 30
        return ~is_felt | (np.abs(ends - starts) * lag < LARGEST_TURN)


def _elimination_places(linear: LinearSystem) -> Indices:
    """Node by node, for the least fill-in. A phase goes just before the first row that needs it."""
    pairs = linear.nodes[[linear.rows, linear.columns]].astype(np.int64)
    rank = _node_ranks(pairs.tobytes(), int(linear.nodes.max()) + 1)[linear.nodes]
    needed = rank.copy()
    np.minimum.at(needed, linear.columns, rank[linear.rows])
    return np.argsort(np.lexsort((linear.variables, np.where(linear.is_phase, needed, rank))))


@lru_cache(maxsize=1)  # a map of gains asks for the same in each cell
def _node_ranks(pairs: bytes, count: int) -> Indices:
    """By least degree, and then one subtree of the elimination at a time, which suits the cache."""
    rows, columns = np.frombuffer(pairs, np.int64).reshape(2, -1)
    links = csc_array((np.ones(len(rows)), (rows, columns)), shape=(count, count))
    links = links + links.T
    dominant = (diags_array(1.001 * links.sum(axis=0) + 1e-3) - links).tocsc()
    options = {"SymmetricMode": True}
    factors = splu(dominant, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options)
    lower, parents = tril(factors.L, -1), np.full(count, count)
    np.minimum.at(parents, lower.col, lower.row)
    tree = csr_array((np.ones(count), (parents, np.arange(count))), shape=(count + 1,) * 2)
    order = depth_first_order(tree, count, return_predecessors=False)[::-1]
    return np.argsort(order)[factors.perm_c]
