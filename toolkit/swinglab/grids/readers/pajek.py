"""Pajek networks. networkx's reader takes lists of neighbours, and any later section, for edges."""

import re
from typing import Any

from swinglab.grids.draft import Draft, require_size
from swinglab.grids.readers.graphs import read_graph
from swinglab.grids.tables.numbers import parse_number
from swinglab.grids.tables.sheet import Row
from swinglab.grids.unread import Unread, sounds_like_power
from swinglab.grids.wording import counted, quoted
from swinglab.support.errors import InputError

_TOKEN = re.compile(r'"([^"]*)"|([^\s"]+)')
_PAIRS, _LISTS = ("*edges", "*arcs"), ("*edgeslist", "*arcslist")
_DIRECTED = ("*arcs", "*arcslist", "*matrix")
# In a project file, each of these starts another object, which has `*Vertices` of its own.
_OBJECTS = ("*network", "*partition", "*vector", "*permutation", "*cluster", "*hierarchy")

Section = tuple[Row, list[Row]]


def read_pajek(text: str, source: str) -> Draft:
    import networkx as nx

    sections, left_out = _first_network(text)
    if not sections or not "".join(sections[0][0].cells[1:2]).isdecimal():
        raise InputError(f"{source} does not say how many nodes it has. Start it with *Vertices N.")
    size = int(sections[0][0].cells[1][:18])
    require_size(source, size)
    is_directed = any(head.cells[0].lower() in _DIRECTED and rows for head, rows in sections)
    graph = nx.empty_graph(range(1, size + 1), nx.MultiDiGraph if is_directed else nx.MultiGraph)

    def vertex(row: Row, cell: str) -> int:
        if not (cell.isdecimal() and 1 <= int(cell[:18]) <= size):
            raise InputError(
                f"{source}, row {row.number}: {quoted(cell)} is no vertex. Give 1 to {size}."
            )
        return int(cell)

    for row in sections[0][1]:
        graph.nodes[vertex(row, row.cells[0])].update(_vertex_attributes(row.cells[1:]))
    for head, rows in sections[1:]:
        kind = head.cells[0].lower()
        if kind in _PAIRS:
            for row in rows:
                start, end = (vertex(row, cell) for cell in [*row.cells, ""][:2])
                graph.add_edges_from([(start, end, _line_attributes(row.cells[2:]))])
        elif kind in _LISTS:
            for row in rows:
                start, *ends = (vertex(row, cell) for cell in row.cells)
                graph.add_edges_from((start, end) for end in ends)
        elif kind == "*matrix":
            graph.add_edges_from(_matrix_edges(source, rows, size))
        else:
            left_out.append(Unread("section", " ".join(head.cells), counted(len(rows), "row")))
    labels = dict(graph.nodes(data="label", default=""))
    if len(set(labels.values()) - {""}) == size:
        for record in graph.nodes.values():
            del record["label"]
        graph = nx.relabel_nodes(graph, labels)
    draft = read_graph(graph, source)
    draft.left_out += left_out
    return draft


def _first_network(text: str) -> tuple[list[Section], list[Unread]]:
    """Its sections from `*Vertices` on, and the objects that follow it."""
    sections: list[Section] = []
    others: list[Unread] = []
    for number, line in enumerate(text.split("\n"), 1):
        cells = [in_quotes or bare for in_quotes, bare in _TOKEN.findall(line)]
        if not cells or line.lstrip().startswith("%"):
            continue
        word = cells[0].lower()
        if sections and (word in _OBJECTS or (word == "*vertices" and not others)):
            name = " ".join(cells)
            is_power = word == "*vector" and sounds_like_power(name)
            others.append(Unread("section", name, seems_power=is_power))
        elif others:
            continue
        elif word == "*vertices" or (sections and word.startswith("*")):
            sections.append((Row(number, cells), []))
        elif sections:
            sections[-1][1].append(Row(number, cells))
    return sections, others


def _vertex_attributes(cells: list[str]) -> dict[str, Any]:
    """A label, up to three coordinates, perhaps a shape, and pairs of a name and a value."""
    record: dict[str, Any] = {"label": cells[0].strip()} if cells else {}
    rest = cells[1:]
    for axis in "xyz":
        if rest and parse_number(rest[0]) is not None:
            record[axis], *rest = rest
    if len(rest) % 2:
        record["shape"], *rest = rest
    return record | dict(zip(rest[::2], rest[1::2], strict=True))


def _line_attributes(cells: list[str]) -> dict[str, Any]:
    """Pajek's own names are for drawing: its `w` is a width, and no weight."""
    has_weight = len(cells) % 2 or (cells and parse_number(cells[0]) is not None)
    rest = [*cells[1:], "-"] if has_weight else cells
    names = (f"drawn {name}" if len(name) == 1 else name for name in rest[::2])
    record = dict(zip(names, rest[1::2], strict=False))
    return record | {"weight": cells[0]} if has_weight else record


def _matrix_edges(source: str, rows: list[Row], size: int) -> list[tuple[int, int, dict[str, str]]]:
    cells = [cell for row in rows for cell in row.cells]
    if len(cells) != size**2:
        raise InputError(
            f"The *Matrix of {source} has {len(cells)} entries. Give {size} rows of {size}."
        )
    filled = (at for at, cell in enumerate(cells) if parse_number(cell) != 0)
    return [(at // size + 1, at % size + 1, {"weight": cells[at]}) for at in filled]
