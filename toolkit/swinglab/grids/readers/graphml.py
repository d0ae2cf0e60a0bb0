"""GraphML. networkx's reader loses shared defaults, nested nodes and further graphs in silence."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from swinglab.grids.draft import Draft
from swinglab.grids.readers.graphs import read_graph, unreadable
from swinglab.grids.unread import Unread
from swinglab.grids.wording import counted, examples
from swinglab.support.errors import InputError

_NUMBER_TYPES = ("int", "integer", "long", "short", "float", "double")
_OWN_ATTRIBUTES = ("id", "source", "target", "directed", "edgedefault")


def read_graphml(text: str, source: str) -> Draft:
    import networkx as nx

    try:
        root = ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, ValueError) as error:
        raise unreadable(source, "GraphML", error) from error
    graphs = root.findall("{*}graph")
    if not graphs:
        raise unreadable(source, "GraphML", "it has no graph")
    keys = {key.get("id", ""): key for key in root.iterfind("{*}key")}
    first = graphs[0]
    nodes, edges = first.findall(".//{*}node"), first.findall(".//{*}edge")
    ends = [(edge.get("source", ""), edge.get("target", "")) for edge in edges]
    joined = {node for pair in ends for node in pair}
    _check_ids(source, [node.get("id", "") for node in nodes], joined)

    graph = nx.MultiDiGraph() if first.get("edgedefault") == "directed" else nx.MultiGraph()
    for holder in (root, *root.iterfind(".//{*}graph")):
        graph.graph |= _data(holder, keys)
    node_defaults, edge_defaults = _defaults(keys, "node"), _defaults(keys, "edge")
    groups = []
    for node in nodes:
        if node.find("{*}graph") is not None and node.get("id") not in joined:
            groups.append(Unread("group node", node.get("id", "")))
        else:
            graph.add_nodes_from([(node.get("id", ""), node_defaults | _data(node, keys))])
    for (start, end), edge in zip(ends, edges, strict=True):
        graph.edges[start, end, graph.add_edge(start, end)].update(
            edge_defaults | _data(edge, keys)
        )

    draft = read_graph(graph, source)
    draft.left_out += groups
    for number, edge in enumerate(first.iterfind(".//{*}hyperedge"), 1):
        draft.left_out.append(Unread("hyperedge", edge.get("id", f"number {number}")))
    if len(graphs) > 1:
        draft.notes.append(f"Read the first of the file's {len(graphs)} graphs.")
    for number, other in enumerate(graphs[1:], 2):
        size = counted(len(other.findall(".//{*}node")), "node")
        draft.left_out.append(Unread("graph", other.get("id", f"number {number}"), size))
    return draft


def _check_ids(source: str, ids: list[str], joined: set[str]) -> None:
    if repeated := [node for node, count in Counter(ids).items() if count > 1]:
        raise InputError(f"{source} repeats the node {examples(repeated)}. Give each its own id.")
    if unknown := sorted(joined.difference(ids)):
        raise InputError(
            f"{source} has an edge to {examples(unknown)}, but no such node. Add it, or correct "
            "the edge."
        )


def _name(key: Element) -> str:
    return key.get("attr.name") or key.get("yfiles.type") or key.get("id", "")


def _defaults(keys: Mapping[str, Element], kind: str) -> dict[str, Any]:
    return {
        _name(key): _value(default, key)
        for key in keys.values()
        if key.get("for", "all") in (kind, "all")
        for default in key.iterfind("{*}default")
    }


def _data(element: Element, keys: Mapping[str, Element]) -> dict[str, Any]:
    record: dict[str, Any] = {}
    # Hand-written files put data into the tag itself. Those with a namespace are the format's.
    drawn: dict[str, Any] = {
        name: value
        for name, value in element.items()
        if name not in _OWN_ATTRIBUTES and not name.startswith(("{", "parse."))
    }
    for data in element.iterfind("{*}data"):
        key = keys.get(data.get("key", ""), Element("key", id=data.get("key", "")))
        record[_name(key)] = _value(data, key)
        # yEd keeps a node's place and label inside its drawing.
        if (place := data.find(".//{*}Geometry")) is not None:
            drawn |= {axis: _number(place.get(axis, "")) for axis in "xy"}
        if label := data.findtext(".//{*}NodeLabel"):
            drawn["label"] = label
    return drawn | record


def _value(data: Element, key: Element) -> Any:
    if len(data):
        return "XML"
    text, kind = (data.text or "").strip(), key.get("attr.type", "string")
    if kind.startswith("vector_") and kind != "vector_string":  # graph-tool
        return [_number(entry.strip()) for entry in text.split(",")]
    return _number(text) if kind in _NUMBER_TYPES else text


def _number(text: str) -> float | str:
    """Text that is no number stays, so that whoever needs it can say where it stands."""
    with suppress(ValueError, OverflowError):
        return float.fromhex(text) if "0x" in text else float(text)  # graph-tool writes hex
    return text
