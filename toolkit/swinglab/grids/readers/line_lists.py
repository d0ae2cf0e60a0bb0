"""A list of lines, with or without a header."""

import re
from collections import Counter
from itertools import islice

from swinglab.grids.readers.matrix import LIST_COLUMNS
from swinglab.grids.readers.node_line_tables import LINE_ENDS
from swinglab.grids.tables.fields import LINE_FIELDS
from swinglab.grids.tables.header import HEADER_SEARCH_ROWS, find_table
from swinglab.grids.tables.numbers import parse_number
from swinglab.grids.tables.sheet import Row, Sheet
from swinglab.grids.tables.table import Table
from swinglab.grids.wording import quoted
from swinglab.support.errors import InputError

# networkx.write_edgelist ends each row with the line's attributes, as Python would print them.
_ATTRIBUTES = re.compile(r"\{(?:'[^\n]*)?\}[ \t]*$", re.MULTILINE)
_WEIGHT = re.compile(r"'weight': (?:np\.\w+\()?([^,)}]+)")
_TRAILING_COMMENT = re.compile(r"(?<=\S)[ \t]+#[ \t].*")


def named_lines(sheet: Sheet) -> Table | None:
    """The sheet's table of lines, if a header names their ends."""
    table = find_table(sheet, LINE_FIELDS, LINE_ENDS)
    if table is not None:
        # `u v` or `i j` is no header where the nodes are letters, in a list or atop a matrix.
        letters = {name for name in map(table.heading, LINE_ENDS) if len(name) == 1}
        is_square = len(table) == len(table.header) > LIST_COLUMNS and table.unread()
        if letters and (is_square or any(letters.intersection(row.cells) for row in table.rows)):
            return None
    return table


def guess_delimiter(sheet: Sheet) -> str:
    """The first delimiter that splits most rows."""
    for delimiter in sheet.delimiters:
        head = list(islice(sheet.data_rows(delimiter), HEADER_SEARCH_ROWS))
        if head and 2 * sum(len(row.cells) > 1 for row in head) >= len(head):
            return delimiter
    return sheet.delimiters[0]


def unnamed_lines(sheet: Sheet) -> Table:
    """Rows of two ids and perhaps a weight."""
    if isinstance(sheet.content, str):
        sheet = Sheet(sheet.label, _without_annotations(sheet.content))
    delimiter = guess_delimiter(sheet)
    rows = list(sheet.data_rows(delimiter))
    widths = Counter(len(row.cells) for row in rows)
    width = widths.most_common(1)[0][0] if rows else 0
    if not 2 <= width <= LIST_COLUMNS:
        start = f" It starts with {quoted(' '.join(rows[0].cells))}." if rows else ""
        raise InputError(
            f"{sheet.label} is neither a list of lines nor a square matrix.{start} Give a row per "
            "line with the ids of its two ends, under a header such as from,to,weight."
        )
    titles = next(at for at, row in enumerate(rows) if not _is_title(row, width))
    fields = [*LINE_ENDS, "weight"]
    return Table(
        sheet.label,
        fields,
        rows[titles:],
        LINE_FIELDS,
        positions={field: position for position, field in enumerate(fields)},
        delimiter=delimiter,
    )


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
