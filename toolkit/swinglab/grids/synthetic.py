"""Random grids in the unit square, after the growth model of Schultz, Heitzig and Kurths.

Eur. Phys. J. Special Topics 223, 2593 (2014). A new node either splits a line or joins its
nearest neighbour, and extra lines go where they add most redundancy for their length.
"""

import math
import re

import numpy as np
from scipy.spatial import KDTree

from swinglab.grids.draft import Draft, require_size
from swinglab.support.arrays import Indices, Mask
from swinglab.support.errors import InputError
from swinglab.support.progress import poll
from swinglab.support.seeds import random_stream

CREDIT = "Synthetic, after Schultz, Heitzig and Kurths, Eur. Phys. J. Spec. Top. 223, 2593 (2014)"

# The model's p, q, r and s. These give 1.45 lines per node, between `germany` and the paper's grid.
_EXTRA_AT_NEW_NODE = 1 / 5
_EXTRA_AT_ANY_NODE = 3 / 10
_REDUNDANCY_EXPONENT = 1 / 3
_SPLIT = 1 / 10
# Far denser than a transmission grid; beyond it the nearest nodes run out.
MAX_LINES_PER_NODE = 4
# The model weighs every node as the end of an extra line, which is quadratic. Its choice is
# nearly always close by, so only the nearest are weighed, with a bounded search for detours.
_NEAREST = 20
_CANDIDATES = 6
_SEARCHED_NODES = 100
# Nodes are placed in rounds that each add this share, so that one k-d tree serves a round.
_ROUND_GROWTH = 1 / 4


