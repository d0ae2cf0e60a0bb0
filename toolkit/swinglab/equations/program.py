"""What happens at one node, with its derivatives: the form in which equations are used."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from swinglab.equations.algebra import Hoister, has_kinks
from swinglab.equations.formula import Expression
from swinglab.equations.tape import Tape
from swinglab.support.arrays import Floats


class Program:
    """Outputs as functions of inputs that change with time, and of constants that do not.

    Attributes:
        inputs, constants: the symbols that the expressions are made of.
        outputs: one expression each.
        partials: the derivatives that are not zero, by the positions of their output and input.
        is_smooth: False where abs, min or max put kinks into the motion.
    """

    def __init__(
        self,
        inputs: Sequence[Expression],
        outputs: Sequence[Expression],
        partials: Mapping[tuple[int, int], Expression],
        parameters: Mapping[str, Expression],
    ) -> None:
        hoisted = Hoister(inputs)
        self.inputs, self.outputs = tuple(inputs), tuple(map(hoisted, outputs))
        hoisted_partials = {place: hoisted(slope) for place, slope in partials.items()}
        self.partials = {place: slope for place, slope in hoisted_partials.items() if slope != 0}
        self.constants = tuple(hoisted.constants.values())
        self.is_smooth = not any(map(has_kinks, self.outputs))
        self._parameters = tuple(parameters)
        self._constant_tape = Tape(list(hoisted.constants), list(parameters.values()))
        self._output_tape = self.tape(self.outputs)
        self._partial_tape = self.tape(list(self.partials.values()))

    def tape(self, expressions: Sequence[Expression]) -> Tape:
        """A tape to be played with the inputs, followed by the constants."""
        return Tape(expressions, (*self.inputs, *self.constants))

    def varies(self, expression: Expression) -> bool:
        return not expression.free_symbols.isdisjoint(self.inputs)

    def constants_for(self, parameters: Mapping[str, Any], size: int) -> Floats:
        """Shaped (constant, node)."""
        values = np.empty((len(self.constants), size))
        played = self._constant_tape.play([parameters[name] for name in self._parameters])
        for row, value in zip(values, played, strict=True):
            row[:] = value
        return values

    def evaluate(self, inputs: Sequence[Any], constants: Floats) -> list[Any]:
        return self._output_tape.play([*inputs, *constants])

    def linearise(self, inputs: Sequence[Any], constants: Floats) -> dict[tuple[int, int], Any]:
        return dict(zip(self.partials, self._partial_tape.play([*inputs, *constants]), strict=True))
