"""Columns of sortable tables."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from swinglab.support.arrays import Indices
from swinglab_gui.pictures import Layer, NodeMap

LONGEST_HEADING = 14


@dataclass(frozen=True, eq=False)
class Column:
    """Sorted by `keys`: an array of numbers, or a tuple of texts."""

    title: str
    keys: Any
    text: Callable[[int], str]
    numeric: bool = False

    @classmethod
    def of_layer(cls, layer: Layer) -> "Column":
        return cls(layer.label, layer.values, layer.text, numeric=True)

    @classmethod
    def of_texts(cls, title: str, texts: Sequence[str]) -> "Column":
        return cls(title, tuple(texts), texts.__getitem__)

    @property
    def heading(self) -> str:
        """The title in two lines, if it has a unit or is long."""
        if " (" in self.title:
            return self.title.replace(" (", "\n(", 1)
        return self.title.replace(" ", "\n", 1) if len(self.title) > LONGEST_HEADING else self.title

    def order(self, descending: bool) -> Indices:
        """Unknown numbers come last either way, and node 9 before node 10."""
        if isinstance(self.keys, np.ndarray):
            return np.argsort(-self.keys if descending else self.keys, kind="stable")
        padded = [re.sub(r"\d+", lambda n: n[0].zfill(20), key.casefold()) for key in self.keys]
        return np.array(sorted(range(len(padded)), key=padded.__getitem__, reverse=descending))


def node_columns(picture: NodeMap) -> list[Column]:
    # Marked nodes sort first, in the order of their marks.
    rank = np.where(picture.dead_trees, 0.0, 1.0)
    for number, mark in enumerate(picture.marks, start=1):
        rank[mark.nodes] -= 2.0**number
    states = Column("State", rank, lambda node: ", ".join(picture.states(node)))
    names = [Column.of_texts("Name", picture.names)] if picture.names else []
    numbers = map(Column.of_layer, picture.layers)
    return [Column.of_texts("Node", picture.ids), *names, *numbers, states]
