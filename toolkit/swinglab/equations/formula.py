"""From the text of a formula to a symengine expression.

Python's parser finds the structure, and only the nodes below are accepted. Nothing is evaluated,
and a user's name only selects a symbol of our own, so none can reach generated code. Functions stay
unevaluated symbols, which keeps symengine from simplifying its way into complex numbers.
"""

import ast
import math
import operator
import re
import warnings
from collections.abc import Callable, Mapping
from typing import Any, NoReturn

import symengine

from swinglab.equations.document import FUNCTIONS
from swinglab.support.errors import InputError, did_you_mean

Expression = Any

LONGEST_FORMULA, DEEPEST_NESTING = 2000, 100
# min and max count once for each argument beyond the first.
MOST_CALLS = 50
# Whole powers up to this one are products; others call pow().
HIGHEST_PRODUCT = 64
# Exact numbers stay below this, since powers of them can take for ever.
LARGEST_EXACT = 2**1000

_FOREIGN = re.compile(r"[^A-Za-z0-9_ .,+\-*/()]")
_HINTS = {"^": "Write powers with **.", "−": "Write minus as -.", "#": "Put comments after it."}
_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}


class UnknownNameError(InputError):
    """A formula has a name that nothing declares."""


def call(name: str, *arguments: Expression) -> Expression:
    return symengine.Function(name)(*arguments)


class Formula:
    """A parser for the formula at `place`, such as "mine.toml: frequency in [rates]".

    Attributes:
        names: what each name stands for.
        special: further functions, which get the parser and their arguments unparsed.
        elsewhere: why some known names are not allowed here.
    """

    def __init__(
        self,
        place: str,
        names: Mapping[str, Expression],
        special: Mapping[str, Callable[["Formula", list[ast.expr]], Expression]],
        elsewhere: Mapping[str, str],
    ) -> None:
        self.place, self.names, self.special, self.elsewhere = place, names, special, elsewhere

        self._calls = 0

    def refuse(self, problem: str) -> NoReturn:
        raise InputError(f"{self.place} {problem}") from None

    def parse(self, text: str) -> Expression:
        return self.convert(self.tree(text))

    def tree(self, text: str) -> ast.expr:
        text = " ".join(text.split())
        if len(text) > LONGEST_FORMULA:
            self.refuse(f"has over {LONGEST_FORMULA} characters. Shorten it.")
        if foreign := _FOREIGN.search(text):
            usual = "A formula holds names, numbers, + - * / ** and round brackets only."
            self.refuse(f"contains {foreign[0]!r}. {_HINTS.get(foreign[0], usual)}")
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(text, mode="eval").body
        except (SyntaxError, RecursionError, MemoryError, ValueError) as error:
            at = max((getattr(error, "offset", 0) or len(text)) - 1, 0)
            self.refuse(
                f"has a syntax error near '{text[max(at - 15, 0) : at + 15]}'. Check its brackets, "
                "and write every product with *."
            )
        level: list[ast.AST] = [tree]
        for _ in range(DEEPEST_NESTING):
            level = [child for node in level for child in ast.iter_child_nodes(node)]
        if level:
            self.refuse(f"nests over {DEEPEST_NESTING} operations. Simplify it.")
        return tree

    def convert(self, node: ast.expr) -> Expression:
        match node:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                return self._number(number)
            case ast.Name(id=name):
                return self._name(name)
            case ast.UnaryOp(op=ast.UAdd() | ast.USub() as sign, operand=operand):
                value = self.convert(operand)
                return -value if isinstance(sign, ast.USub) else value
            case ast.BinOp(left=base, op=ast.Pow(), right=exponent):
                return self._checked(self._power(self.convert(base), self.convert(exponent)))
            case ast.BinOp(left=left, op=kind, right=right) if type(kind) in _OPERATORS:
                first, second = self.convert(left), self.convert(right)
                if isinstance(kind, ast.Div) and second.is_Number and float(second) == 0:
                    self.refuse("divides by zero. Correct it.")
                return self._checked(_OPERATORS[type(kind)](first, second))
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                return self._call(name, arguments)
        raise InputError(
            f"{self.place} contains '{ast.unparse(node)[:60]}', which is not allowed. A formula "
            f"holds names, numbers, + - * / ** and the functions {', '.join(FUNCTIONS)}."
        )

    def _number(self, number: float) -> Expression:
        if not abs(number) < 1e300:
            self.refuse("makes a number that is too large. Keep below 1e300.")
        whole = number == int(number) and abs(number) < 2**53
        return symengine.Integer(int(number)) if whole else symengine.RealDouble(float(number))

    def _checked(self, value: Expression) -> Expression:
        for number in value.atoms(symengine.Number):
            exact = isinstance(number, symengine.Rational)
            sizes = (abs(int(number.p)), int(number.q)) if exact else (abs(float(number)),)
            if not max(sizes) < LARGEST_EXACT:
                self.refuse("makes a number that is too large. Keep below 1e300.")
        if any(abs(power.args[1]) > 4 * HIGHEST_PRODUCT for power in value.atoms(symengine.Pow)):
            self.refuse(f"makes a power above {4 * HIGHEST_PRODUCT}. Simplify it.")
        return value

    def _function(self, name: str, *arguments: Expression) -> Expression:
        self._calls += 1
        if self._calls > MOST_CALLS:
            self.refuse(f"calls over {MOST_CALLS} functions. Simplify it.")
        return call(name, *arguments)

    def _power(self, base: Expression, exponent: Expression) -> Expression:
        if base.is_Number and exponent.is_Number:
            try:
                return self._number(math.pow(float(base), float(exponent)))
            except (OverflowError, ValueError):
                self.refuse("has a power that is too large or no real number. Correct it.")
        if exponent.is_Integer and abs(exponent) <= HIGHEST_PRODUCT:
            return base**exponent
        return self._function("pow", base, exponent)

    def _name(self, name: str) -> Expression:
        if name in self.names:
            return self.names[name]
        if name == "pi":
            return symengine.RealDouble(math.pi)
        if name in self.elsewhere:
            self.refuse(f"uses {name}, {self.elsewhere[name]}")
        if name in FUNCTIONS or name in self.special:
            self.refuse(f"uses the function {name} as a number. Write {name}(...).")
        hint = did_you_mean(name, [*self.names, "pi"])
        raise UnknownNameError(
            f"{self.place} has the unknown name '{name[:60]}'."
            f"{hint or ' Declare it in [parameters] or [variables].'}"
        )

    def _call(self, name: str, arguments: list[ast.expr]) -> Expression:
        if name in self.special:
            return self.special[name](self, arguments)
        if name in self.elsewhere:
            self.refuse(f"uses {name}, {self.elsewhere[name]}")
        if name not in FUNCTIONS:
            known = [*FUNCTIONS, *self.special]
            hint = did_you_mean(name, known) or f" Choose from: {', '.join(known)}."
            if name in self.names:
                hint = " For a product, write * before the bracket."
            self.refuse(f"has the unknown function '{name[:60]}'.{hint}")
        pairwise = name in ("min", "max")
        if not (len(arguments) >= 2 if pairwise else len(arguments) == 1):
            needed = "two or more" if pairwise else "one"
            self.refuse(f"gives {name} {len(arguments)} arguments. Give it {needed}.")
        value, *others = map(self.convert, arguments)
        for other in others:
            value = self._function(name, value, other)
        return value if pairwise else self._function(name, value)
