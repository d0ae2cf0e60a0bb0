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
from swinglab.support.errors import ImpossibleError

# The search for the line stops after this many multiplications, which take some 20 s.
MOST_WORK = 1e10
# Telling one root from its neighbours takes about so many points. A crowd is located whole if
# that costs less than this many multiplications.
POINTS_PER_ROOT, CHEAP = 400, 5e7
# The line goes no further left than where a box's edge would take this many points, or where
# exp(−s lag) would pass exp(this).
MOST_POINTS, LARGEST_EXPONENT = 2e5, 60.0
# As shares of the system's scale. Roots within the first count as one multiple root, and real
# parts as equal. Rounding blurs a defective root by up to the second, and moves a double real one
# off the axis, or off zero, by less than the third.
RESOLUTION, BLUR, ZERO = 1e-9, 1e-5, 1e-7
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
    """Up to `count` of them. Raises `ImpossibleError` if a delay spans too many swings."""
    if not linear.longest_lag and linear.size <= LARGEST_DENSE:
        matrix = linear.summed(linear.values).toarray()
        if linear.shift is not None:
            return leading(roots_without_shift(matrix, linear.shift), linear, count)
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
    found = np.where(np.abs(found) < ZERO * scale, 0, found) + 0j
    found.imag[np.abs(found.imag) < ZERO * linear.scale_at(found)] = 0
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
        self._fastest = fastest = linear.highest_frequency(0.0)
        if fastest * linear.longest_lag > MOST_POINTS:
            raise ImpossibleError(
                f"The grid can swing at up to {fastest:.3g} rad/s under this control, so a lag of "
                f"{linear.longest_lag:g} s makes too many roots to count. Give a shorter --delay, "
                "a smaller --gain or a smaller --coupling."
            )

    def _right_of(self, left: float) -> Box:
        """The box that holds every root right of this line, on or above the real axis."""
        is_near_axis = 0 <= left <= NEUTRAL * self._scale
        fastest = self._fastest if is_near_axis else self._linear.highest_frequency(left)
        top = MARGIN * fastest + FIRST_LINE * self._scale
        return Box(left, MARGIN * self._linear.fastest_growth, -BELOW_AXIS * self._scale, top)

    def _count(self, box: Box, wanted: int, affordable: float) -> int:
        """A count that only steers the search may be hasty, but not one that would end it."""
        (inside,) = self._counter.counts([box], hasty=True)
        return self._counter.counts([box])[0] if wanted <= inside <= affordable else inside

    def grows(self) -> bool:
        """The edges keep clear of the rounding around zero."""
        whole, zero = self._right_of(NEUTRAL * self._scale), ZERO * self._scale
        boxes = [whole._replace(bottom=zero), whole._replace(left=zero, top=zero)]
        return sum(self._counter.counts(boxes)) > 0

    def rightmost(self, count: int) -> tuple[Complexes, float]:
        """At least `count` roots if there are as many, and the real part above which none lacks."""
        wanted = count
        while True:
            found = self._enough(wanted)
            # The boxes reach below the axis, where a slow pair is counted a second time.
            mirrored = int((found.imag < -ZERO * self._linear.scale_at(found)).sum())
            if len(found) - mirrored >= count or len(found) < wanted:
                return found, self._doubt
            wanted = count + mirrored

    def _enough(self, wanted: int) -> Complexes:
        affordable = max(2 * wanted, CHEAP / (POINTS_PER_ROOT * self._counter.work_per_point))
        left, crowd, right = self._bracket(wanted, affordable)
        while crowd > affordable:
            middle = self._between(left, right)
            if middle is None or self._counter.work > MOST_WORK:
                self._doubt = max(self._doubt, right)
                outer = self._locate(self._right_of(right))
                band = self._right_of(left)._replace(right=right)
                return np.append(outer, self._lowest(band, wanted - len(outer)))
            if (inside := self._count(self._right_of(middle), wanted, affordable)) >= wanted:
                left, crowd = middle, inside
            else:
                right = middle
        return self._locate(self._right_of(left))

    def _between(self, left: float, right: float) -> float | None:
        """The next line to try, clear of the rounding around zero; None if there is no room."""
        middle, zero = (left + right) / 2, ZERO * self._scale
        if abs(middle) < zero:
            return next((line for line in (zero, -zero) if left < line < right), None)
        return middle if right - left > RESOLUTION * self._linear.scale_at(left) else None

    def _bracket(self, wanted: int, affordable: float) -> tuple[float, int, float]:
        """A line with enough roots to its right, their number, and a line with too few."""
        lag = self._linear.longest_lag
        longest_step = 1 / lag if lag else math.inf
        step = min(FIRST_LINE * self._scale, longest_step)
        left, right = step / 3, self._right_of(0).right
        while (inside := self._count(self._right_of(left), wanted, affordable)) < wanted:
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
            left, right = left - step, left
        return left, inside, right

    def _lowest(self, band: Box, wanted: int) -> Complexes:
        """The slowest roots of a narrow band that holds too many to locate."""
        if wanted < 1:
            return np.zeros(0, dtype=complex)
        low, inside = band.bottom, math.inf
        while inside > 2 * wanted and band.top - low > RESOLUTION * self._linear.scale_at(low):
            lower = band._replace(top=(low + band.top) / 2)
            if (found := self._count(lower, wanted, 2 * wanted)) >= wanted:
                band, inside = lower, found
            else:
                low = lower.top
        return self._locate(band)

    def _locate(self, box: Box) -> Complexes:
        found: list[complex] = []
        (inside,) = self._counter.counts([box])
        pending = [(box, inside)] if inside > 0 else []
        while pending:
            guesses = self._newton(pending)
            crowded = []
            for (box, inside), root in zip(pending, guesses, strict=True):
                if inside == 1 and root is not None:
                    found.append(root)
                elif self._is_within(box, RESOLUTION):
                    found += [_blurred(box) if root is None else root] * inside
                else:
                    crowded.append((box, inside))
            halves = [half for box, _ in crowded for half in box.halves()]
            counts, pending = self._counter.counts(halves), []
            for index, (box, inside) in enumerate(crowded):
                pair = slice(2 * index, 2 * index + 2)
                if min(counts[pair]) >= 0 and sum(counts[pair]) == inside:
                    pending += [x for x in zip(halves[pair], counts[pair], strict=True) if x[1]]
                elif self._is_within(box, BLUR):
                    found += [_blurred(box)] * inside
                else:
                    # A count was wrong, so go on with the finer ones, and promise nothing here.
                    self._doubt = max(self._doubt, box.right)
                    pending += [x for x in zip(halves[pair], counts[pair], strict=True) if x[1] > 0]
        return np.array(found, dtype=complex)

    def _is_within(self, box: Box, share: float) -> bool:
        return bool(box.extent < share * self._linear.scale_at(box.centre))

    def _newton(self, boxes: list[tuple[Box, int]]) -> list[complex | None]:
        """From the centre of each box with one root, or a multiple one; None if it leaves."""
        roots: list[complex | None] = [None] * len(boxes)
        active = {
            index: box.centre
            for index, (box, inside) in enumerate(boxes)
            if inside == 1 or self._is_within(box, RESOLUTION)
        }
        for _ in range(NEWTON_STEPS):
            _, slopes = self._counter.logarithm(np.array(list(active.values()), dtype=complex))
            points, active = active, {}
            for (index, point), slope in zip(points.items(), slopes.tolist(), strict=True):
                box, inside = boxes[index]
                step = inside / slope if slope and np.isfinite(slope) else math.inf
                margin = CONVERGED * self._linear.scale_at(point)
                if box.holds(point - step, margin):
                    if abs(step) < margin:
                        roots[index] = point - step
                    else:
                        active[index] = point - step
        return roots


def _blurred(box: Box) -> complex:
    """A multiple root that is known only to lie in this box."""
    return box.centre.real if box.bottom <= 0 <= box.top else box.centre
