"""Rows of text cells, from a delimited file or a worksheet."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from numbers import Integral, Real
from typing import NamedTuple

from swinglab.grids.tables.numbers import StoredNumber
from swinglab.grids.tables.quoting import has_row_names, quotation_mark, text_lines
from swinglab.support.csv_text import unprotect
from swinglab.support.errors import InputError

# Commas come late because they may be decimal marks, and spaces last because names hold them.
DELIMITERS = ("\t", ";", "|", ",", " ")
# Follows the last line, so it ends up in a cell only if a quotation mark was left open.
OPEN_QUOTE = "\x01"
_COMMENT = re.compile(r"[#%]+(\s|$)")
_ODD_SPACES = str.maketrans("\xa0\u202f", "  ", "\u200b\u200e\u200f\u2060")
_EXACT_INTEGERS = 2**53
# A cell may hold a line's whole course as text, which the default of 128 kB can cut short.
csv.field_size_limit(max(csv.field_size_limit(), 2**24))


class CellError(str):
    """A worksheet's cell that holds an error, or a formula without a value."""

    __slots__ = ()


class Row(NamedTuple):
    """A row without its trailing empty cells. `number` is the one an editor shows."""

    number: int
    cells: list[str]

    @property
    def is_comment(self) -> bool:
        return bool(_COMMENT.match(self.cells[0]))


@dataclass(frozen=True)
class Sheet:
    """Text still to be split, or a function that fetches a worksheet's cells."""

    label: str
    """Names the sheet in messages."""
    content: str | Callable[[], Sequence[Sequence[object]]]
    name: str = ""
    """A worksheet's name in its workbook."""
    _styles: dict[str, tuple[str, bool]] = field(default_factory=dict, compare=False, repr=False)

    @property
    def delimiters(self) -> list[str]:
        """The ways worth trying to split the content."""
        if not isinstance(self.content, str):
            return [""]
        # A table of one column has no delimiter, and its ids may hold spaces.
        return [mark for mark in DELIMITERS if mark in self.content or mark == ","]

    def rows(self, delimiter: str) -> Iterator[Row]:
        """The rows that are not blank."""
        for number, cells in self._split(delimiter):
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(number, cells)

    @property
    def is_blank(self) -> bool:
        return next(self.rows(self.delimiters[0]), None) is None

    def data_rows(self, delimiter: str) -> Iterator[Row]:
        return (row for row in self.rows(delimiter) if not row.is_comment)

    def _split(self, delimiter: str) -> Iterator[tuple[int, list[str]]]:
        if not isinstance(self.content, str):
            for number, values in enumerate(self.content(), 1):
                yield number, [cell_text(value) for value in values]
            return
        lines = text_lines(self.content)
        if delimiter == " ":
            lines = (line.replace("\t", " ").replace("\xa0", " ") for line in lines)
        if delimiter not in self._styles:
            self._styles[delimiter] = (
                quotation_mark(self.content, delimiter),
                has_row_names(self.content, delimiter),
            )
        mark, lacks_first_heading = self._styles[delimiter]
        reader = csv.reader(
            chain(lines, [OPEN_QUOTE]), delimiter=delimiter, quotechar=mark, skipinitialspace=True
        )
        number = 1
        try:
            for cells in reader:
                if number == 1 and lacks_first_heading:
                    cells.insert(0, "")
                if cells != [OPEN_QUOTE]:
                    yield number, [clean_text(cell) for cell in cells]
                number = reader.line_num + 1
        except csv.Error as error:
            raise InputError(
                f"{self.label}, row {number}: {error}. Look for a quotation mark left open."
            ) from error


def clean_text(text: str) -> str:
    """Text without stray spaces, and with one spelling for each accented letter."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_ODD_SPACES)
    return text.strip()


def cell_text(value: object) -> str:
    """A typed value as a cell. Whole numbers lose their `.0`, since they may be ids."""
    if isinstance(value, CellError):
        return value
    if isinstance(value, bool) or not isinstance(value, Real):
        return "" if value is None else clean_text(str(value))
    if isinstance(value, Integral):
        return StoredNumber(value)
    number = float(value)
    whole = number.is_integer() and abs(number) < _EXACT_INTEGERS
    return StoredNumber(int(number) if whole else repr(number))


def as_text(cell: str) -> str:
    """A cell read as an id or a name."""
    return clean_text(str(unprotect(cell)))
