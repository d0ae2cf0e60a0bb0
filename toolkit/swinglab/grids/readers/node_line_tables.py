"""A table of lines, with or without a table of nodes."""

import re
from collections import Counter

import numpy as np

from swinglab.grids.draft import Draft, require_size, susceptances
from swinglab.grids.grid import NODE_COLUMNS
from swinglab.grids.tables.fields import NODE_FIELDS, POWER_UNITS, Field, match_header
from swinglab.grids.tables.ids import NodeIndex, loose_id, plain_integer, unique_ids
from swinglab.grids.tables.sheet import as_text
from swinglab.grids.tables.table import NO_VALUE, Table
from swinglab.grids.unread import Unread
from swinglab.grids.wording import examples, quoted
from swinglab.support.arrays import Floats
from swinglab.support.errors import InputError

LINE_ENDS = ("from", "to")
_SHUNT = {"shunt": Field("gs shuntg gshunt shuntconductance", POWER_UNITS)}
# Positions never affect results, so a failed look-up is just a node without one.
_NO_POSITION = NO_VALUE | {"#n/a", "?", "--"}


def read_tables(
    source: str, nodes: Table | None, lines: Table, transformers: Table | None = None
) -> Draft:
    """Without `nodes`, the nodes are those the lines name, in order of appearance.

    `add_further_columns` completes the draft.
    """
    branches = [lines.named("line")]
    if transformers is not None:
        branches.append(transformers.named("transformer"))
    require_size(source, len(nodes or ()), sum(map(len, branches)))
    if nodes is None:
        draft = _draft_from_lines(source, branches)
    else:
        draft = _draft_from_nodes(source, nodes.named("node"), branches)
    draft.note_count("Counted {} among the lines.", len(transformers or ()), "transformer")
    add_line_columns(draft, *branches)
    return draft


def _draft_from_nodes(source: str, nodes: Table, branches: list[Table]) -> Draft:
    keyed = _keyed_as_referred_to(nodes, branches)
    ids = unique_ids(keyed)
    index = NodeIndex(ids, nodes.label)
    ends = [np.column_stack([index.positions(table, e) for e in LINE_ENDS]) for table in branches]
    draft = Draft(source, ids, np.vstack(ends), [nodes, *branches])
    if keyed is not nodes:
        heading = quoted(keyed.heading("id")) if keyed.heading("id") else "without a heading"
        draft.notes.append(
            f"Took the ids from the node column {heading}, which the lines refer to."
        )
    add_node_columns(draft, nodes)
    return draft


def _is_id(heading: str) -> bool:
    return bool(match_header([heading], {"id": NODE_FIELDS["id"]}))


def _keyed_as_referred_to(nodes: Table, branches: list[Table]) -> Table:
    """Of several columns that could be the id, the first that has every line's ends."""
    others = [at for at, name in enumerate(nodes.header) if not at or _is_id(name)]
    if len(others) < 2 and nodes.has("id"):
        return nodes
    ends = {node for table in branches for end in LINE_ENDS for node in table.texts(end)}
    for table in (nodes, *(nodes.with_field("id", position) for position in others)):
        ids = [as_text(cell) for cell in table.peek("id")]
        if NodeIndex(ids, nodes.label).knows(ends) and (table is nodes or len({*ids}) == len(ids)):
            return table
    return nodes if nodes.has("id") or not others else nodes.with_field("id", others[0])


def _draft_from_lines(source: str, branches: list[Table]) -> Draft:
    ends: list[str] = []
    for table in branches:
        own = [end for pair in zip(*map(table.texts, LINE_ENDS), strict=True) for end in pair]
        if broken := [at for at, end in enumerate(own) if "\n" in end]:
            row, side = divmod(broken[0], 2)
            complaint = "the id runs over several rows. Remove the stray quotation mark."
            raise table.error(row, LINE_ENDS[side], complaint)
        ends += own
    integers = [plain_integer(end) for end in ends]
    if all(re.fullmatch(r"-?\d+", end) for end in integers):
        ends = integers
    positions = {node: position for position, node in enumerate(dict.fromkeys(ends))}
    draft = Draft(source, list(positions), np.array([positions[end] for end in ends]), [*branches])
    _note_lookalikes(draft)
    return draft


