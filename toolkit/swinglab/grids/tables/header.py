"""Find the header row, and with it the delimiter, among titles and comments."""

from collections.abc import Sequence
from itertools import islice

from swinglab.grids.tables.fields import Fields, match_header
from swinglab.grids.tables.sheet import Row, Sheet
from swinglab.grids.tables.table import Table
from swinglab.grids.wording import quoted
from swinglab.support.errors import InputError

# Room for a title and a block of comments above the header.
HEADER_SEARCH_ROWS = 100


def find_table(sheet: Sheet, fields: Fields, required: Sequence[str]) -> Table | None:
    """The table under the row that names the most fields, if a row names the required ones."""
    best: tuple[int, str, Row] | None = None
    for delimiter in sheet.delimiters:
        for row in islice(sheet.rows(delimiter), HEADER_SEARCH_ROWS):
            # numpy writes `# from to` above its columns.
            cells = row.cells[1:] if delimiter == " " and row.cells[0] == "#" else row.cells
            found = match_header(cells, fields)
            # Split at spaces, a title such as "Lines from north to south" must not pass.
            is_prose = delimiter == " " and 2 * len(found) <= len(cells)
            complete = all(field in found for field in required)
            if complete and not is_prose and (best is None or len(found) > best[0]):
                best = (len(found), delimiter, Row(row.number, cells))
    if best is None:
        return None
    _, delimiter, header = best
    rows = [
        row
        for row in sheet.data_rows(delimiter)
        if row.number > header.number and row.cells != header.cells
    ]
    return Table(sheet.label, header.cells, rows, fields, delimiter=delimiter)


def require_table(sheet: Sheet, fields: Fields, required: Sequence[str]) -> Table:
    table = find_table(sheet, fields, required)
    if table is None:
        first = next(sheet.rows(sheet.delimiters[0]), Row(0, []))
        raise InputError(
            f"{sheet.label} needs a header row with {', '.join(required)}, but it starts with "
            f"{quoted(' '.join(first.cells))}. Add the header, or rename the columns."
        )
    return table
