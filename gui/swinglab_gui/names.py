"""Which nodes of a map get their names, and where: on the screen and in an exported figure."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from swinglab.support.arrays import Floats, Mask
from swinglab_gui.pictures import NodeMap

# All nodes in view are offered a name once each has the area of a square of so many lines of text.
LINES_PER_NODE = 4.2
# In a crowd only outlined nodes are named, by their ids, and only if there are few of them.
MOST_OUTLINED = 30
LONGEST_NAME = 32


class Name(NamedTuple):
    """`left` and `top` are in the units of the map's `places`."""

    node: int
    text: str
    left: float
    top: float


def full_name(picture: NodeMap, node: int) -> str:
    identifier, name = picture.ids[node], picture.names[node] if picture.names else ""
    if len(name := " ".join(name.split())) > LONGEST_NAME:
        name = name[: LONGEST_NAME - 1] + "…"
    if name == identifier or name.endswith(f" {identifier}"):
        return name
    return f"{name} ({identifier})" if name else identifier


def place_names(
    picture: NodeMap,
    places: Floats,
    radii: Floats,
    size: tuple[int, int],
    measure: Callable[[str], float],
    height: float,
) -> list[Name]:
    """Names that cover neither each other nor, except in a crowd, any node.

    `places` and `radii` are the nodes' in a view of this `size`, with y downwards. `measure` gives
    the width of a text, and `height` is that of a line.
    """
    x, y = places.T
    in_view = (x >= 0) & (x < size[0]) & (y >= 0) & (y < size[1])
    roomy = in_view.sum() * (LINES_PER_NODE * height) ** 2 <= size[0] * size[1]
    outlined = [node for mark in picture.marks for node in mark.nodes[in_view[mark.nodes]].tolist()]
    first = [] if picture.selected is None or not in_view[picture.selected] else [picture.selected]
    nodes = first + (outlined if roomy or len(set(outlined)) <= MOST_OUTLINED else [])
    if roomy:
        degrees = np.bincount(picture.lines.ravel(), minlength=len(places))
        hubs_first = np.argsort(-degrees, kind="stable")
        nodes += hubs_first[in_view[hubs_first]].tolist()
    nodes = list(dict.fromkeys(nodes))
    taken = np.zeros(size, dtype=bool)
    for node, radius in zip(nodes, radii[nodes], strict=True):
        _patch(taken, x[node] - radius, y[node] - radius, 2 * radius, 2 * radius)[:] = True
    names = []
    for node in nodes:
        text = full_name(picture, node) if roomy or node in first else picture.ids[node]
        width = measure(text)
        corners = _corners(x[node], y[node], radii[node] + 2, width, height, size)
        free = (c for c in corners if not _patch(taken, *c, width, height).any())
        # The selected node has its name whatever is in the way.
        if corner := next(free, corners[0] if corners and node in first else None):
            _patch(taken, corner[0] - 2, corner[1], width + 4, height)[:] = True
            names.append(Name(node, text, *corner))
    return names


def _corners(
    x: float, y: float, gap: float, width: float, height: float, size: tuple[int, int]
) -> list[tuple[float, float]]:
    """To the right of a node, to its left, above and below it, as far as they are in view."""
    beside = [(left, y - height / 2) for left in (x + gap, x - gap - width)]
    stacked = [(x - width / 2, top) for top in (y - gap - height, y + gap)]
    return [
        (left, top)
        for left, top in beside + stacked
        if 0 <= left <= size[0] - width and 0 <= top <= size[1] - height
    ]


def _patch(taken: Mask, left: float, top: float, width: float, height: float) -> Mask:
    right, bottom = int(left + width) + 1, int(top + height) + 1
    return taken[max(int(left), 0) : right, max(int(top), 0) : bottom]
