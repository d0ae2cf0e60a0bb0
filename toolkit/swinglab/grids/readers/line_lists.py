"""A list of lines, with or without a header."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from swinglab.grids.readers.matrix import LIST_COLUMNS, is_made_up
from swinglab.grids.readers.node_line_tables import LINE_ENDS
from swinglab.grids.tables.fields import LINE_FIELDS
from swinglab.grids.tables.header import INDEX_HEADINGS, find_table, guess_delimiter
from swinglab.grids.tables.ids import plain_integer
from swinglab.grids.tables.numbers import parse_number
from swinglab.grids.tables.sheet import Row, Sheet
from swinglab.grids.tables.table import Table
from swinglab.grids.unread import Unread
from swinglab.grids.wording import quoted
from swinglab.support.errors import InputError

# networkx.write_edgelist ends each row with the line's attributes, as Python would print them.
_ATTRIBUTES = re.compile(r"\{(?:'[^\n]*)?\}[ \t]*$", re.MULTILINE)
_ATTRIBUTE_NAME = re.compile(r"(?:\{|, )'([^']*)': ")
_WEIGHT = re.compile(r"'weight': (?:np\.\w+\()?([^,)}]+)")
_TRAILING_COMMENT = re.compile(r"(?<=\S)[ \t]+#[ \t].*")
_FIELDS = (*LINE_ENDS, "weight")
# Before fewer lines, a first row would pass for their count too often.
_FEWEST_COUNTED = 3
_TITLE_ROWS = 5


class BareList(NamedTuple):
    table: Table
    notes: list[str]
    left_out: list[Unread]


def named_lines(sheet: Sheet) -> Table | None:
    """The sheet's table of lines, if a header names their ends."""
    table = find_table(sheet, LINE_FIELDS, LINE_ENDS)
    if table is not None:
        # `u v` or `i j` is no header where the nodes are letters, in a list or atop a matrix.
        letters = {name for name in map(table.heading, LINE_ENDS) if len(name) == 1}
        is_square = len(table) == len(table.header) > LIST_COLUMNS and table.unmatched()
        if letters and (is_square or any(letters.intersection(row.cells) for row in table.rows)):
            return None
    return table


def unnamed_lines(sheet: Sheet) -> BareList:
    """Rows of two ids and perhaps a weight, under no header or one that says nothing."""
    left_out = []
    if isinstance(sheet.content, str):
        names = _ATTRIBUTE_NAME.findall("".join(_ATTRIBUTES.findall(sheet.content)))
        left_out = [Unread("line attribute", n) for n in dict.fromkeys(names) if n != "weight"]
        sheet = Sheet(sheet.label, _without_annotations(sheet.content))
    delimiter = guess_delimiter(sheet)
    rows = list(sheet.data_rows(delimiter))
    notes: list[str] = []
    titles: list[Row] = []
    top = next((at for at, row in enumerate(rows[:_TITLE_ROWS]) if _is_indexed(row.cells)), None)
    if is_indexed := top is not None:
        titles, rows = rows[:top], [Row(number, cells[1:]) for number, cells in rows[top:]]
        rows = [row for row in rows if row.cells]
        notes.append("Did not use the first column, which numbers the rows.")
    width = _width(sheet, rows)
    top = next(at for at, row in enumerate(rows) if not _is_title(row, width))
    titles, first, rest = titles + rows[:top], rows[top], rows[top + 1 :]
    shown = quoted(" ".join(first.cells))
    columns = "from, to and weight" if width == LIST_COLUMNS else "from and to"
    if is_indexed or _is_header(first.cells, rest):
        notes.append(f"Read the columns headed {shown} as {columns}.")
    elif _counts_lines(first.cells, rest) and _counts_nodes(first.cells, rest):
        notes.append(
            f"Read {shown} as the numbers of nodes and lines, and the rest as {columns}. "
            "If it is a line, add a header."
        )
    else:
        notes.append(f"Found no header; read {columns} from row {first.number} on.")
        if delimiter == "," and _could_be_from_pandas(first.cells, rest):
            notes.append(f"Read {shown} as a line. If pandas wrote it as a header, delete it.")
        elif _counts_lines(first.cells, rest) and int(first.cells[0]) >= len(_ends(rest)):
            notes.append(f"Read {shown} as a line. If it counts the nodes and lines, delete it.")
        rest = rows[top:]
    positions = {field: position for position, field in enumerate(_FIELDS)}
    table = Table(
        sheet.label,
        _FIELDS,
        rest,
        LINE_FIELDS,
        positions=positions,
        delimiter=delimiter,
        titles=titles,
    )
    return BareList(table, notes, left_out)


