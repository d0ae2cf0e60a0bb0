"""A table of lines, with or without a table of nodes."""

import re
from collections import Counter

import numpy as np

from swinglab.grids.draft import Draft, require_size, susceptances
from swinglab.grids.grid import NODE_COLUMNS
from swinglab.grids.tables.ids import NodeIndex, plain_integer, unique_ids
from swinglab.grids.tables.table import Table
from swinglab.grids.wording import counted, examples, quoted
from swinglab.support.arrays import Floats
from swinglab.support.errors import InputError

LINE_ENDS = ("from", "to")


def read_tables(source: str, nodes: Table | None, lines: Table) -> Draft:
    """Without `nodes`, the nodes are those the lines name, in order of appearance."""
    require_size(source, len(nodes or ()), len(lines))
    if nodes is None:
        draft = _draft_from_lines(source, lines)
    else:
        ids = unique_ids(nodes)
        index = NodeIndex(ids, nodes.label)
        draft = Draft(source, ids, np.column_stack([index.positions(lines, e) for e in LINE_ENDS]))
        add_node_columns(draft, nodes)
    add_line_columns(draft, lines)
    return draft


def _draft_from_lines(source: str, lines: Table) -> Draft:
    ends = [end for pair in zip(*map(lines.texts, LINE_ENDS), strict=True) for end in pair]
    if broken := [at for at, end in enumerate(ends) if "\n" in end]:
        row, side = divmod(broken[0], 2)
        complaint = "the id runs over several rows. Remove the stray quotation mark."
        raise lines.error(row, LINE_ENDS[side], complaint)
    integers = [plain_integer(end) for end in ends]
    if all(re.fullmatch(r"-?\d+", end) for end in integers):
        ends = integers
    positions = {node: position for position, node in enumerate(dict.fromkeys(ends))}
    return Draft(source, list(positions), np.array([positions[end] for end in ends]))


def add_node_columns(draft: Draft, nodes: Table) -> None:
    if nodes.has("name"):
        draft.names = nodes.texts("name", required=False)
    if nodes.has("lon") != nodes.has("lat"):
        lone = "lon" if nodes.has("lon") else "lat"
        nodes.release(lone)
        draft.notes.append(f"Did not use {lone}, since a position needs both lon and lat.")
    for column in filter(nodes.has, NODE_COLUMNS):
        draft.node_values[column] = _node_column(draft, nodes, column)
    _add_further_columns(draft, nodes)


def _add_further_columns(draft: Draft, nodes: Table) -> None:
    unused = []
    columns = list(nodes.unread_columns())
    repeats = Counter(heading for heading, _ in columns)
    for heading, column in columns:
        if repeats[heading] > 1 or not column.is_mostly_numbers("value"):
            unused.append(heading)
            continue
        try:
            draft.columns[heading] = column.numbers("value", empty=np.nan, nan_ok=True)
        except InputError as error:
            draft.notes.append(f"Did not keep the node column {quoted(heading)}. {error}")
    _note_unused(draft, "node", unused)


def _note_unused(draft: Draft, kind: str, headings: list[str]) -> None:
    if headings:
        columns = counted(len(headings), f"{kind} column")
        draft.notes.append(f"Did not use {columns}: {examples(headings)}.")


def _node_column(draft: Draft, nodes: Table, column: str) -> Floats:
    if column == "power_mw":
        return nodes.numbers(column)
    if column.endswith("_mw"):
        template = f"Read {{}} of {column} as 0."
        draft.note_count(template, nodes.cells(column).count(""), "empty cell")
        return nodes.numbers(column, empty=0.0)
    return nodes.numbers(column, empty=np.nan, nan_ok=column in ("lon", "lat"))


def add_line_columns(draft: Draft, lines: Table, *, empty_weight: float | None = None) -> None:
    values = draft.line_values
    if lines.has("weight"):
        values["weight"] = lines.numbers("weight", empty=empty_weight)
    # These matter only under --weights, which then refuses any gaps.
    for column in filter(lines.has, ("rating", "reactance", "susceptance")):
        values[column] = lines.numbers_if_any(column)
    if "reactance" in values:
        values.setdefault("susceptance", susceptances(values.pop("reactance")))
    _note_unused(draft, "line", lines.unread())
    draft.drop_idle_lines(lines.flags("in_service"))
