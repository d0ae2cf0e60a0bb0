"""The equations of motion and their linearisation, as symengine expressions.

Lines are written with sin(θj − θi) = sin θj cos θi − cos θj sin θi, so that an evaluation needs
one sine and cosine per node rather than two per line.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any

import symengine

from swinglab.support.arrays import Indices

Expression = Any


@dataclass(frozen=True)
class Parameters:
    """Expressions that stand for the parameters, per node or per line."""

    drive: Sequence[Expression]
    """u_i P_i"""
    pull: Sequence[Expression]
    """u_i K"""
    damping: Sequence[Expression]
    weight: Sequence[Expression]
    voltage_rate: Expression
    """1 / m_v"""
    field_voltage: Expression
    reactance: Expression


@dataclass(frozen=True)
class Variables:
    """Expressions that stand for each node's variables. Kuramoto's model has no voltages."""

    sine: Sequence[Expression]
    cosine: Sequence[Expression]
    frequency: Sequence[Expression]
    voltage: Sequence[Expression]
    control: Sequence[Expression]
    """The acceleration that the feedback adds."""


def rates(lines: Indices, given: Parameters, at: Variables) -> Iterator[Expression]:
    """The time derivatives of all phases, then all frequencies, then any voltages."""
    nodes = range(len(at.frequency))
    neighbours: list[list[tuple[int, Expression]]] = [[] for _ in nodes]
    for (start, end), weight in zip(lines.tolist(), given.weight, strict=True):
        neighbours[start].append((end, weight))
        neighbours[end].append((start, weight))
    size = at.voltage or [1] * len(nodes)
    sines, cosines = (
        [symengine.Add(*(w * size[j] * part[j] for j, w in neighbours[i])) for i in nodes]
        for part in (at.sine, at.cosine)
    )

    yield from at.frequency
    for i in nodes:
        inflow = size[i] * (at.cosine[i] * sines[i] - at.sine[i] * cosines[i])
        friction = given.damping[i] * at.frequency[i]
        yield given.drive[i] + given.pull[i] * inflow - friction + at.control[i]
    for i, voltage in enumerate(at.voltage):
        support = at.cosine[i] * cosines[i] + at.sine[i] * sines[i]
        drain = voltage * symengine.Add(*(w for _, w in neighbours[i]))
        excess = given.field_voltage - voltage + given.reactance * (support - drain)
        yield given.voltage_rate * excess


def tangent_rates(
    equations: Callable[[Variables], Iterator[Expression]], at: Variables, direction: Variables
) -> Iterator[Expression]:
    """The derivative of `equations` along `direction`, which never forms the dense Jacobian."""
    amount = symengine.Symbol("amount")
    displaced = {
        field.name: [
            value + amount * change
            for value, change in zip(
                getattr(at, field.name), getattr(direction, field.name), strict=True
            )
        ]
        for field in fields(Variables)
    }
    for rate in equations(Variables(**displaced)):
        yield rate.diff(amount).subs({amount: 0})