def _width(sheet: Sheet, rows: Sequence[Row]) -> int:
    widths = Counter(len(row.cells) for row in rows)
    width = widths.most_common(1)[0][0] if rows else 0
    if not 2 <= width <= LIST_COLUMNS:
        start = f" It starts with {quoted(' '.join(rows[0].cells))}." if rows else ""
        raise InputError(
            f"{sheet.label} is neither a list of lines nor a square matrix.{start} Give a row per "
            "line with the ids of its two ends, under a header such as from,to,weight."
        )
    return width


def _without_annotations(text: str) -> str:
    default = "1" if _WEIGHT.search(text) else ""

    def weight_only(attributes: re.Match[str]) -> str:
        weight = _WEIGHT.search(attributes[0])
        return weight[1] if weight else default

    return _ATTRIBUTES.sub(weight_only, _TRAILING_COMMENT.sub("", text))


def _is_title(row: Row, width: int) -> bool:
    size = len(row.cells)
    if size == LIST_COLUMNS != width:
        return parse_number(row.cells[-1]) is None
    return not 2 <= size <= LIST_COLUMNS


def _ends(rows: Sequence[Row]) -> set[str]:
    return {plain_integer(cell) for row in rows for cell in row.cells[:2]}


def _is_indexed(cells: list[str]) -> bool:
    """Such as `,0,1` from pandas, or `"","V1","V2"` from R."""
    if len(cells) < LIST_COLUMNS or cells[0] not in ("", *INDEX_HEADINGS):
        return False
    is_worded = len(cells) == LIST_COLUMNS and all(cell[:1].isalpha() for cell in cells[1:])
    return is_made_up(cells[1:]) or (not cells[0] and is_worded)


def _is_header(cells: list[str], rest: Sequence[Row]) -> bool:
    """Made-up headings, or two words above numbered nodes. Neither recurs as a node."""
    ends = _ends(rest)
    if not ends or ends.intersection(cells[:2]):
        return False
    if not all(map(str.isdecimal, ends)):
        return is_made_up(cells)
    return all(cell[:1].isalpha() for cell in cells) and (len(cells) == 2 or is_made_up(cells))


def _could_be_from_pandas(cells: list[str], rest: Sequence[Row]) -> bool:
    return cells[0] == "0" and is_made_up(cells) and "0" not in _ends(rest)


def _counts_lines(cells: list[str], rest: Sequence[Row]) -> bool:
    """Whether the cells could be `nodes lines`, or `nodes nodes lines`, by the number of rows."""
    if not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return False
    *sizes, lines = map(int, cells)
    pairs = {frozenset(row.cells[:2]) for row in rest}
    return len(set(sizes)) == 1 and lines in (len(rest), len(pairs))


def _counts_nodes(cells: list[str], rest: Sequence[Row]) -> bool:
    # A ring that is listed backwards starts with `n n-1`, and n - 1 lines follow.
    degrees = Counter(end for row in (cells, *(row.cells for row in rest)) for end in row[:2])
    if len(rest) < _FEWEST_COUNTED or set(degrees.values()) == {2}:
        return False
    ends = _ends(rest)
    highest = max((int(end) for end in ends if end.isdecimal() and len(end) < 10), default=-1)
    return int(cells[0]) in (len(ends), highest + ("0" in ends))