def parse_size(name: str) -> tuple[int, int]:
    """The nodes and lines that `synthetic:N` or `synthetic:N:LINES` asks for."""
    match = re.fullmatch(r"synthetic:([0-9]{1,18})(?::([0-9]{1,18}))?", name)
    if not match or int(match[1]) < 2:
        raise InputError(
            f"Cannot make the grid '{name}'. Write synthetic:NODES or synthetic:NODES:LINES with "
            "at least 2 nodes, such as synthetic:127:171."
        )
    size = int(match[1])
    most = min(size * (size - 1) // 2, MAX_LINES_PER_NODE * size)
    extra_rate = (1 - _SPLIT) * (_EXTRA_AT_NEW_NODE + _EXTRA_AT_ANY_NODE)
    lines = int(match[2]) if match[2] else min(most, round((size - 1) * (1 + extra_rate)))
    require_size(name, size, lines)
    if not size - 1 <= lines <= most:
        raise InputError(
            f"A synthetic grid of {size} nodes cannot have {lines} lines. "
            f"Ask for {size - 1} to {most}."
        )
    return size, lines


def grow_grid(size: int, lines: int, seed: int) -> Draft:
    growth = _Growth(size, random_stream(seed, "synthetic grid"))
    growth.run(extra_lines=lines - (size - 1))
    return Draft(
        f"synthetic:{size}:{lines}",
        [str(node + 1) for node in range(size)],
        np.array(sorted(growth.lines)),
        origin=[],
        node_values={"lon": growth.places[:, 0].copy(), "lat": growth.places[:, 1].copy()},
        notes=[f"This grid is synthetic: grown at random, with the grid seed {seed}."],
        synthetic=True,
        credit=CREDIT,
    )


class _Growth:
    def __init__(self, size: int, random: np.random.Generator) -> None:
        self.size, self.random = size, random
        self.places = random.random((size, 2))
        self.neighbours: list[set[int]] = [set() for _ in range(size)]
        self.lines: list[tuple[int, int]] = []
        self.nearest: Indices = np.empty((0, 0), dtype=np.intp)

    def run(self, extra_lines: int) -> None:
        splits = self.random.random(self.size) < _SPLIT
        splits[:2] = False
        at_new, at_any = self._schedule(extra_lines, splits)
        placed, owed = 1, 0
        while placed < self.size:
            end = min(self.size, placed + math.ceil(placed * _ROUND_GROWTH))
            split_lines = self._place_round(placed, end, splits)
            for node in range(placed, end):
                if node in split_lines:
                    self._split(split_lines[node], node)
                else:
                    self._link(self._unlinked_near(node, node)[0], node)
                starts = [node] * at_new[node]
                if wanted := at_any[node] + owed:
                    starts += self.random.integers(node + 1, size=wanted).tolist()
                # A tiny grid may have no room yet for a line that is due.
                owed = sum(not self._add_extra(start, node + 1) for start in starts)
                poll()
            placed = end
        while owed:
            owed -= self._add_extra(int(self.random.integers(self.size)), self.size)

    def _schedule(self, extra_lines: int, splits: Mask) -> list[list[int]]:
        """How many extra lines start at each step's new node, and how many at any node."""
        odds = np.outer([_EXTRA_AT_NEW_NODE, _EXTRA_AT_ANY_NODE], ~splits)
        odds[:, 0] = 0
        crowded = extra_lines > int(np.count_nonzero(odds))
        slots = self.random.choice(odds.size, extra_lines, crowded, odds.ravel() / odds.sum())
        return np.bincount(slots, minlength=odds.size).reshape(odds.shape).tolist()

    def _place_round(self, start: int, end: int, splits: Mask) -> dict[int, int]:
        """Put the round's splitting nodes midway on lines, and say which line each splits."""
        nodes = (start + np.flatnonzero(splits[start:end])).tolist()
        chosen = self.random.choice(len(self.lines), len(nodes), replace=False).tolist()
        for node, line in zip(nodes, chosen, strict=True):
            self.places[node] = self.places[list(self.lines[line])].mean(axis=0)
        places = self.places[:end]
        self.nearest = KDTree(places).query(places, min(end, _NEAREST))[1]
        return dict(zip(nodes, chosen, strict=True))

    def _link(self, start: int, end: int) -> None:
        self.neighbours[start].add(end)
        self.neighbours[end].add(start)
        self.lines.append((start, end))

    def _split(self, line: int, node: int) -> None:
        start, end = self.lines[line]
        self.neighbours[start].remove(end)
        self.neighbours[end].remove(start)
        self._link(start, node)
        self.lines[line] = self.lines.pop()
        self._link(node, end)

    def _unlinked_near(self, node: int, placed: int) -> list[int]:
        """The nearest of the first `placed` nodes that `node` has no line to, nearest first."""
        taken = self.neighbours[node] | {node}
        found = [n for n in self.nearest[node].tolist() if n < placed and n not in taken]
        if not found:
            distances = np.hypot(*(self.places[:placed] - self.places[node]).T)
            wider = np.argsort(distances)[: len(taken) + _CANDIDATES]
            found = [n for n in wider.tolist() if n not in taken]
        return found[:_CANDIDATES]

    def _add_extra(self, node: int, placed: int) -> bool:
        """Link to the node with the largest (hops + 1)^r / distance."""
        candidates = self._unlinked_near(node, placed)
        if not candidates:
            return False
        hops = self._hops(node, candidates)
        here = self.places[node].tolist()
        costs = [
            math.dist(here, place) / (hops[other] + 1) ** _REDUNDANCY_EXPONENT
            for other, place in zip(candidates, self.places[candidates].tolist(), strict=True)
        ]
        self._link(node, candidates[costs.index(min(costs))])
        return True

    def _hops(self, node: int, targets: list[int]) -> dict[int, int]:
        """Graph distances. Targets beyond the search count as one step past its edge."""
        hops: dict[int, int] = {}
        seen, front, depth = {node}, {node}, 0
        while len(hops) < len(targets) and len(seen) < _SEARCHED_NODES:
            front = set().union(*[self.neighbours[member] for member in front]) - seen
            seen |= front
            depth += 1
            hops |= dict.fromkeys(front.intersection(targets), depth)
        return dict.fromkeys(targets, depth + 1) | hops
