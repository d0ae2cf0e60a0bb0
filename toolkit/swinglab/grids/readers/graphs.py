"""networkx graphs. Their attributes are read like the columns of a table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from swinglab.grids.draft import Draft, require_size
from swinglab.grids.readers.node_line_tables import (
    add_further_columns,
    add_line_columns,
    add_node_columns,
)
from swinglab.grids.tables.fields import LINE_FIELDS, NODE_FIELDS, Fields
from swinglab.grids.tables.sheet import Row, cell_text, clean_text
from swinglab.grids.tables.table import Table
from swinglab.grids.unread import Parts, Unread, sounds_like_power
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
    draft = Draft(source, ids, np.array([(positions[a], positions[b]) for a, b, _ in edges]), [])
    if graph.is_directed():
        draft.notes.append("Read the directed graph as undirected.")

    records = [_flattened(_with_position(attributes)) for attributes in graph.nodes.values()]
    nodes = _table(source, records, _NODE_ATTRIBUTES, lambda row: f"node {quoted(ids[row])}")
    add_node_columns(draft, nodes.named("node"))
    add_further_columns(draft, nodes)
    lines = _table(source, [_flattened(e[2]) for e in edges], _EDGE_ATTRIBUTES, draft.line_name)
    add_line_columns(draft, lines.named("line"), empty_weight=1.0)  # networkx's own default
    facts = {str(key): value for key, value in graph.graph.items() if key != "name"}
    draft.origin += [nodes, lines, Parts(facts, _describe)]
    return draft


def unreadable(source: str, kind: str, cause: object) -> InputError:
    reason = " ".join(str(cause).split())[:200].rstrip(".")
    return InputError(
        f"Cannot read {source} as {kind}: {reason}. Correct that, or export the file again."
    )


def _describe(name: str, value: object) -> Unread | None:
    if isinstance(value, Mapping) and not value:  # networkx leaves empty defaults behind
        return None
    is_power = isinstance(value, list | tuple | dict | np.ndarray) and sounds_like_power(name)
    return Unread("graph attribute", name, seems_power=is_power)


def _with_position(attributes: Mapping[str, Any]) -> Mapping[str, Any]:
    """networkx keeps positions in `pos`, and GML editors in `graphics`."""
    key = "pos" if "pos" in attributes else "graphics"
    place: Any = attributes.get(key)
    others = {name: value for name, value in attributes.items() if name != key}
    if isinstance(place, Mapping):
        others |= {f"{key} {name}": str(v) for name, v in place.items() if name not in ("x", "y")}
        place = (place.get("x"), place.get("y"))
    is_pair = isinstance(place, list | tuple) or (isinstance(place, np.ndarray) and place.ndim == 1)
    if is_pair and len(place) >= 2 and not others.keys() & {"x", "y"}:
        return {**dict(zip("xyz", place, strict=False)), **others}
    return attributes


def _flattened(attributes: Mapping[str, Any]) -> Mapping[str, Any]:
    """`data [ power 3 ]` as `data power`, so that power is noticed there too."""
    flat: dict[str, Any] = {}
    for name, value in attributes.items():
        if isinstance(value, Mapping) and name != "graphics":
            flat |= {f"{name} {inner}": part for inner, part in value.items()}
        else:
            flat[name] = value
    return flat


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
