"""Tables in folders, files and workbooks."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from swinglab.grids.draft import MAX_LINES, MAX_NODES, Draft
from swinglab.grids.native import is_described
from swinglab.grids.readers.elmod_workbook import is_elmod_workbook, read_elmod_workbook
from swinglab.grids.readers.foreign import refuse_foreign_workbook
from swinglab.grids.readers.line_lists import named_lines, unnamed_lines
from swinglab.grids.readers.matrix import read_matrix
from swinglab.grids.readers.neighbours import describe_sheet, list_folder
from swinglab.grids.readers.node_line_tables import add_further_columns, read_tables
from swinglab.grids.readers.pypsa import read_pypsa
from swinglab.grids.readers.pypsa_tables import is_pypsa_workbook, network_in_workbook
from swinglab.grids.readers.table_roles import (
    SIDE_ROLES,
    candidates,
    main_role,
    node_candidates,
    only,
    side_tables,
)
from swinglab.grids.readers.unit_tables import add_unit_power, find_unit_table
from swinglab.grids.tables.fields import NODE_FIELDS
from swinglab.grids.tables.header import (
    HEADER_SEARCH_ROWS,
    find_table,
    guess_delimiter,
    require_table,
)
from swinglab.grids.tables.sheet import Sheet
from swinglab.grids.tables.table import Table
from swinglab.grids.tables.workbook import TABLE_SUFFIXES, open_sheets
from swinglab.grids.unread import Parts
from swinglab.grids.wording import examples
from swinglab.support.errors import InputError


def read_table_folder(folder: Path) -> Draft:
    stems = _table_stems(folder)
    lines = only(candidates(stems, "lines"), "lines", folder)
    if lines is None:
        held = (
            f" It holds {examples(names)}."
            if (names := [f.name for f in list_folder(folder)])
            else ""
        )
        raise InputError(
            f"The folder {folder} has no lines.csv.{held} Add one with the columns from and to, "
            "or give the path of a grid file."
        )
    rest = main_role(stems[lines])[1]
    names_by_role = {"lines": lines}
    if nodes := only(node_candidates(stems, rest), "nodes", folder):
        names_by_role["nodes"] = nodes
    if not is_described(folder):
        names_by_role |= side_tables(stems, [rest, ""])
    return _read_files(str(folder), {role: folder / name for role, name in names_by_role.items()})


def read_table_file(file: Path) -> Draft:
    """A workbook, or a table together with its namesakes: `a_nodes.csv` with `a_lines.csv`."""
    sheets = open_sheets(file)
    if is_elmod_workbook(sheets):
        return read_elmod_workbook(str(file), sheets)
    refuse_foreign_workbook(file, sheets)
    if is_pypsa_workbook(sheets):
        return read_pypsa(network_in_workbook(file, sheets))
    filled = [sheet for sheet in sheets if not sheet.is_blank]
    if not filled:
        raise InputError(f"{file} is empty. Check that it was saved or copied in full.")
    if len(filled) > 1:
        book = Parts({sheet.name: sheet for sheet in filled}, describe_sheet)
        names = _choose_sheets(file, filled)
        draft = _read(str(file), {role: book.take(name) for role, name in names.items()})
        draft.origin.append(book)
        return draft
    role, rest = main_role(file.stem)
    stems = _table_stems(file.parent) if role else {}
    names = side_tables(stems, [rest])
    other = "lines" if role == "nodes" else "nodes"
    if partner := only(candidates(stems, other, rest), other, file.parent):
        names = {other: partner, **names}
    elif role != "lines":
        return _read(str(file), {"lines": filled[0]})
    files = {role: file.parent / name for role, name in names.items()}
    draft = _read_files(str(file), files, {role: filled[0]})
    if partner:
        draft.notes.insert(0, f"Read the {other} from {partner}.")
    return draft


def _table_stems(folder: Path) -> dict[str, str]:
    return {f.name: f.stem for f in list_folder(folder) if f.suffix.lower() in TABLE_SUFFIXES}


def _read_files(
    source: str, files: Mapping[str, Path], opened: Mapping[str, Sheet] | None = None
) -> Draft:
    """Each file's first sheet has the file's role."""
    sheets, books, read = dict(opened or {}), [], []
    for role, file in files.items():
        if role in ("nodes", "lines") or file.stat().st_size:
            sheets[role], *others = open_sheets(file)
            books.append(Parts({f"{file.name}: {s.name}": s for s in others}, describe_sheet))
            read.append(file)
    draft = _read(source, sheets)
    draft.origin += books
    draft.files += read
    return draft


def _choose_sheets(file: Path, sheets: Sequence[Sheet]) -> dict[str, str]:
    """By their names, or failing that by their headers."""
    stems = {sheet.name: sheet.name for sheet in sheets}
    lines = candidates(stems, "lines")
    rest = main_role(lines[0])[1] if lines else ""
    sides = side_tables(stems, [rest, ""])
    others = [sheet for sheet in sheets if sheet.name not in sides.values()]
    lines = lines or [sheet.name for sheet in others if named_lines(sheet) is not None]
    nodes = node_candidates(stems, rest) or [
        sheet.name
        for sheet in others
        if sheet.name not in lines and find_table(sheet, NODE_FIELDS, ["id"])
    ]
    if len(lines) != 1 or len(nodes) > 1:
        raise InputError(
            f"Cannot tell which sheets of {file} hold the grid: it has "
            f"{examples(sheet.name for sheet in sheets)}. Name them nodes and lines."
        )
    return {**sides, "lines": lines[0], **({"nodes": nodes[0]} if nodes else {})}


def _read(source: str, sheets: Mapping[str, Sheet]) -> Draft:
    """`sheets` by their roles."""
    node_sheet, line_sheet = sheets.get("nodes"), sheets["lines"]
    _require_few_rows(node_sheet, MAX_NODES, "nodes")
    _require_few_rows(line_sheet, MAX_LINES, "lines")
    nodes = _node_table(node_sheet) if node_sheet else None
    sides = {role: _side_table(sheets[role], role, nodes) for role in SIDE_ROLES if role in sheets}
    transformers = sides.get("transformers")
    if (lines := named_lines(line_sheet)) is not None:
        draft = read_tables(source, nodes, lines, transformers)
    elif nodes is None and (matrix := read_matrix(line_sheet, guess_delimiter(line_sheet))):
        draft, sides["transformers"] = matrix, None
    else:
        if nodes is None:
            _refuse_lone_nodes(line_sheet)
        bare = unnamed_lines(line_sheet)
        draft = read_tables(source, nodes, bare.table, transformers)
        draft.notes[:0] = bare.notes
        draft.left_out += bare.left_out
    add_unit_power(draft, sides.get("generators"), sides.get("loads"))
    if nodes is not None:
        add_further_columns(draft, nodes)
    unusable = [sheet for role, sheet in sheets.items() if role in sides and sides[role] is None]
    by_name = {sheet.name or Path(sheet.label).name: sheet for sheet in unusable}
    draft.origin.append(Parts(by_name, lambda name, sheet: describe_sheet(name, sheet, "table")))
    return draft


def _side_table(sheet: Sheet, role: str, nodes: Table | None) -> Table | None:
    """None if it cannot be used, or the nodes' own power makes it needless."""
    if role == "transformers":
        return named_lines(sheet)
    return None if nodes and nodes.has("power_mw") else find_unit_table(sheet, role)


def _node_table(sheet: Sheet) -> Table:
    """pandas and R write the ids under no heading, if they are the index."""
    if (table := find_table(sheet, NODE_FIELDS, ["id"])) is not None:
        return table
    table = find_table(sheet, NODE_FIELDS, [])
    if table is not None and not table.header[0]:
        return table
    return require_table(sheet, NODE_FIELDS, ["id"])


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
