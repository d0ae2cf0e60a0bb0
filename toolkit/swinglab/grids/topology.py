"""Degrees, components, dead ends and dead trees."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from swinglab.grids.grid import Grid
from swinglab.support.arrays import Indices, Mask

if TYPE_CHECKING:
    import networkx as nx


def degrees(grid: Grid) -> Indices:
    return np.bincount(grid.lines.ravel(), minlength=grid.size)


def components(size: int, lines: Indices) -> Indices:
    """Label each node with its component, numbered from the largest (0) down."""
    adjacency = coo_array((np.ones(len(lines)), tuple(lines.T)), shape=(size, size))
    _, labels = connected_components(adjacency, directed=False)
    by_size = np.argsort(-np.bincount(labels), kind="stable")
    return np.argsort(by_size)[labels]


def to_networkx(grid: Grid) -> nx.Graph:
    """The bare topology, with positions in `grid.ids` as nodes."""
    import networkx as nx

    graph = nx.empty_graph(grid.size)
    graph.add_edges_from(grid.lines.tolist())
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
    np.maximum.at(highest, grid.lines.ravel(), degrees(grid)[grid.lines[:, ::-1].ravel()])
    return highest
