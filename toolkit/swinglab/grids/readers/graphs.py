"""networkx graphs. Their attributes are read like the columns of a table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from swinglab.grids.draft import Draft, require_size
from swinglab.grids.readers.node_line_tables import add_line_columns, add_node_columns
from swinglab.grids.tables.fields import LINE_FIELDS, NODE_FIELDS, Fields
from swinglab.grids.tables.sheet import Row, cell_text, clean_text
from swinglab.grids.tables.table import Table
from swinglab.grids.wording import quoted
from swinglab.support.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

_NODE_ATTRIBUTES = {name: field for name, field in NODE_FIELDS.items() if name != "id"}
_EDGE_ATTRIBUTES = {name: f for name, f in LINE_FIELDS.items() if name not in ("from", "to")}


def read_graph(graph: nx.Graph, source: str = "The graph") -> Draft:
    require_size(source, len(graph), graph.number_of_edges())
    ids = [clean_text(str(node)) for node in graph]
    for node, count in Counter(ids).items():
        if count > 1 or not node:
            raise InputError(
                f"{source} has {count} nodes with the id {quoted(node)}. "
                "Give each node an id of its own that is not empty."
            )
    positions = {node: position for position, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    draft = Draft(source, ids, np.array([(positions[a], positions[b]) for a, b, _ in edges]))
    if graph.is_directed():
        draft.notes.append("Read the directed graph as undirected.")

    records = [_with_position(attributes) for attributes in graph.nodes.values()]
    nodes = _table(source, records, _NODE_ATTRIBUTES, lambda row: f"node {quoted(ids[row])}")
    add_node_columns(draft, nodes)
    lines = _table(source, [edge[2] for edge in edges], _EDGE_ATTRIBUTES, draft.line_name)
    add_line_columns(draft, lines, empty_weight=1.0)  # as networkx itself reads a missing weight
    return draft


def _with_position(attributes: Mapping[str, Any]) -> Mapping[str, Any]:
    """networkx keeps positions in `pos`, and GML editors in `graphics`."""
    key = "pos" if "pos" in attributes else "graphics"
    place = attributes.get(key)
    if isinstance(place, Mapping):
        place = (place.get("x"), place.get("y"))
    if isinstance(place, list | tuple | np.ndarray) and len(place) >= 2:
        others = {name: value for name, value in attributes.items() if name != key}
        return {"x": place[0], "y": place[1], **others}
    return attributes


def _table(
    source: str,
    records: Sequence[Mapping[str, Any]],
    fields: Fields,
    row_name: Callable[[int], str],
) -> Table:
    keys = list(dict.fromkeys(key for record in records for key in record))
    rows = [
        Row(number, [cell_text(record.get(key)) for key in keys])
        for number, record in enumerate(records)
    ]
    return Table(source, [clean_text(str(key)) for key in keys], rows, fields, row_name=row_name)
