"""Degrees, components, dead ends and dead trees."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from swinglab.grids.grid import Grid
from swinglab.support.arrays import Floats, Indices, Mask

if TYPE_CHECKING:
    import networkx as nx


def closed_lines(grid: Grid) -> Indices:
    """The lines in service. A tripped line stays in `grid.lines`, with a weight of 0."""
    return grid.lines[grid.weights > 0]


def degrees(grid: Grid) -> Indices:
    return np.bincount(closed_lines(grid).ravel(), minlength=grid.size)


def components(size: int, lines: Indices, sizes: Floats | None = None) -> Indices:
    """Label each node with its component, numbered from the largest (0) down.

    Each node counts as 1, unless it has one of `sizes`.
    """
    adjacency = coo_array((np.ones(len(lines)), tuple(lines.T)), shape=(size, size))
    _, labels = connected_components(adjacency, directed=False)
    by_size = np.argsort(-np.bincount(labels, sizes), kind="stable")
    return np.argsort(by_size)[labels]


def infinite_buses(grid: Grid) -> Mask:
    machines = grid.machines
    return np.zeros(grid.size, dtype=bool) if machines is None else machines.inertia_constant == 0


def parts(grid: Grid, lines: Indices) -> Indices:
    """The components that these lines leave, with the main one as 0.

    An infinite bus outweighs all machines, and between equally many the inertia decides.
    """
    if grid.machines is None:
        return components(grid.size, lines)
    inertia = grid.machines.inertia_constant
    sizes = 1 + inertia / (1 + inertia.sum()) + grid.size * infinite_buses(grid)
    return components(grid.size, lines, sizes)


def islanded(grid: Grid) -> Mask:
    """The nodes that tripped lines have cut off from the main part."""
    return parts(grid, closed_lines(grid)) > 0


def to_networkx(grid: Grid) -> nx.Graph:
    """The bare topology, with positions in `grid.ids` as nodes."""
    import networkx as nx

    graph = nx.empty_graph(grid.size)
    graph.add_edges_from(closed_lines(grid).tolist())
    return graph


def dead_ends(grid: Grid) -> Mask:
    return degrees(grid) == 1


def dead_trees(grid: Grid) -> Mask:
    """The nodes outside the graph's 2-core."""
    import networkx as nx

    core_number = nx.core_number(to_networkx(grid))
    return np.array([core_number[node] < 2 for node in range(grid.size)])


def neighbourhood_degrees(grid: Grid) -> Indices:
    """D_i: the highest degree among each node's neighbours."""
    highest = np.zeros(grid.size, dtype=np.intp)
    lines = closed_lines(grid)
    np.maximum.at(highest, lines.ravel(), degrees(grid)[lines[:, ::-1].ravel()])
    return highest
