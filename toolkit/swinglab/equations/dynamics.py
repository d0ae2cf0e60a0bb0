"""A model in symbols, and the structure that can be recognised in it.

Every coupling term is a product of a node's phasor with the weighted sum of its neighbours'
phasors E exp(iθ). So a node needs just two numbers from the network: the parts of that sum `along`
its own phase and `across` it. A model's program takes the node's variables and then these two. It
gives the amplitude E in place of the phase's rate, and then the other rates.
"""

from functools import lru_cache

import symengine

from swinglab.equations.algebra import ZERO, derivative
from swinglab.equations.document import (
    CONTROL_NAMES,
    FREQUENCY,
    NETWORK_NAMES,
    PHASE,
    SELF_WEIGHTS,
    SIGNAL_FUNCTIONS,
    SYSTEM_NAMES,
    Document,
)
from swinglab.equations.formula import Expression, Formula
from swinglab.equations.program import Program

_ELSEWHERE = dict.fromkeys((*CONTROL_NAMES, *SIGNAL_FUNCTIONS), "which only a controller may use.")
_ELSEWHERE["phase"] = "but a model feels the phases only through p_out, q_out, i_p and i_q."


def symbols_for(names: tuple[str, ...], prefix: str) -> dict[str, Expression]:
    return {name: symengine.Symbol(f"{prefix}{place}") for place, name in enumerate(names)}


class Dynamics:
    """A model's programs.

    Attributes:
        program: the amplitude and the rates.
        along, across: the positions of the network's two numbers among the program's inputs.
        is_galilean: whether the frequency enters only through a term −friction × frequency in its
            own rate, so that a frame that turns steadily sees the same equations.
        friction: that factor, as a program without inputs; 0 where there is no such term.
        undamped: the program without that term, if there are no further variables; else None.
        is_swing: whether it is the lossless swing equation, with a constant factor before `across`.
        is_classical: whether its voltage stays 1, and it takes no notice of reactive power.
        by_coupling: the derivatives of the program's outputs by K.
    """

    def __init__(self, document: Document, lossy: bool) -> None:
        variables = symbols_for(("phase", "frequency", *document.variables), "variable")
        self._parameters = symbols_for(
            (*SYSTEM_NAMES, *document.parameters, *SELF_WEIGHTS), "parameter"
        )
        along, across = symengine.symbols("along across")
        self._inputs = (*variables.values(), along, across)
        self.along, self.across = len(variables), len(variables) + 1

        names = self._parameters | variables
        del names["phase"]
        susceptance, conductance = (names.pop(name) for name in SELF_WEIGHTS)
        circular = dict.fromkeys(NETWORK_NAMES, "which depends on it. Use the node's own values.")
        amplitude = Formula(f"{document.source}: amplitude", names, {}, _ELSEWHERE | circular)
        size = amplitude.parse(document.head)
        names["i_p"] = (size * conductance if lossy else ZERO) - across
        names["i_q"] = size * susceptance - along
        for power, current in (("p_out", "i_p"), ("q_out", "i_q")):
            names[power] = names["coupling"] * size * names[current]
        outputs = [size]
        for name in list(variables)[1:]:
            formula = Formula(f"{document.source}: {name} in [rates]", names, {}, _ELSEWHERE)
            outputs.append(formula.parse(document.rates[name]))
        self.program = self._program(outputs)

        frequency = variables["frequency"]
        friction = -derivative(outputs[FREQUENCY], frequency)
        linear = self._is_constant(friction)
        self.friction = Program((), [friction if linear else ZERO], {}, self._parameters)
        feels_frequency = {row for row, column in self.program.partials if column == FREQUENCY}
        self.is_galilean = linear and feels_frequency <= {FREQUENCY}
        self.undamped: Program | None = None
        if self.is_galilean and not document.variables:
            self.undamped = self._program([size, outputs[FREQUENCY].subs({frequency: ZERO})])
        coupling_factor = derivative(outputs[FREQUENCY], across)
        self.is_swing = (
            self.undamped is not None
            and not lossy
            and size == 1
            and along not in outputs[FREQUENCY].free_symbols
            and self._is_constant(coupling_factor)
        )
        self.is_classical = size == 1 and not any(along in x.free_symbols for x in outputs)
        by_coupling = [derivative(output, names["coupling"]) for output in outputs]
        self.by_coupling = Program(self._inputs, by_coupling, {}, self._parameters)

    def _is_constant(self, expression: Expression) -> bool:
        return expression.free_symbols.isdisjoint(self._inputs)

    def _program(self, outputs: list[Expression]) -> Program:
        partials = {
            (row, column): derivative(output, symbol)
            for row, output in enumerate(outputs)
            for column, symbol in enumerate(self._inputs)
        }
        # A node's own phase turns the neighbours' sum the other way.
        along, across = self._inputs[-2:]
        for row in range(len(outputs)):
            turned = partials[row, self.along] * across - partials[row, self.across] * along
            partials[row, PHASE] = turned
        return Program(self._inputs, outputs, partials, self._parameters)


@lru_cache(maxsize=256)
def dynamics_of(document: Document, lossy: bool) -> Dynamics:
    return Dynamics(document, lossy)
