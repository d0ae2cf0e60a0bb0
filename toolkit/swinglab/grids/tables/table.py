"""A table whose columns are known by field, and whose messages name the file, row and column."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import islice

import numpy as np

from swinglab.grids.tables.fields import Fields, match_header, squeeze
from swinglab.grids.tables.numbers import decimal_marks, is_ambiguous, parse_number
from swinglab.grids.tables.sheet import Row, Sheet, as_text
from swinglab.grids.wording import examples, quoted
from swinglab.support.arrays import Floats, Mask
from swinglab.support.errors import InputError

# Room for a title and a block of comments above the header.
HEADER_SEARCH_ROWS = 100
_TRUE = {"1", "10", "true", "yes", "y", "on", "closed", "active", "inservice", "wahr", "ja"}
_FALSE = {
    "0",
    "00",
    "false",
    "no",
    "n",
    "off",
    "open",
    "inactive",
    "outofservice",
    "falsch",
    "nein",
}
_NO_VALUE = {"", "na", "nan", "none", "null"}


class Table:
    def __init__(
        self,
        label: str,
        header: Sequence[str],
        rows: Sequence[Row],
        fields: Fields,
        *,
        delimiter: str = "",
        row_name: Callable[[int], str] = "row {}".format,
    ) -> None:
        self.label, self.header, self.rows, self.fields = label, header, rows, fields
        self._delimiter, self._row_name = delimiter, row_name
        self._columns: dict[str, tuple[int, str]] = {}
        for field, columns in match_header(header, fields).items():
            if len(columns) > 1:
                names = examples(header[position] for position, _ in columns)
                raise InputError(f"{label} has several columns for {field}: {names}. Keep one.")
            self._columns[field] = columns[0]
        for row in rows:
            if len(row.cells) > len(header):
                raise InputError(
                    f"{label}, {row_name(row.number)} has {len(row.cells)} cells, but the table "
                    f"has {len(header)} columns. Name every column, and put quotation marks "
                    "around values that hold the delimiter, such as decimal commas."
                )

    def __len__(self) -> int:
        return len(self.rows)

    def has(self, field: str) -> bool:
        """Whether the column is there and not wholly empty."""
        return field in self._columns and any(self.cells(field))

    def unread(self) -> list[str]:
        """The headings that match no field."""
        read = {position for position, _ in self._columns.values()}
        return [name for at, name in enumerate(self.header) if name and at not in read]

    def error(self, row: int, field: str, complaint: str) -> InputError:
        heading = self.header[self._columns[field][0]] if field in self._columns else field
        where = f"{self.label}, {self._row_name(self.rows[row].number)}, column {quoted(heading)}"
        return InputError(f"{where}: {complaint}")

    def cells(self, field: str) -> list[str]:
        """The column as it stands, all empty if the table lacks it."""
        if field not in self._columns:
            return [""] * len(self)
        position = self._columns[field][0]
        return [cells[position] if position < len(cells) else "" for _, cells in self.rows]

    def texts(self, field: str, *, required: bool = True) -> list[str]:
        texts = [as_text(cell) for cell in self.cells(field)]
        if required and "" in texts:
            raise self.error(texts.index(""), field, "it is empty. Fill it in or remove the row.")
        return texts

    def flags(self, field: str, *, default: bool = True) -> Mask:
        words = [squeeze(cell) for cell in self.cells(field)]
        for row, word in enumerate(words):
            if word and word not in _TRUE and word not in _FALSE:
                complaint = f"{quoted(word)} is neither true nor false. Write 1 or 0."
                raise self.error(row, field, complaint)
        return np.array([word in _TRUE if word else default for word in words], dtype=bool)

    def numbers(self, field: str, *, empty: float | None = None, nan_ok: bool = False) -> Floats:
        """Finite values in the field's unit. `empty` stands in for empty cells, if they may be.

        With `nan_ok`, words such as NaN and NA count as empty.
        """
        cells = self.cells(field)
        mark = self._decimal_mark(field, cells)
        factor = self._unit_factor(field)
        values = np.empty(len(cells))
        for row, cell in enumerate(cells):
            value = parse_number(cell, mark)
            if value is not None and math.isfinite(value * factor):
                values[row] = value * factor
            elif empty is not None and (not cell or (nan_ok and squeeze(cell) in _NO_VALUE)):
                values[row] = empty
            else:
                problem = f"{quoted(cell)} is not a finite number" if cell else "it is empty"
                raise self.error(row, field, f"{problem}. Write a plain number, such as 12.5.")
        return values

    def numbers_if_any(self, field: str) -> Floats:
        """Values of a column that may never be needed: NaN, not an error, for other text."""
        cells = self.cells(field)
        mark = self._decimal_mark(field, cells)
        return np.array([parse_number(cell, mark) for cell in cells], dtype=np.float64)

    def _unit_factor(self, field: str) -> float:
        units = self.fields[field].units
        position, unit = self._columns.get(field, (0, ""))
        if units is None or not unit:
            return 1.0
        for known, factor in units.items():
            if squeeze(known) == squeeze(unit):
                return factor
        raise InputError(
            f"{self.label}, column {quoted(self.header[position])}: cannot convert the unit "
            f"{quoted(unit)}. Give {field} in {next(iter(units))}, or remove the column."
        )

    def _decimal_mark(self, field: str, cells: list[str]) -> str:
        """Settle cells such as `1,234` by the rest of the column, or else of the table."""
        doubtful = [row for row, cell in enumerate(cells) if is_ambiguous(cell)]
        if not doubtful:
            return "."
        marks = decimal_marks(cells) or self._table_marks
        if len(marks) == 1:
            return next(iter(marks))
        # A point is taken at face value, except where semicolons hint at a decimal comma.
        if not marks and self._delimiter != ";":
            doubtful = [row for row in doubtful if "," in cells[row]]
            if not doubtful:
                return "."
        cell = cells[doubtful[0]]
        whole, fraction = cell.replace(",", "").replace(".", ""), cell.replace(",", ".")
        complaint = (
            f"{quoted(cell)} is ambiguous. Write {whole} or {fraction}0, whichever is meant."
        )
        raise self.error(doubtful[0], field, complaint)

    @cached_property
    def _table_marks(self) -> set[str]:
        numeric = [field for field in self._columns if not self.fields[field].text]
        return decimal_marks(cell for field in numeric for cell in self.cells(field))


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
        for row in sheet.rows(delimiter)
        if row.number > header.number and not row.is_comment and row.cells != header.cells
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
