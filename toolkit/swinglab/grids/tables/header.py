"""Find the header row, and with it the delimiter, among titles and comments."""

from collections.abc import Iterator, Sequence
from itertools import islice, takewhile, zip_longest

from swinglab.grids.tables.fields import Fields, match_header, squeeze
from swinglab.grids.tables.numbers import parse_number
from swinglab.grids.tables.sheet import Row, Sheet
from swinglab.grids.tables.table import Table
from swinglab.grids.wording import quoted
from swinglab.support.errors import InputError

# Room for a title and a block of comments above the header.
HEADER_SEARCH_ROWS = 100
INDEX_HEADINGS = ("X", "...1", "Unnamed: 0", "index")
_NO_UNIT = ("", "-", "[-]", "unit", "units")


def find_table(sheet: Sheet, fields: Fields, required: Sequence[str]) -> Table | None:
    """The table under the row that names the most fields, if a row names the required ones."""
    candidates = [
        # A lone heading shows no delimiter, and swinglab itself quotes cells for commas.
        (-named, header.number, len(header.cells) == 1 and delimiter != ",", delimiter, header)
        for delimiter in sheet.delimiters
        for named, header in _headers(sheet, delimiter, fields, required)
    ]
    if not candidates:
        return None
    delimiter, header = min(candidates, key=lambda candidate: candidate[:3])[3:]
    titles = list(takewhile(lambda row: row.number < header.number, sheet.data_rows(delimiter)))
    rows = [row for row in sheet.data_rows(delimiter) if row.number > header.number]
    headings = header.cells
    rows = _without_repeats(rows, headings)
    if rows and _holds_units(rows[0].cells, headings, fields):
        headings = _with_units(headings, rows.pop(0).cells)
    if _starts_with_row_numbers(headings, rows):
        headings = ["", *headings[1:]]
    return Table(sheet.label, headings, rows, fields, delimiter=delimiter, titles=titles)


def _starts_with_row_numbers(headings: list[str], rows: list[Row]) -> bool:
    """On reading a table back, R and pandas make up a heading for the column of row numbers."""
    if headings[0] not in INDEX_HEADINGS or (headings[0] == "X" and "Y" in headings):
        return False
    return all(row.cells[0].isdecimal() for row in rows)


def _headers(
    sheet: Sheet, delimiter: str, fields: Fields, required: Sequence[str]
) -> Iterator[tuple[int, Row]]:
    """Each row that could be the header, with the number of fields it names."""
    above: set[tuple[int, str]] = set()
    for number, cells in islice(sheet.rows(delimiter), HEADER_SEARCH_ROWS):
        if delimiter == " " and cells[0] == "#":  # numpy writes `# from to`
            cells = cells[1:]
        found = match_header(cells, fields)
        # Split at spaces, a title such as "Lines from north to south" must not pass.
        is_prose = delimiter == " " and 2 * len(found) <= len(cells)
        # Nor must `start,end` in a bare list that has already met a node called `start`.
        placed = {(len(cells), cell) for cell in cells if cell}
        if all(field in found for field in required) and not is_prose and not placed & above:
            yield len(found), Row(number, cells)
        above |= placed


def _without_repeats(rows: list[Row], headings: list[str]) -> list[Row]:
    """Tables pasted together repeat the header, unless its words are ids that occur elsewhere."""
    others = [row for row in rows if row.cells != headings]
    if len(others) == len(rows) or len(headings) == 1:
        return rows
    words = set(headings) - {""}
    return rows if any(words.intersection(row.cells[:2]) for row in others) else others


def _holds_units(cells: list[str], headings: list[str], fields: Fields) -> bool:
    """A row of units has no number, and nothing in the columns of ids and names."""
    found = match_header(headings, fields)
    texts = [columns[0][0] for name, columns in found.items() if fields[name].text]
    is_blank = all(cells[at].lower() in _NO_UNIT for at in texts if at < len(cells))
    return is_blank and len(texts) < len(found) and all(parse_number(c) is None for c in cells)


def _with_units(headings: list[str], units: list[str]) -> list[str]:
    pairs = zip_longest(headings, units[: len(headings)], fillvalue="")
    return [
        f"{name} [{unit.strip('[]()')}]" if squeeze(unit) and name[-1:].isalnum() else name
        for name, unit in pairs
    ]


def guess_delimiter(sheet: Sheet) -> str:
    """The first delimiter that splits most rows."""
    for delimiter in sheet.delimiters:
        head = list(islice(sheet.data_rows(delimiter), HEADER_SEARCH_ROWS))
        if head and 2 * sum(len(row.cells) > 1 for row in head) >= len(head):
            return delimiter
    return sheet.delimiters[0]


def require_table(sheet: Sheet, fields: Fields, required: Sequence[str]) -> Table:
    table = find_table(sheet, fields, required)
    if table is None:
        first = next(sheet.rows(sheet.delimiters[0]), Row(0, []))
        raise InputError(
            f"{sheet.label} needs a header row with {', '.join(required)}, but it starts with "
            f"{quoted(' '.join(first.cells))}. Add the header, or rename the columns."
        )
    return table
