"""Tables in folders, files and workbooks: which holds the nodes, and which the lines."""

import re
from collections.abc import Sequence
from pathlib import Path

from swinglab.grids.draft import MAX_LINES, MAX_NODES, Draft
from swinglab.grids.readers.elmod_workbook import is_elmod_workbook, read_elmod_workbook
from swinglab.grids.readers.line_lists import guess_delimiter, named_lines, unnamed_lines
from swinglab.grids.readers.matrix import read_matrix
from swinglab.grids.readers.node_line_tables import read_tables
from swinglab.grids.tables.fields import NODE_FIELDS
from swinglab.grids.tables.header import HEADER_SEARCH_ROWS, find_table, require_table
from swinglab.grids.tables.sheet import Sheet
from swinglab.grids.tables.workbook import open_sheets
from swinglab.grids.wording import examples
from swinglab.support.errors import InputError

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")
_ROLE_WORDS = {
    "nodes": "nodes|node|nodelist|buses|bus|vertices|knoten",
    "lines": "lines|line|edges|edge|edgelist|branches|branch|links|leitungen|kanten",
}


def _role(name: str) -> tuple[str, str]:
    """`nodes` or `lines` (else empty), and the rest of the name: `north_` for `north_nodes`."""
    for role, words in _ROLE_WORDS.items():
        rest, found = re.subn(rf"(?<![a-z])({words})(?![a-z])", "", name.casefold(), count=1)
        if found:
            return role, rest
    return "", name


def _files(folder: Path, role: str, rest: str | None = None) -> list[Path]:
    """The folder's tables of that role. `nodes.csv` and `lines.csv` outrank all others."""
    try:
        tables = [
            file
            for file in sorted(folder.iterdir())
            if file.suffix.lower() in TABLE_SUFFIXES and not file.name.startswith((".", "~$"))
        ]
    except OSError as error:
        raise InputError(
            f"Cannot list {folder}: {error.strerror}. Check its permissions."
        ) from error
    found = [f for f in tables if (r := _role(f.stem))[0] == role and rest in (None, r[1])]
    return [file for file in found if file.name.lower() == f"{role}.csv"] or found


def _only(files: list[Path], role: str) -> Path | None:
    if len(files) > 1:
        raise InputError(
            f"{files[0].parent} has several tables of {role}: {examples(f.name for f in files)}. "
            f"Name the one to read {role}.csv, or move the others away."
        )
    return files[0] if files else None


def read_table_folder(folder: Path) -> Draft:
    lines = _only(_files(folder, "lines"), "lines")
    if lines is None:
        raise InputError(
            f"The folder {folder} has no lines.csv. Add one with the columns from and to, "
            "or give the path of a grid file."
        )
    nodes = _only(_files(folder, "nodes"), "nodes")
    return _read(str(folder), open_sheets(nodes)[0] if nodes else None, open_sheets(lines)[0])


def read_table_file(file: Path) -> Draft:
    """A workbook, or a table together with its namesake: `a_nodes.csv` with `a_lines.csv`."""
    sheets = open_sheets(file)
    if is_elmod_workbook(sheets):
        return read_elmod_workbook(str(file), sheets)
    filled = [sheet for sheet in sheets if next(sheet.rows(sheet.delimiters[0]), None)]
    if not filled:
        raise InputError(f"{file} is empty. Check that it was saved or copied in full.")
    if len(filled) > 1:
        return _read(str(file), *_choose_sheets(file, filled))
    role, rest = _role(file.stem)
    other = "lines" if role == "nodes" else "nodes"
    partner = _only(_files(file.parent, other, rest), other) if role else None
    if partner is None:
        return _read(str(file), None, filled[0])
    pair = {role: filled[0], other: open_sheets(partner)[0]}
    draft = _read(str(file), pair["nodes"], pair["lines"])
    draft.notes.insert(0, f"Read the {other} from {partner.name}.")
    return draft


def _choose_sheets(file: Path, sheets: Sequence[Sheet]) -> tuple[Sheet | None, Sheet]:
    """By their names, or failing that by their headers."""

    def named(role: str) -> list[Sheet]:
        exact = [sheet for sheet in sheets if sheet.name.strip().casefold() == role]
        return exact or [sheet for sheet in sheets if _role(sheet.name)[0] == role]

    lines = named("lines") or [sheet for sheet in sheets if named_lines(sheet) is not None]
    nodes = named("nodes") or [
        sheet for sheet in sheets if sheet not in lines and find_table(sheet, NODE_FIELDS, ["id"])
    ]
    if len(lines) != 1 or len(nodes) > 1:
        raise InputError(
            f"Cannot tell which sheets of {file} hold the grid: it has "
            f"{examples(sheet.name for sheet in sheets)}. Name them nodes and lines."
        )
    return nodes[0] if nodes else None, lines[0]


def _read(source: str, node_sheet: Sheet | None, line_sheet: Sheet) -> Draft:
    _require_few_rows(node_sheet, MAX_NODES, "nodes")
    _require_few_rows(line_sheet, MAX_LINES, "lines")
    nodes = require_table(node_sheet, NODE_FIELDS, ["id"]) if node_sheet else None
    if (lines := named_lines(line_sheet)) is not None:
        return read_tables(source, nodes, lines)
    if nodes is None:
        if (draft := read_matrix(line_sheet, guess_delimiter(line_sheet))) is not None:
            return draft
        _refuse_lone_nodes(line_sheet)
    lines = unnamed_lines(line_sheet)
    draft = read_tables(source, nodes, lines)
    columns = "from, to and weight" if lines.has("weight") else "from and to"
    draft.notes.insert(0, f"Found no header; read {columns} from row {lines.rows[0].number} on.")
    return draft


def _require_few_rows(sheet: Sheet | None, limit: int, noun: str) -> None:
    """Counting rows takes a moment, where parsing that many would take a minute."""
    if sheet is not None and isinstance(sheet.content, str):
        rows = sheet.content.count("\n") - sheet.content.count("\n\n")
        if rows > limit + HEADER_SEARCH_ROWS:
            raise InputError(
                f"{sheet.label} has {rows:,} rows, and the limit is {limit:,} {noun}. "
                "Use a smaller grid."
            )


def _refuse_lone_nodes(sheet: Sheet) -> None:
    table = find_table(sheet, NODE_FIELDS, ["id"])
    if table is not None and any(table.has(field) for field in NODE_FIELDS if field != "id"):
        raise InputError(
            f"{sheet.label} lists nodes but no lines. Put it in a folder as nodes.csv, beside a "
            "lines.csv with the columns from and to."
        )
