"""A claim with its rule, and what the rule finds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple


class Finding(NamedTuple):
    """Whether a claim holds, or None if the data cannot test it, and what was measured."""

    holds: bool | None
    ours: str


@dataclass(frozen=True)
class Criterion:
    """`rule` says in words what `judge` computes. `needs` lists the strategies it looks at."""

    key: str
    statement: str
    rule: str
    judge: Callable[[Any], Finding]
    needs: tuple[str, ...] = ()


def criterion(
    key: str, statement: str, rule: str, *needs: str
) -> Callable[[Callable[[Any], Finding]], Criterion]:
    return lambda judge: Criterion(key, statement, rule, judge, needs)


def count_or_never(count: int | None) -> str:
    return "never" if count is None else str(count)
