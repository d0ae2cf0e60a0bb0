"""Habits of quoting that the csv module cannot find out by itself."""

import csv
import re
from collections.abc import Iterator

_LINE = re.compile(r".*\n|.+")


def text_lines(text: str) -> Iterator[str]:
    return (line[0] for line in _LINE.finditer(text))  # StringIO would copy it all


def quotation_mark(text: str, delimiter: str) -> str:
    """`'` if it wraps every heading or each row's first cell, or makes ragged rows even."""
    if "'" not in text:
        return '"'
    gap = re.escape(delimiter)
    if re.match(rf"'[^'\n]*'({gap} *'[^'\n]*')+ *\n", text):
        return "'"
    _, _, body = text.strip().partition("\n")
    if body and not re.search(rf"^(?!'[^'\n]*'{gap})", body, re.MULTILINE):
        return "'"
    if not re.search(rf"(?<![^{gap} \n])'[^'\n{gap}]*{gap}[^'\n]*'", text):
        return '"'
    try:
        return min("\"'", key=lambda mark: len(set(_widths(text, delimiter, mark))))
    except csv.Error:
        return '"'


def has_row_names(text: str, delimiter: str) -> bool:
    """R's write.table starts each row with its quoted number, and gives that column no heading."""
    if not re.match(rf'"[^\n]*"\n"\d+"{re.escape(delimiter)}', text):
        return False
    try:
        header, *rows = _widths(text, delimiter, '"')
    except csv.Error:
        return False
    return set(rows) == {header + 1}


def _widths(text: str, delimiter: str, mark: str) -> Iterator[int]:
    rows = csv.reader(text_lines(text), delimiter=delimiter, quotechar=mark, skipinitialspace=True)
    return map(len, filter(None, rows))
