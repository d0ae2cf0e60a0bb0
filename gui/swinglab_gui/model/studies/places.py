"""Where a disturbance can strike. Among real machines that is a bus or a branch of the case."""

from collections import Counter
from functools import lru_cache

import numpy as np

from swinglab.grids.grid import Grid
from swinglab.grids.machines.events import branches
from swinglab.support.arrays import Indices

Branch = tuple[tuple[str, ...], str | None]
"""Its two buses and its circuit; None stands for all circuits between them."""


def bus_of(grid: Grid, node: int) -> str:
    machines = grid.machines
    return machines.buses[machines.terminal[node]] if machines else grid.ids[node]


def nodes_at(grid: Grid, places: tuple[str, ...]) -> Indices:
    """The nodes of these ids, or at these buses."""
    return np.flatnonzero(
        [name in places or bus_of(grid, node) in places for node, name in enumerate(grid.ids)]
    )


@lru_cache(maxsize=2)
def branch_labels(grid: Grid) -> dict[Branch, str]:
    """Parallel branches come together, and then one by one."""
    listed = branches(grid)
    circuits = Counter(frozenset(branch[:2]) for branch in listed)
    labels: dict[Branch, str] = {}
    for start, end, circuit in listed:
        ends = (end, start) if ((end, start), None) in labels else (start, end)
        name = "–".join(ends)
        if circuits[frozenset(ends)] == 1:
            labels[ends, None] = name
        else:
            labels[ends, None] = f"{name}, all circuits"
            labels[ends, circuit] = f"{name} ({circuit})"
    return labels


def listed_branch(grid: Grid, ends: tuple[str, ...], circuit: str | None) -> Branch | None:
    """The key of `branch_labels` that means this branch."""
    spellings = [(pair, name) for name in (circuit, None) for pair in (ends, ends[::-1])]
    return next((branch for branch in spellings if branch in branch_labels(grid)), None)
