"""Strategies: functions that rank the nodes to control next. The paper has three.

A strategy is called with the system and the steps so far, the first of which has no control. It
returns ids, the best first, or a score for each node, of which the highest is best. Nodes under
control are passed over.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from swinglab.cure.step import Step
from swinglab.models.per_node import per_node
from swinglab.models.system import System
from swinglab.support.arrays import Floats, Mask
from swinglab.support.defaults import STRATEGIES
from swinglab.support.errors import InputError, require_choice
from swinglab.support.seeds import random_stream

Strategy = Callable[[System, Sequence[Step]], Any]

BY_HAND = "hand"
# Two values of ξ tie if they differ by less than this many times the sum of their errors. The
# errors add up in full, since the vector is normalised and one node gains what another loses.
TIE_ERRORS = 2.0


def by_lyapunov_vector(system: System, steps: Sequence[Step], solitary_only: bool) -> Iterator[str]:
    """(i) The largest ξ in the latest outcome.

    Control can unlock other nodes, or fail on its own. So this ranking and the next go on with
    the candidates of the other state, the first or the latest, when their own run out.
    """
    for step in (steps[-1], steps[0]):
        assert step.spectrum is not None, "this strategy ranks by ξ"
        yield from _best_first(system, step.spectrum.vector, _candidates(step, solitary_only))


def by_frequency(system: System, steps: Sequence[Step], solitary_only: bool) -> Iterator[str]:
    """(ii) The largest |⟨ω⟩| without control."""
    for step in (steps[0], steps[-1]):
        speed = np.abs(step.profile.mean_frequency)
        yield from _best_first(system, speed, _candidates(step, solitary_only))


def at_random(system: System, steps: Sequence[Step], draw: int) -> list[str]:
    """(iii) Any node, in a seeded order."""
    order = random_stream(system.seed, "strategy", draw).permutation(system.grid.size)
    return system.grid.ids_at(order)


@dataclass(frozen=True)
class StoredStrategy:
    """Stands for a user's function, of which a result keeps the name only."""

    name: str

    def __call__(self, system: System, steps: Sequence[Step]) -> None:
        raise InputError(
            f"This run followed the function '{self.name}', which a result cannot hold. "
            "Choose a strategy to go on with."
        )


def require_strategy(strategy: str | Strategy) -> None:
    if not callable(strategy):
        require_choice("strategy", strategy, STRATEGIES)


def name_of(strategy: str | Strategy) -> str:
    """What results call a strategy. No function passes for a built-in one."""
    if isinstance(strategy, str | StoredStrategy):
        return strategy if isinstance(strategy, str) else strategy.name
    function = getattr(strategy, "func", strategy)
    name = getattr(function, "__name__", type(function).__name__).strip("<>")
    return f"own {name}" if name in (*STRATEGIES, BY_HAND) else name


def next_node(
    system: System,
    strategy: str | Strategy,
    steps: Sequence[Step],
    *,
    solitary_only: bool,
    draw: int = 0,
) -> str | None:
    """The best node that the latest step does not control; None if no candidate is left."""
    allowed = np.ones(system.grid.size, dtype=bool)
    if isinstance(strategy, str):
        built_in: dict[str, Strategy] = {
            "lyapunov": partial(by_lyapunov_vector, solitary_only=solitary_only),
            "frequency": partial(by_frequency, solitary_only=solitary_only),
            "random": partial(at_random, draw=draw),
        }
        strategy = built_in[strategy]
    elif solitary_only:
        allowed = steps[0].profile.solitary | steps[-1].profile.solitary
    allowed[system.grid.indices(steps[-1].controlled)] = False
    ranking = _as_ids(system, strategy(system, tuple(steps)), name_of(strategy))
    return next((node for node in ranking if allowed[system.grid.index(node)]), None)


def ties(system: System, step: Step, node: str, solitary_only: bool) -> tuple[str, ...]:
    """The other candidates whose ξ in this step cannot be told from that of `node`."""
    spectrum, chosen = step.spectrum, system.grid.index(node)
    others = _candidates(step, solitary_only).copy()
    if spectrum is None or spectrum.vector_errors is None or not others[chosen]:
        return ()
    others[system.grid.indices([*step.controlled, node])] = False
    doubt = TIE_ERRORS * (spectrum.vector_errors + spectrum.vector_errors[chosen])
    close = spectrum.vector[chosen] - spectrum.vector <= doubt
    return tuple(_best_first(system, spectrum.vector, others & close))


def _candidates(step: Step, solitary_only: bool) -> Mask:
    return step.profile.solitary if solitary_only else step.profile.unlocked


def _best_first(system: System, scores: Floats, among: Mask) -> list[str]:
    nodes = np.flatnonzero(among)
    return system.grid.ids_at(nodes[np.argsort(-scores[nodes], kind="stable")])


def _as_ids(system: System, answer: Any, name: str) -> Iterator[str]:
    label, grid = f"score that the strategy '{name}' returned", system.grid
    if isinstance(answer, Mapping):
        scored = np.isin(np.arange(grid.size), grid.indices(answer))
        return iter(_best_first(system, per_node(label, answer, grid, np.zeros(grid.size)), scored))
    if isinstance(answer, str):
        return iter([answer])
    if not hasattr(answer, "__iter__"):
        raise InputError(
            f"The strategy '{name}' returned {answer!r}. Return ids, the best first, or an array "
            "of floats with a score for each node."
        )
    if isinstance(answer, Iterator):
        return (_require_id(node, name) for node in answer)
    if np.asarray(answer).dtype.kind == "f" and len(answer):
        return iter(_best_first(system, per_node(label, answer, grid), np.ones(grid.size, bool)))
    return (_require_id(node, name) for node in answer)


def _require_id(node: Any, name: str) -> str:
    # A whole number could be an id, a position or a score.
    if not isinstance(node, str):
        raise InputError(
            f"The strategy '{name}' returned {node!r} among its nodes. Return ids as text, such "
            "as system.grid.ids_at(positions), or an array of floats with a score for each node."
        )
    return str(node)
