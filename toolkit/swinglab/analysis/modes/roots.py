"""The rightmost roots of a linear system with delays.

With one damping for all nodes, nearly all roots of a grid crowd on the line Re s = −α/2, from
which iterative eigensolvers cannot tell the few that stand out. So the roots are counted instead.
A vertical line moves left until enough of them lie to its right, and that region is halved until
each root has a box of its own, in which Newton's method finds it. The delays enter exactly.
"""

import math
from dataclasses import dataclass

import numpy as np

from swinglab.analysis.modes.contours import Box, Counter
from swinglab.analysis.modes.linear import LinearSystem
from swinglab.analysis.stability import LARGEST_DENSE, NEUTRAL, roots_without_shift
from swinglab.support.arrays import Complexes

# The search for the line stops after this many multiplications, which take some 20 s.
MOST_WORK = 1e10
# Telling one root from its neighbours takes about so many points. A crowd is located whole if
# that costs less than this many multiplications.
POINTS_PER_ROOT, CHEAP = 400, 5e7
# The line goes no further left than where a box's edge would take this many points, or where
# exp(−s lag) would pass exp(this).
MOST_POINTS, LARGEST_EXPONENT = 2e5, 60.0
# As shares of the system's scale. Roots within the first count as one multiple root, and real
# parts as equal. Rounding blurs a defective root by up to the second.
RESOLUTION, BLUR = 1e-9, 1e-5
NEWTON_STEPS, CONVERGED = 8, 1e-11
# Odd shares, so that no edge runs along the real axis or through a root at a round number.
BELOW_AXIS, FIRST_LINE, MARGIN = 1.2345e-5, 1.0321e-3, 1.0173


@dataclass(frozen=True, eq=False)
class Roots:
    """The rightmost roots.

    Attributes:
        values: by falling real part, and then by rising frequency; each pair once.
        complete_above: every root with a larger real part is among them.
        stable: whether no root at all has a positive real part, beyond rounding.
    """

    values: Complexes
    complete_above: float
    stable: bool

    @property
    def certain(self) -> bool:
        """Whether no root was missed to the right of any of these."""
        return bool(self.values.real.min(initial=math.inf) >= self.complete_above)


def rightmost_roots(linear: LinearSystem, count: int) -> Roots:
    """Up to `count` of them."""
    if not linear.longest_lag and linear.size <= LARGEST_DENSE:
        matrix = linear.summed(linear.values).toarray()
        if linear.shifts_freely:
            return leading(roots_without_shift(matrix, linear.is_phase.sum()), linear, count)
        return leading(np.linalg.eigvals(matrix) + 0j, linear, count)
    search = _Search(linear)
    found, doubt = search.rightmost(count)
    roots = leading(found, linear, count)
    if roots.complete_above + RESOLUTION * linear.scale >= doubt:
        return roots
    stable = roots.stable and (doubt <= 0 or not search.grows())
    return Roots(roots.values, doubt, stable)


def is_linearly_stable(linear: LinearSystem) -> bool:
    """Far quicker than finding a root, as a line near the imaginary axis passes few."""
    return not _Search(linear).grows()


def leading(found: Complexes, linear: LinearSystem, count: int) -> Roots:
    """The first `count` in order, of roots among which none to the right is missing."""
    scale = linear.scale
    # A double root at zero is split by the square root of the rounding error.
    found = np.where(np.abs(found) < 10 * NEUTRAL * scale, 0, found)
    found = np.where(np.abs(found.imag) < RESOLUTION * scale, found.real, found) + 0j
    found = found[found.imag >= 0]
    found = found[np.argsort(-found.real, kind="stable")]
    real = np.where(np.abs(found.real) < RESOLUTION * scale, 0.0, found.real)
    for index in range(1, len(real)):
        if real[index - 1] - real[index] < RESOLUTION * scale:
            real[index] = real[index - 1]
    values = (real + 1j * found.imag)[np.lexsort((found.imag, -real))][:count]
    stable = bool(real.max(initial=-math.inf) < NEUTRAL * scale)
    return Roots(values, float(values.real.min(initial=math.inf)), stable)


