"""Arithmetic on eight doubles at once, written with LLVM's builder.

As LLVM vectors, the hot loops are SIMD by construction on any processor, and nothing is
reordered, so results do not depend on the vectoriser.
"""

import math
from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from swinglab.engines.trigonometry import CHORD_COEFFICIENTS, HALF_COSINE_COEFFICIENTS, ROUNDER
from swinglab.equations.tape import LARGEST_EXPONENT, Operations

LANES = 8
DOUBLE, WORD, INDEX = ir.DoubleType(), ir.IntType(64), ir.IntType(32)
VECTOR = ir.VectorType(DOUBLE, LANES)

Value = Any

# ln 2 in two parts, of which the first has few enough digits to be multiplied exactly.
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
# The Taylor series of (eʳ − 1) / r, exact to rounding for |r| < ln 2 / 2.
_EXPM1_COEFFICIENTS = [1 / math.factorial(order) for order in range(13, 0, -1)]
# Below the first, exp leaves the normal doubles; beyond the second, tanh is ±1.
_SMALLEST_EXPONENT, _LARGEST_TANH = -708.0, 20.0


class Vectors:
    """Each method appends instructions. A Python number stands for itself in every lane."""

    def __init__(self, builder: ir.IRBuilder) -> None:
        self.builder = builder

    def number(self, value: Value) -> Value:
        if isinstance(value, int | float):
            return ir.Constant(VECTOR, [float(value)] * LANES)
        if value.type == VECTOR:
            return value
        single = self.builder.insert_element(ir.Constant(VECTOR, None), value, INDEX(0))
        return self.shuffle(single, single, [0] * LANES)

    def shuffle(self, first: Value, second: Value, lanes: Sequence[int]) -> Value:
        mask = ir.Constant(ir.VectorType(INDEX, len(lanes)), list(lanes))
        return self.builder.shuffle_vector(first, second, mask)

    def load(self, array: Value, offset: Value, count: int = LANES) -> Value:
        kind = ir.VectorType(DOUBLE, count).as_pointer()
        address = self.builder.bitcast(self.builder.gep(array, [offset]), kind)
        return self.builder.load(address, align=8)

    def store(self, array: Value, offset: Value, value: Value) -> None:
        address = self.builder.bitcast(self.builder.gep(array, [offset]), VECTOR.as_pointer())
        self.builder.store(self.number(value), address, align=8)

    def _intrinsic(self, name: str, *values: Value) -> Value:
        kind = ir.FunctionType(VECTOR, [VECTOR] * len(values))
        function = cgutils.get_or_insert_function(self.builder.module, kind, f"llvm.{name}.v8f64")
        return self.builder.call(function, [self.number(value) for value in values])

    def add(self, first: Value, second: Value) -> Value:
        return self.builder.fadd(self.number(first), self.number(second))

    def subtract(self, first: Value, second: Value) -> Value:
        return self.builder.fsub(self.number(first), self.number(second))

    def multiply(self, first: Value, second: Value) -> Value:
        return self.builder.fmul(self.number(first), self.number(second))

    def divide(self, first: Value, second: Value) -> Value:
        return self.builder.fdiv(self.number(first), self.number(second))

    def fma(self, factor: Value, other: Value, summand: Value) -> Value:
        return self._intrinsic("fmuladd", factor, other, summand)

    def _where_less(self, left: Value, right: Value, then: Value, otherwise: Value) -> Value:
        less = self.builder.fcmp_ordered("<", self.number(left), self.number(right))
        return self.builder.select(less, self.number(then), self.number(otherwise))

    def _within(self, value: Value, low: float, high: float) -> Value:
        """NaN stays NaN."""
        return self._where_less(high, value, high, self._where_less(value, low, low, value))

    def _choose(self, comparison: str, first: Value, second: Value) -> Value:
        """The second if it compares so with the first, else the first; NaN if either is."""
        a, b, builder = self.number(first), self.number(second), self.builder
        taken = builder.or_(
            builder.fcmp_ordered(comparison, b, a), builder.fcmp_unordered("uno", b, b)
        )
        return builder.select(taken, b, a)

    def larger(self, first: Value, second: Value) -> Value:
        """One instruction, unlike a formula's max: where either is NaN, it gives the second."""
        return self._where_less(second, first, first, second)

    def smaller(self, first: Value, second: Value) -> Value:
        return self._where_less(first, second, first, second)

    def widened(self, bound: Value, value: Value) -> Value:
        """The larger of a bound and a value's magnitude. A NaN of either stays."""
        return self._choose(">", bound, self._intrinsic("fabs", value))

    def largest(self, values: Value) -> Value:
        """Of the lanes; NaN if any is."""
        for shift in (4, 2, 1):
            others = self.shuffle(values, values, [lane ^ shift for lane in range(LANES)])
            values = self._choose(">", values, others)
        return self.builder.extract_element(values, INDEX(0))

    def _horner(self, coefficients: Sequence[float], z: Value) -> Value:
        total = coefficients[0]
        for coefficient in coefficients[1:]:
            total = self.fma(total, z, coefficient)
        return total

    def cosine_and_sine(self, angle: Value) -> tuple[Value, Value]:
        turns = self.subtract(self.fma(angle, 1 / math.tau, ROUNDER), ROUNDER)
        r = self.fma(turns, -math.tau, angle)
        z = self.multiply(r, r)
        chord = self.multiply(r, self._horner(CHORD_COEFFICIENTS, z))
        cosine = self.fma(self.multiply(chord, chord), -0.5, 1.0)
        return cosine, self.multiply(chord, self._horner(HALF_COSINE_COEFFICIENTS, z))

    def _exponential(self, x: Value) -> tuple[Value, Value]:
        """2ᵏ and eʳ − 1, where x = k ln 2 + r."""
        shifted = self.fma(x, 1 / math.log(2), ROUNDER + 1023)
        k = self.subtract(shifted, ROUNDER + 1023)
        r = self.fma(k, -_LN2_LOW, self.fma(k, -_LN2_HIGH, x))
        # The lowest bits of `shifted` are k + 1023, which is the exponent field of 2ᵏ.
        words = ir.VectorType(WORD, LANES)
        bits = self.builder.shl(self.builder.bitcast(shifted, words), words([52] * LANES))
        rest = self.multiply(r, self._horner(_EXPM1_COEFFICIENTS, r))
        return self.builder.bitcast(bits, VECTOR), rest

    def exp(self, x: Value) -> Value:
        scale, rest = self._exponential(self._within(x, _SMALLEST_EXPONENT, LARGEST_EXPONENT))
        return self.fma(scale, rest, scale)

    def tanh(self, x: Value) -> Value:
        scale, rest = self._exponential(
            self.multiply(2, self._within(x, -_LARGEST_TANH, _LARGEST_TANH))
        )
        growth = self.fma(scale, rest, self.subtract(scale, 1))
        return self.divide(growth, self.add(growth, 2))

    @property
    def operations(self) -> Operations:
        """For a tape to play on."""
        names = ("number", "add", "multiply", "divide", "fma", "exp", "tanh")
        return {name: getattr(self, name) for name in names} | {
            "cos": lambda x: self.cosine_and_sine(x)[0],
            "sin": lambda x: self.cosine_and_sine(x)[1],
            "step": lambda x: self._where_less(0, x, 1, self._where_less(x, 0, 0, 0.5)),
            "min": lambda a, b: self._choose("<", a, b),
            "max": lambda a, b: self._choose(">", a, b),
            "abs": lambda x: self._intrinsic("fabs", x),
            "sqrt": lambda x: self._intrinsic("sqrt", x),
            "log": lambda x: self._intrinsic("log", x),
            "pow": lambda x, n: self._intrinsic("pow", x, n),
        }
