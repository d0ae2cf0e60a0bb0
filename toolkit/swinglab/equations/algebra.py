"""Derivatives of expressions, and taking their constant parts out of the inner loops."""

from collections.abc import Callable, Iterable

import symengine

from swinglab.equations.formula import Expression, call

ZERO, ONE = symengine.Integer(0), symengine.Integer(1)
TINY = 1e-150
KINKED = ("abs", "min", "max")


def _positive(value: Expression) -> Expression:
    return call("step", value)


# The derivatives of each function by each of its arguments. step(x) is 1 for x > 0 and 0 for
# x < 0. At a kink it is ½, so that no slope depends on the order of arguments. Slopes that would
# be infinite at 0 stay finite, since the chain rule often multiplies them by 0 there.
_SLOPES: dict[str, Callable[..., tuple[Expression, ...]]] = {
    "sin": lambda x: (call("cos", x),),
    "cos": lambda x: (-call("sin", x),),
    "tanh": lambda x: (1 - call("tanh", x) ** 2,),
    "exp": lambda x: (call("exp", x),),
    "log": lambda x: (1 / x,),
    "sqrt": lambda x: (1 / (2 * call("sqrt", x + TINY)),),
    "abs": lambda x: (_positive(x) - _positive(-x),),
    "min": lambda a, b: (1 - _positive(a - b), _positive(a - b)),
    "max": lambda a, b: (1 - _positive(b - a), _positive(b - a)),
    "pow": lambda x, n: (
        n * call("pow", x + TINY, n - 1),
        call("pow", x, n) * call("log", x + TINY),
    ),
}


def derivative(expression: Expression, symbol: Expression) -> Expression:
    if symbol not in expression.free_symbols:
        return ZERO
    if expression.is_Symbol:
        return ONE
    parts = expression.args
    if expression.is_Add:
        slopes: Iterable[Expression] = [ONE] * len(parts)
    elif expression.is_Mul:
        slopes = (symengine.Mul(*parts[:k], *parts[k + 1 :]) for k in range(len(parts)))
    elif expression.is_Pow:
        slopes = (parts[1] * parts[0] ** (parts[1] - 1), ZERO)
    else:
        slopes = _SLOPES[expression.get_name()](*parts)
    pairs = zip(slopes, parts, strict=True)
    return symengine.Add(*(slope * derivative(part, symbol) for slope, part in pairs))


def has_kinks(expression: Expression) -> bool:
    return any(f.get_name() in KINKED for f in expression.atoms(symengine.FunctionSymbol))


class Hoister:
    """Replaces what does not depend on the `varying` symbols by a symbol, listed in `constants`."""

    def __init__(self, varying: Iterable[Expression]) -> None:
        self._varying = set(varying)
        self.constants: dict[Expression, Expression] = {}

    def _is_constant(self, expression: Expression) -> bool:
        return not expression.free_symbols & self._varying

    def __call__(self, expression: Expression) -> Expression:
        # Other numbers become constants too, since printing them as code would round them.
        if expression.is_Number and float(expression) in (0, 1, -1):
            return symengine.Integer(int(expression))
        if self._is_constant(expression):
            return self.constants.setdefault(
                expression, symengine.Symbol(f"constant{len(self.constants)}")
            )
        if expression.is_Symbol:
            return expression
        if expression.is_Pow:
            return self(expression.args[0]) ** expression.args[1]
        if not (expression.is_Add or expression.is_Mul):
            return call(expression.get_name(), *map(self, expression.args))
        # As a sum of constant factors times varying ones, each term costs one fused operation.
        terms: dict[Expression, Expression] = {}
        for factor, varying in self._terms(expression, ONE):
            terms[varying] = terms.get(varying, ZERO) + factor
        return symengine.Add(
            *(
                self(factor) * symengine.Mul(*map(self, _factors(varying)))
                for varying, factor in terms.items()
            )
        )

    def _terms(
        self, expression: Expression, factor: Expression
    ) -> Iterable[tuple[Expression, Expression]]:
        if self._is_constant(expression):
            return [(factor * expression, ONE)]
        if expression.is_Add:
            return [term for part in expression.args for term in self._terms(part, factor)]
        factors = _factors(expression)
        varying = symengine.Mul(*(part for part in factors if not self._is_constant(part)))
        factor = factor * symengine.Mul(*filter(self._is_constant, factors))
        return self._terms(varying, factor) if varying.is_Add else [(factor, varying)]


def _factors(expression: Expression) -> tuple[Expression, ...]:
    return expression.args if expression.is_Mul else (expression,)
