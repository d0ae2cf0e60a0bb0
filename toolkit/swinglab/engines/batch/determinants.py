"""The determinant of a sparse matrix function and its derivative, at eight points at once.

The matrix is a sum of numbers times a few scalar functions of s. Its pattern is the same at every
point, so Gaussian elimination is planned once, and the lanes run across the points. There is no
pivoting: a pivot is small only beside a root of a part of the system, and it then costs digits
that counting roots does not need.

A "dual" is a complex value with its derivative by s, stored as four vectors.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from swinglab.engines.batch.compiling import EntryPoint, inlined
from swinglab.engines.batch.generating import aligned_zeros
from swinglab.engines.batch.simd import add, divide, fma, load, multiply, splat, store, subtract
from swinglab.engines.batch.vectors import LANES
from swinglab.support.arrays import Complexes, Floats, Indices

DUAL = 4 * LANES
# The running product of the pivots is brought back to size 1 before it can overflow.
PIVOTS_PER_CHECK, LARGEST_PRODUCT = 4, 1e60


class _Plan(NamedTuple):
    """The columns of each row of L and of U, without the diagonal, in compressed form."""

    lower_starts: Indices
    lower: Indices
    upper_starts: Indices
    upper: Indices


@lru_cache(maxsize=4)
def _plan(size: int, rows: bytes, columns: bytes) -> _Plan:
    right: list[set[int]] = [set() for _ in range(size)]
    below: list[set[int]] = [set() for _ in range(size)]
    lower: list[list[int]] = [[] for _ in range(size)]
    pairs = (np.frombuffer(each, np.intp).tolist() for each in (rows, columns))
    for row, column in zip(*pairs, strict=True):
        right[row].add(column)
        below[column].add(row)
    for pivot in range(size):
        right[pivot] = {column for column in right[pivot] if column > pivot}
        later = {row for row in below[pivot] if row > pivot}
        for row in later:
            lower[row].append(pivot)
            right[row] |= right[pivot]
        for column in right[pivot]:
            below[column] |= later
    return _Plan(*_compressed(lower), *_compressed([sorted(row) for row in right]))


def _compressed(rows: list[list[int]]) -> tuple[Indices, Indices]:
    starts = np.cumsum([0, *map(len, rows)], dtype=np.intp)
    return starts, np.array([column for row in rows for column in row], dtype=np.intp)


class Determinant:
    """Of the matrix with `values[k]` times the function `functions[k]` at `rows[k]`, `columns[k]`.

    Entries in one place add up. The rows are eliminated in their order.

    Attributes:
        work: the multiplications that one point takes.
    """

    def __init__(
        self, size: int, rows: Indices, columns: Indices, values: Floats, functions: Indices
    ) -> None:
        self._plan = plan = _plan(size, rows.tobytes(), columns.tobytes())
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(size + 1))
        self._entries = starts, columns[order], values[order], functions[order]
        self._scratch = tuple(aligned_zeros(n * DUAL) for n in (size, len(plan.upper) + 1))
        self.work = int(np.diff(plan.upper_starts)[plan.lower].sum()) + len(plan.lower) + len(rows)

    def logarithm(self, functions: Complexes, slopes: Complexes) -> tuple[Complexes, Complexes]:
        """log det and its derivative, for the functions and their slopes shaped (point, function).

        The logarithm's imaginary part lies between −π and π.
        """
        count, width = functions.shape
        blocks = math.ceil(count / LANES)
        parts = np.stack([functions.real, functions.imag, slopes.real, slopes.imag], axis=-1)
        padded = np.resize(parts, (blocks, LANES, width, 4))
        table = np.ascontiguousarray(padded.transpose(0, 2, 3, 1)).reshape(blocks, -1)
        found = np.zeros((blocks, 5 * LANES))
        _eliminate(table, self._entries, self._plan, *self._scratch, found)
        real, imag, slope_real, slope_imag, scale = (
            found.reshape(blocks, 5, LANES).transpose(1, 0, 2).reshape(5, -1)[:, :count]
        )
        with np.errstate(all="ignore"):
            return np.log(real + 1j * imag) + scale, slope_real + 1j * slope_imag


@inlined
def _load(array: Floats, at: int) -> Any:
    return load(array, at), load(array, at + LANES)


@inlined
def _store(array: Floats, at: int, number: Any) -> None:
    store(array, at, number[0])
    store(array, at + LANES, number[1])


@inlined
def _times(a: Any, b: Any) -> Any:
    real = subtract(multiply(a[0], b[0]), multiply(a[1], b[1]))
    return real, fma(a[0], b[1], multiply(a[1], b[0]))


@inlined
def _plus(a: Any, b: Any) -> Any:
    return add(a[0], b[0]), add(a[1], b[1])


@inlined
def _load_dual(array: Floats, place: int) -> Any:
    return _load(array, place * DUAL), _load(array, place * DUAL + 2 * LANES)


@inlined
def _store_dual(array: Floats, place: int, value: Any, slope: Any) -> None:
    _store(array, place * DUAL, value)
    _store(array, place * DUAL + 2 * LANES, slope)


@inlined
def _take_dual(array: Floats, place: int) -> Any:
    """Load it, and leave zero behind for the next row."""
    value, slope = _load_dual(array, place)
    zero = splat(0.0), splat(0.0)
    _store_dual(array, place, zero, zero)
    return value, slope


@inlined
def _product(a: Any, b: Any) -> Any:
    return _times(a[0], b[0]), _plus(_times(a[0], b[1]), _times(a[1], b[0]))


@inlined
def _add_to(array: Floats, place: int, dual: Any) -> None:
    value, slope = _load_dual(array, place)
    _store_dual(array, place, _plus(value, dual[0]), _plus(slope, dual[1]))


@inlined
def _rescale(found: Floats) -> None:
    for lane in range(LANES):
        size = abs(found[lane]) + abs(found[LANES + lane])
        if not 1 / LARGEST_PRODUCT < size < LARGEST_PRODUCT:
            found[lane] /= size
            found[LANES + lane] /= size
            found[4 * LANES + lane] += np.log(size)


@EntryPoint
def _eliminate(
    table: Floats, entries: Any, plan: Any, row: Floats, upper: Floats, out: Floats
) -> None:
    """Row by row, keeping −U / pivot. `out` gets the product, Σ pivot' / pivot and a scale."""
    starts, columns, values, functions = entries
    for block in range(len(table)):
        factors, found = table[block], out[block]
        store(found, 0, splat(1.0))
        for i in range(len(starts) - 1):
            for k in range(starts[i], starts[i + 1]):
                (a, b), (c, d) = _load_dual(factors, functions[k])
                x = splat(values[k])
                scaled = (multiply(x, a), multiply(x, b)), (multiply(x, c), multiply(x, d))
                _add_to(row, columns[k], scaled)
            for k in range(plan.lower_starts[i], plan.lower_starts[i + 1]):
                above = plan.lower[k]
                factor = _take_dual(row, above)
                for j in range(plan.upper_starts[above], plan.upper_starts[above + 1]):
                    _add_to(row, plan.upper[j], _product(factor, _load_dual(upper, j)))

            pivot, slope = _take_dual(row, i)
            norm = divide(splat(1.0), fma(pivot[0], pivot[0], multiply(pivot[1], pivot[1])))
            minus = subtract(splat(0.0), norm)
            inverse = multiply(pivot[0], norm), multiply(pivot[1], minus)
            ratio = _times(slope, inverse)
            negated = multiply(pivot[0], minus), multiply(pivot[1], norm)
            scaling = negated, _times(ratio, inverse)
            for j in range(plan.upper_starts[i], plan.upper_starts[i + 1]):
                value, slope = _product(scaling, _take_dual(row, plan.upper[j]))
                _store_dual(upper, j, value, slope)
            _store(found, 0, _times(_load(found, 0), pivot))
            _store(found, 2 * LANES, _plus(_load(found, 2 * LANES), ratio))
            if i % PIVOTS_PER_CHECK == 0:
                _rescale(found)
