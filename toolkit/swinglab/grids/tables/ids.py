"""Node ids in one table, and references to them from another."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from swinglab.grids.tables.sheet import clean_text
from swinglab.grids.tables.table import Table
from swinglab.grids.wording import quoted
from swinglab.support.arrays import Indices
from swinglab.support.errors import did_you_mean

# `1.0` from a spreadsheet, or `1.000e+00` from numpy. `007` and `1e5` are names.
_WHOLE_FLOAT = re.compile(r"-?((0|[1-9]\d*)[.,]0+|\d\.\d+[eE]\+\d\d)")
# difflib takes about a second to compare a word with this many.
_MOST_SUGGESTIONS = 50_000


def plain_integer(text: str) -> str:
    """`1` for `1.0`; any other text as it is."""
    if _WHOLE_FLOAT.fullmatch(text) and (number := float(text.replace(",", "."))).is_integer():
        return str(int(number))
    return text


def loose_id(text: str) -> str:
    """The same for ids that differ only in case, spacing or a trailing `.0`."""
    return plain_integer(" ".join(clean_text(text).split())).casefold()


def unique_ids(table: Table, field: str = "id") -> list[str]:
    ids = table.texts(field)
    require_distinct(table, field, ids)
    return ids


def require_distinct(table: Table, field: str, ids: Sequence[str]) -> None:
    seen: set[str] = set()
    for row, node in enumerate(ids):
        if node in seen:
            complaint = f"the id {quoted(node)} is repeated. Give each node one row and its own id."
            raise table.error(row, field, complaint)
        seen.add(node)


class NodeIndex:
    """Finds ids exactly, or else in another case or as `1.0` for `1` if only one node fits."""

    def __init__(self, ids: Sequence[str], owner: str) -> None:
        self._ids, self._owner = ids, owner
        self._exact = {node: position for position, node in enumerate(ids)}

    @cached_property
    def _near(self) -> dict[str, int | None]:
        near: dict[str, int | None] = {}
        for position, key in enumerate(map(loose_id, self._ids)):
            near[key] = None if key in near else position
        return near

    def knows(self, nodes: Iterable[str]) -> bool:
        return all(n in self._exact or self._near.get(loose_id(n)) is not None for n in nodes)

    def position(self, table: Table, field: str, row: int, node: str) -> int:
        """Of the node that this cell names."""
        position = self._exact.get(node)
        if position is None and (position := self._near.get(loose_id(node))) is None:
            hint = did_you_mean(node, self._ids[:_MOST_SUGGESTIONS])
            cure = hint or " Correct the id or remove the row."
            raise table.error(row, field, f"{self._owner} has no node {quoted(node)}.{cure}")
        return position

    def positions(self, table: Table, field: str) -> Indices:
        cells = enumerate(table.texts(field))
        return np.array([self.position(table, field, *cell) for cell in cells], dtype=np.intp)
