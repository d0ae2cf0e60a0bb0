"""The paper's three ways to pick the next node."""

from collections.abc import Iterator, Sequence

import numpy as np

from swinglab.cure.step import Step
from swinglab.models.system import System
from swinglab.support.arrays import Floats
from swinglab.support.seeds import random_stream


def next_node(
    system: System, strategy: str, steps: Sequence[Step], *, solitary_only: bool, draw: int = 0
) -> str | None:
    """The best node that the latest step does not control; None if no candidate is left."""
    order = ranking(system, strategy, steps, solitary_only=solitary_only, draw=draw)
    ids = (system.grid.ids[node] for node in order)
    return next((node for node in ids if node not in steps[-1].controlled), None)


def ranking(
    system: System, strategy: str, steps: Sequence[Step], *, solitary_only: bool, draw: int
) -> Iterator[int]:
    """Nodes, best first. Some may be under control already.

    Control can unlock other nodes, or fail on its own. So each ranking goes on with the
    candidates of the other state, the first or the latest, when its own run out.
    """
    if strategy == "random":
        yield from random_stream(system.seed, "strategy", draw).permutation(system.grid.size)
        return
    first, latest = steps[0], steps[-1]
    for step in (latest, first) if strategy == "lyapunov" else (first, latest):
        candidates = np.flatnonzero(
            step.profile.solitary if solitary_only else step.profile.unlocked
        )
        yield from candidates[np.argsort(-_score(strategy, step)[candidates], kind="stable")]


def _score(strategy: str, step: Step) -> Floats:
    if strategy == "frequency":
        return np.abs(step.profile.mean_frequency)
    assert step.spectrum is not None, "the lyapunov strategy ranks by ξ"
    return step.spectrum.vector
