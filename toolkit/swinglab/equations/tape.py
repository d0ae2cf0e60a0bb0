"""Expressions as a list of elementary operations, each distinct one once.

Whatever has these operations can play a tape: NumPy for numbers, or LLVM's builder for code.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import symengine

from swinglab.equations.formula import Expression

Operations = Mapping[str, Callable[..., Any]]

# exp stops growing here, at 10¹³⁰, so that the slope of a steep sigmoid is not ∞ / ∞.
LARGEST_EXPONENT = 300.0

NUMPY: Operations = {
    "number": np.float64,
    "add": np.add,
    "multiply": np.multiply,
    "divide": np.divide,
    "fma": lambda factor, other, summand: factor * other + summand,
    "step": lambda x: np.heaviside(x, 0.5),
    "exp": lambda x: np.exp(np.minimum(x, LARGEST_EXPONENT)),
    "abs": np.abs,
    "min": np.minimum,
    "max": np.maximum,
    "pow": np.power,
    **{name: getattr(np, name) for name in ("sin", "cos", "tanh", "log", "sqrt")},
}


class Tape:
    def __init__(self, expressions: Sequence[Expression], symbols: Sequence[Expression]) -> None:
        self._slots = {symbol: slot for slot, symbol in enumerate(symbols)}
        self._inputs = len(symbols)
        self._steps: list[tuple[str, tuple[Any, ...]]] = []
        self._results = [self._slot(expression) for expression in expressions]

    def play(self, values: Sequence[Any], operations: Operations = NUMPY) -> list[Any]:
        """The expressions' values, given the symbols'. What is undefined is NaN."""
        slots = list(values)
        with np.errstate(all="ignore"):
            for name, arguments in self._steps:
                given = arguments if name == "number" else [slots[slot] for slot in arguments]
                slots.append(operations[name](*given))
        return [slots[slot] for slot in self._results]

    def _record(self, name: str, *arguments: Any) -> int:
        self._steps.append((name, arguments))
        return self._inputs + len(self._steps) - 1

    def _slot(self, expression: Expression) -> int:
        if expression not in self._slots:
            self._slots[expression] = self._compute(expression)
        return self._slots[expression]

    def _compute(self, expression: Expression) -> int:
        if expression.is_Number:
            return self._record("number", float(expression))
        if expression.is_Add:
            first, *others = sorted(expression.args, key=_is_product)
            total = self._slot(first)
            for term in others:
                if _is_product(term):
                    factor, *rest = term.args
                    parts = self._slot(factor), self._slot(symengine.Mul(*rest))
                    total = self._record("fma", *parts, total)
                else:
                    total = self._record("add", total, self._slot(term))
            return total
        if expression.is_Mul or expression.is_Pow:
            return self._product(expression.args if expression.is_Mul else (expression,))
        return self._record(expression.get_name(), *map(self._slot, expression.args))

    def _product(self, factors: Sequence[Expression]) -> int:
        if below := [1 / factor for factor in factors if _is_divisor(factor)]:
            above = symengine.Mul(*(factor for factor in factors if not _is_divisor(factor)))
            return self._record("divide", self._slot(above), self._slot(symengine.Mul(*below)))
        if len(factors) > 1:
            first, rest = factors[0], symengine.Mul(*factors[1:])
        else:
            base, exponent = factors[0].args
            first, rest = base ** (int(exponent) // 2), base ** ((int(exponent) + 1) // 2)
        return self._record("multiply", self._slot(first), self._slot(rest))


def _is_divisor(factor: Expression) -> bool:
    return bool(factor.is_Pow and factor.args[1] < 0)


def _is_product(term: Expression) -> bool:
    return bool(term.is_Mul) and not any(map(_is_divisor, term.args))
