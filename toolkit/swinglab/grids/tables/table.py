"""A table whose columns are known by field, and whose messages name the file, row and column."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from copy import copy
from functools import cached_property

import numpy as np

from swinglab.grids.tables.fields import Field, Fields, match_header, squeeze
from swinglab.grids.tables.numbers import decimal_marks, is_ambiguous, parse_number
from swinglab.grids.tables.sheet import OPEN_QUOTE, CellError, Row, as_text
from swinglab.grids.unread import Unread, power_under, sounds_like_power
from swinglab.grids.wording import counted, examples, quoted
from swinglab.support.arrays import Floats, Mask
from swinglab.support.errors import InputError

_TRUE = {
    "1", "10", "true", "yes", "y", "on", "closed", "active", "inservice", "wahr", "ja",
    "operating", "operational", "inoperation", "online",
}  # fmt: skip
_FALSE = {
    "0", "00", "false", "no", "n", "off", "open", "inactive", "outofservice", "falsch", "nein",
    "shutdown", "retired", "decommissioned", "offline",
}  # fmt: skip
NO_VALUE = frozenset({"", "-", "na", "n/a", "<na>", "nan", "none", "null"})
_BRANCH_ROLES = ("line", "transformer")


class Table:
    """Columns are found by their headings, unless `positions` says where each field stands.

    The table remembers which columns were read. `titles` are the rows passed over above it.
    """

    def __init__(
        self,
        label: str,
        header: Sequence[str],
        rows: Sequence[Row],
        fields: Fields,
        *,
        positions: Mapping[str, int] | None = None,
        delimiter: str = "",
        row_name: Callable[[int], str] = "row {}".format,
        titles: Sequence[Row] = (),
    ) -> None:
        self.label, self.header, self.rows, self.fields = label, header, rows, fields
        self._delimiter, self._row_name = delimiter, row_name
        self.titles, self._role = titles, ""
        self._is_positional = positions is not None  # then a heading such as P means nothing
        self._read: set[int] = set()
        if positions is None:
            self._columns = _named_columns(label, header, fields)
        else:
            self._columns = {field: (position, "") for field, position in positions.items()}
        if rows and "".join(rows[-1].cells).endswith(OPEN_QUOTE):
            raise InputError(
                f"{label}, {row_name(rows[-1].number)} opens a quotation mark that never closes. "
                "Close or remove it."
            )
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
        return field in self._columns and any(self.peek(field))

    def named(self, role: str) -> "Table":
        """Say what the rows are, such as `node`, for the report."""
        self._role = role
        return self

    def with_field(
        self, name: str, position: int, field: Field | None = None, unit: str = ""
    ) -> "Table":
        """The same table, with this field read from that column."""
        table = copy(self)
        table.fields = {name: field or Field(""), **self.fields}
        table._columns = {**self._columns, name: (position, unit)}
        return table

    def unmatched(self) -> list[str]:
        """The headings that match no field."""
        matched = {position for position, _ in self._columns.values()}
        return [name for at, name in enumerate(self.header) if name and at not in matched]

    def unread_positions(self) -> list[int]:
        """The columns that hold something and were never asked for."""
        positions = (at for at in range(len(self.header)) if at not in self._read)
        return [at for at in positions if any(self._column(at))]

    def unread(self) -> Iterator[Unread]:
        for position in self.unread_positions():
            heading = as_text(self.header[position])
            kind = f"{self._role} column".strip()
            if heading:
                yield Unread(kind, heading, mw=self.power_in(position))
            else:
                yield Unread(f"unnamed {kind}", f"column {position + 1}")
        if self.titles:
            texts = [" ".join(row.cells) for row in self.titles]
            # Rows of several cells, above a row with a number, are another table and no title.
            is_table = any(parse_number(cell) is not None for cell in self.titles[-1].cells[1:])
            seems_power = is_table and any(
                sounds_like_power(cell) for row in self.titles[:-1] for cell in row.cells
            )
            size = f"{counted(len(texts), 'row')} above the {self._role} table".replace("  ", " ")
            yield Unread("title", texts[0], size, seems_power=seems_power)

    def power_in(self, position: int) -> Floats | None:
        """The column in MW, if it looks like power at a node."""
        heading = self.header[position]
        if self._role in _BRANCH_ROLES or self._is_positional or not sounds_like_power(heading):
            return None
        cells = self._column(position)
        mark = min(decimal_marks(cells), default=".")
        return power_under(heading, np.array([parse_number(c, mark) for c in cells], dtype=float))

    def is_mostly_numbers(self, position: int) -> bool:
        filled = [cell for cell in self._column(position) if cell.lower() not in NO_VALUE]
        return 0 < len(filled) <= 2 * sum(parse_number(cell) is not None for cell in filled)

    def heading(self, field: str) -> str:
        return self.header[self._columns[field][0]] if field in self._columns else field

    def unit(self, field: str) -> str:
        """As the heading gives it, without case or punctuation; empty if it gives none."""
        return squeeze(self._columns[field][1])

    def error(self, row: int, field: str, complaint: str) -> InputError:
        heading = self.heading(field)
        column = f", column {quoted(heading)}" if heading else ""
        place = self._row_name(self.rows[row].number)
        return InputError(f"{self.label}, {place}{column}: {complaint}")

    def cells(self, field: str) -> list[str]:
        """The column as it stands, all empty if the table lacks it."""
        if field in self._columns:
            self._read.add(self._columns[field][0])
        return self.peek(field)

    def peek(self, field: str) -> list[str]:
        """As `cells`, but the column does not count as read."""
        if field not in self._columns:
            return [""] * len(self)
        return self._column(self._columns[field][0])

    def _column(self, position: int) -> list[str]:
        return [cells[position] if position < len(cells) else "" for _, cells in self.rows]

    def texts(self, field: str, *, required: bool = True) -> list[str]:
        cells = self.cells(field)
        for row, cell in enumerate(cells if required else ()):
            if isinstance(cell, CellError):
                raise self.error(row, field, _broken(cell))
        texts = [as_text(cell) for cell in cells]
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

    def numbers(
        self, field: str, *, empty: float | None = None, gaps: Collection[str] = ("",)
    ) -> Floats:
        """Finite values in the field's unit. `empty` stands in for empty cells, if they may be.

        `gaps` are the cells, in lower case, that count as empty.
        """
        cells = self.cells(field)
        mark = self._decimal_mark(field, cells)
        factor = self._unit_factor(field)
        values = np.empty(len(cells))
        for row, cell in enumerate(cells):
            value = parse_number(cell, mark)
            if value is not None and math.isfinite(value * factor):
                values[row] = value * factor
            elif empty is not None and cell.lower() in gaps:
                values[row] = empty
            elif isinstance(cell, CellError):
                raise self.error(row, field, _broken(cell))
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
        if not units or not unit:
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
        numeric = [at for name, (at, _) in self._columns.items() if not self.fields[name].text]
        return decimal_marks(cell for position in numeric for cell in self._column(position))


def _broken(cell: CellError) -> str:
    if cell.startswith("="):
        return (
            f"the formula {quoted(cell)} has no stored value. Open the workbook in a spreadsheet "
            "program, let it calculate, and save it."
        )
    return f"it holds the error {quoted(cell)}. Correct the formula, or write the value."


def _named_columns(label: str, header: Sequence[str], fields: Fields) -> dict[str, tuple[int, str]]:
    found = match_header(header, fields)
    for field, columns in found.items():
        # Of `x` and `x_pu`, only the second compares lines across voltage levels.
        per_unit = [column for column in columns if squeeze(column[1]) == "pu"]
        if fields[field].units is None and len(per_unit) == 1:
            found[field] = per_unit
        elif len(columns) > 1:
            names = examples(header[position] for position, _ in columns)
            raise InputError(f"{label} has several columns for {field}: {names}. Keep one.")
    return {field: columns[0] for field, columns in found.items()}