def _note_lookalikes(draft: Draft) -> None:
    """Where only the lines name the nodes, `Kassel` beside `KASSEL` is most likely a slip."""
    spellings: dict[str, list[str]] = {}
    for node in draft.ids:
        spellings.setdefault(loose_id(node), []).append(node)
    if alike := [node for group in spellings.values() if len(group) > 1 for node in group]:
        draft.notes.append(
            f"Read ids that differ only in case or spelling as different nodes: {examples(alike)}. "
            "If they are the same, write them alike."
        )


def add_node_columns(draft: Draft, nodes: Table) -> None:
    if nodes.has("name"):
        draft.names = nodes.texts("name", required=False)
    columns = list(filter(nodes.has, NODE_COLUMNS))
    if nodes.has("lon") != nodes.has("lat"):
        lone = "lon" if nodes.has("lon") else "lat"
        columns.remove(lone)
        draft.notes.append(f"Did not use {lone}, since a position needs both lon and lat.")
    for column in columns:
        draft.node_values[column] = _node_column(draft, nodes, column)


def _node_column(draft: Draft, nodes: Table, column: str) -> Floats:
    if column == "power_mw":
        return nodes.numbers(column)
    if column.endswith("_mw"):
        return power_column(draft, nodes, column)
    if column in ("lon", "lat"):
        return nodes.numbers(column, empty=np.nan, gaps=_NO_POSITION)
    return nodes.numbers(column, empty=np.nan)


def power_column(draft: Draft, table: Table, field: str) -> Floats:
    draft.note_count(f"Read {{}} of {field} as 0.", table.cells(field).count(""), "empty cell")
    return table.numbers(field, empty=0.0)


def add_further_columns(draft: Draft, nodes: Table) -> None:
    """Once the power is known: shunts add to the demand, and other numbers become parameters."""
    values = draft.node_values
    if "demand_mw" in values and "power_mw" not in values:
        for position, unit in match_header(nodes.header, _SHUNT).get("shunt", [])[:1]:
            shunts = nodes.with_field("shunt", position, _SHUNT["shunt"], unit)
            drawn = power_column(draft, shunts, "shunt")
            values["demand_mw"] = values["demand_mw"] + drawn
            note_shunts(draft, drawn)
    headings = {at: as_text(nodes.header[at]) for at in nodes.unread_positions()}
    repeats = Counter(headings.values())
    for at, heading in headings.items():
        if (
            not heading
            or repeats[heading] > 1
            or _is_id(heading)
            or not nodes.is_mostly_numbers(at)
        ):
            continue
        try:
            column = nodes.with_field("further", at)
            draft.columns[heading] = column.numbers("further", empty=np.nan, gaps=NO_VALUE)
        except InputError as error:
            draft.notes.append(f"Did not keep the node column {quoted(heading)}. {error}")
        if (power := nodes.power_in(at)) is not None:
            draft.left_out.append(Unread("power column", heading, mw=power))


def note_shunts(draft: Draft, drawn_mw: Floats) -> None:
    template = "Read the conductance of {} as demand at the nominal voltage."
    draft.note_count(template, int(np.count_nonzero(drawn_mw)), "shunt", mw=drawn_mw)


def add_line_columns(draft: Draft, *tables: Table, empty_weight: float | None = None) -> None:
    """The tables list the draft's lines one after the other."""
    found = [_line_values(table, empty_weight) for table in tables]
    for name in dict.fromkeys(name for values in found for name in values):
        parts = zip(found, tables, strict=True)
        draft.line_values[name] = np.concatenate(
            [values.get(name, np.full(len(table), np.nan)) for values, table in parts]
        )
    draft.drop_idle_lines(np.concatenate([table.flags("in_service") for table in tables]))


def _line_values(lines: Table, empty_weight: float | None) -> dict[str, Floats]:
    # Ratings and impedances matter only under --weights, which then refuses any gaps.
    values = {c: lines.numbers_if_any(c) for c in filter(lines.has, ("rating", "susceptance"))}
    if lines.has("reactance") and "susceptance" not in values:
        values["susceptance"] = susceptances(lines.numbers_if_any("reactance"))
    pair = ("resistance", "reactance")
    if all(map(lines.has, pair)) and lines.unit("resistance") == lines.unit("reactance"):
        values |= {name: lines.numbers_if_any(name) for name in pair}
    if lines.has("loss_angle"):
        values["loss_angle"] = lines.numbers("loss_angle", empty=np.nan, gaps=NO_VALUE)
    if lines.has("weight"):
        values["weight"] = lines.numbers("weight", empty=empty_weight)
    return values
