"""A controller in symbols, for the model that it acts on.

Its program takes signals: variables of the node as they are now or were some time ago, or their
differences to the neighbours. It gives the acceleration, and then the rates of its own variables.
"""

import ast
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

import symengine

from swinglab.equations.algebra import ZERO, derivative
from swinglab.equations.document import (
    CONTROL_NAMES,
    NETWORK_NAMES,
    PHASE,
    SIGNAL_FUNCTIONS,
    SYSTEM_NAMES,
    Document,
)
from swinglab.equations.dynamics import symbols_for
from swinglab.equations.formula import Expression, Formula, UnknownNameError
from swinglab.equations.program import Program
from swinglab.equations.tape import Tape
from swinglab.support.errors import InputError

_ELSEWHERE = dict.fromkeys(NETWORK_NAMES, "which only a model may use.")


class Signal(NamedTuple):
    """The variable in this `row` of the state, a `lag` ago, or summed over the neighbours."""

    row: int
    lag: Expression = ZERO
    is_difference: bool = False


class ControlLaw:
    """The state's rows are the model's `variables`, followed by the controller's own.

    Attributes:
        signals: what each input of the program is.
        places: where each signal first appears, for messages.
    """

    def __init__(self, document: Document, variables: tuple[str, ...]) -> None:
        if taken := [n for n in (*document.parameters, *document.variables) if n in variables]:
            raise InputError(
                f"{document.source}: {taken[0]} is a variable of the model. Choose another name."
            )
        self._rows = {name: row for row, name in enumerate((*variables, *document.variables))}
        self._parameters = symbols_for(
            (*SYSTEM_NAMES, *CONTROL_NAMES, *document.parameters), "parameter"
        )
        self._symbols: dict[Signal, Expression] = {}
        self._places: dict[Signal, str] = {}
        names = self._parameters | {n: self._symbol(Signal(row)) for n, row in self._rows.items()}
        special = dict(zip(SIGNAL_FUNCTIONS, (self._past, self._difference), strict=True))
        outputs = [
            Formula(f"{document.source}: {key}", names, special, _ELSEWHERE).parse(text)
            for key, text in _formulas(document).items()
        ]

        used = set().union(*(output.free_symbols for output in outputs))
        self.signals = tuple(signal for signal, symbol in self._symbols.items() if symbol in used)
        self.places = tuple(self._places.get(signal, "") for signal in self.signals)
        inputs = [self._symbols[signal] for signal in self.signals]
        partials = {
            (row, column): derivative(output, symbol)
            for row, output in enumerate(outputs)
            for column, symbol in enumerate(inputs)
        }
        self.program = Program(inputs, outputs, partials, self._parameters)
        self._lags = Tape([signal.lag for signal in self.signals], list(self._parameters.values()))
        self.is_of_phases = len(outputs) == 1 and all(s.row == PHASE for s in self.signals)
        """Whether it has no variables and looks at phases only."""

    def lags(self, parameters: dict[str, Any]) -> list[Any]:
        return self._lags.play([parameters[name] for name in self._parameters])

    def _symbol(self, signal: Signal) -> Expression:
        return self._symbols.setdefault(signal, symengine.Symbol(f"signal{len(self._symbols)}"))

    def _row(self, formula: Formula, arguments: list[ast.expr], count: int, usage: str) -> int:
        if len(arguments) != count or not isinstance(arguments[0], ast.Name):
            formula.refuse(f"must give {usage}.")
        if (name := arguments[0].id) not in self._rows:
            formula.convert(arguments[0])  # has the better message for an unknown name
            formula.refuse(f"must give {usage}, and {name} is no variable.")
        return self._rows[name]

    def _past(self, formula: Formula, arguments: list[ast.expr]) -> Expression:
        row = self._row(
            formula, arguments, 2, "past a variable and a lag, as in past(phase, delay)"
        )
        lag = formula.convert(arguments[1])
        if not lag.free_symbols <= set(self._parameters.values()):
            formula.refuse("has a lag that depends on the state. Make it of parameters only.")
        if lag.is_Number and lag < 0:
            formula.refuse("has a negative lag, which would look into the future. Give 0 or more.")
        self._places.setdefault(Signal(row, lag), formula.place)
        return self._symbol(Signal(row, lag))

    def _difference(self, formula: Formula, arguments: list[ast.expr]) -> Expression:
        row = self._row(formula, arguments, 1, "neighbour_difference one variable")
        return self._symbol(Signal(row, is_difference=True))


@lru_cache(maxsize=256)
def law_of(document: Document, variables: tuple[str, ...]) -> ControlLaw:
    return ControlLaw(document, variables)


def check_alone(document: Document) -> None:
    """Check all that can be checked before the model is known, whose variables it may name."""
    with suppress(UnknownNameError):
        law_of(document, ("phase", "frequency"))
        return
    for key, text in _formulas(document).items():
        Formula(f"{document.source}: {key}", {}, {}, {}).tree(text)


def _formulas(document: Document) -> dict[str, str]:
    rates = {f"{name} in [rates]": document.rates[name] for name in document.variables}
    return {"control": document.head} | rates