class _Search:
    def __init__(self, linear: LinearSystem) -> None:
        self._linear, self._counter, self._scale = linear, Counter(linear), linear.scale
        self._doubt = -math.inf

    def _right_of(self, left: float) -> Box:
        """The box that holds every root right of this line, on or above the real axis."""
        top = MARGIN * self._linear.highest_frequency(left) + FIRST_LINE * self._scale
        return Box(left, MARGIN * self._linear.fastest_growth, -BELOW_AXIS * self._scale, top)

    def _count(self, box: Box) -> int:
        return self._counter.counts([box])[0]

    def grows(self) -> bool:
        return self._count(self._right_of(NEUTRAL * self._scale)) > 0

    def rightmost(self, count: int) -> tuple[Complexes, float]:
        """At least `count` roots if there are as many, and the real part above which none lacks."""
        wanted = count
        while True:
            found = self._enough(wanted)
            # The boxes reach below the axis, where a slow pair is counted a second time.
            mirrored = int((found.imag < -RESOLUTION * self._scale).sum())
            if len(found) - mirrored >= count or len(found) < wanted:
                return found, self._doubt
            wanted = count + mirrored

    def _enough(self, wanted: int) -> Complexes:
        left, crowd, right, fewer = self._bracket(wanted)
        affordable = max(2 * wanted, CHEAP / (POINTS_PER_ROOT * self._counter.work_per_point))
        while crowd > affordable:
            if right - left < RESOLUTION * self._scale or self._counter.work > MOST_WORK:
                self._doubt = max(self._doubt, right)
                outer = self._locate(self._right_of(right), fewer)
                band = self._right_of(left)._replace(right=right)
                return np.append(outer, self._lowest(band, crowd - fewer, wanted - fewer))
            middle = (left + right) / 2
            if (inside := self._count(self._right_of(middle))) >= wanted:
                left, crowd = middle, inside
            else:
                right, fewer = middle, inside
        return self._locate(self._right_of(left), crowd)

    def _bracket(self, wanted: int) -> tuple[float, int, float, int]:
        """A line with enough roots to its right, and one with too few, each with that number."""
        lag = self._linear.longest_lag
        longest_step = 1 / lag if lag else math.inf
        step = min(FIRST_LINE * self._scale, longest_step)
        left, right, fewer = step / 3, self._right_of(0).right, 0
        while (inside := self._count(self._right_of(left))) < wanted:
            step = min(2 * step, longest_step)
            if lag:
                further = left - step
                is_last = -further * lag > LARGEST_EXPONENT or (
                    self._linear.highest_frequency(further) * lag > MOST_POINTS
                )
            else:
                is_last = left < -np.abs(self._linear.values).sum()
            if is_last:
                break
            left, right, fewer = left - step, left, inside
        return left, inside, right, fewer

    def _lowest(self, band: Box, inside: int, wanted: int) -> Complexes:
        """The slowest roots of a narrow band that holds too many to locate."""
        low = band.bottom
        while inside > 2 * wanted and band.top - low > RESOLUTION * self._scale:
            lower = band._replace(top=(low + band.top) / 2)
            if (found := self._count(lower)) >= wanted:
                band, inside = lower, found
            else:
                low = lower.top
        return self._locate(band, inside)

    def _locate(self, box: Box, inside: int) -> Complexes:
        found: list[complex] = []
        pending = [(box, inside)] if inside > 0 else []
        while pending:
            guesses = self._newton(pending)
            crowded = []
            for (box, inside), root in zip(pending, guesses, strict=True):
                if inside == 1 and root is not None:
                    found.append(root)
                elif box.extent < RESOLUTION * max(self._scale, abs(box.centre)):
                    found += [box.centre if root is None else root] * inside
                else:
                    crowded.append((box, inside))
            halves = [half for box, _ in crowded for half in box.halves()]
            counts, pending = self._counter.counts(halves), []
            for index, (box, inside) in enumerate(crowded):
                pair = slice(2 * index, 2 * index + 2)
                if min(counts[pair]) >= 0 and sum(counts[pair]) == inside:
                    pending += [x for x in zip(halves[pair], counts[pair], strict=True) if x[1]]
                elif box.extent < BLUR * self._scale:
                    found += [box.centre] * inside
                else:
                    # A count was wrong, so go on with the finer ones, and promise nothing here.
                    self._doubt = max(self._doubt, box.right)
                    pending += [x for x in zip(halves[pair], counts[pair], strict=True) if x[1] > 0]
        return np.array(found, dtype=complex)

    def _newton(self, boxes: list[tuple[Box, int]]) -> list[complex | None]:
        """From the centre of each box with one root, or a multiple one; None if it leaves."""
        roots: list[complex | None] = [None] * len(boxes)
        margin = CONVERGED * self._scale
        active = {
            index: box.centre
            for index, (box, inside) in enumerate(boxes)
            if inside == 1 or box.extent < RESOLUTION * self._scale
        }
        for _ in range(NEWTON_STEPS):
            _, slopes = self._counter.logarithm(np.array(list(active.values()), dtype=complex))
            points, active = active, {}
            for (index, point), slope in zip(points.items(), slopes.tolist(), strict=True):
                box, inside = boxes[index]
                step = inside / slope if slope and np.isfinite(slope) else math.inf
                if box.holds(point - step, margin):
                    if abs(step) < margin:
                        roots[index] = point - step
                    else:
                        active[index] = point - step
        return roots
