"""Errors and formulas without a value in a worksheet, which calamine gives as empty cells."""

import re
import zipfile
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from swinglab.grids.tables.sheet import CellError
from swinglab.support.progress import notice

# The row and the column, both from 0, and what stands there.
Fault = tuple[int, int, str]

_XLSX_SUSPECT = re.compile(rb"""t=["']e["']|<(\w+:)?f[ >/]""")
_TO_BE_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


def mark_errors(file: Path, sheet: str, rows: list[list[Any]], most_cells: int) -> None:
    """Put a `CellError` wherever the sheet has one."""
    for row, column, text in _faults(file, sheet):
        if (row + 1) * (column + 1) <= most_cells:  # further out, it is in no table
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = CellError(text)


def column_number(letters: str) -> int:
    """1 for A, and 27 for AA."""
    return sum((ord(letter) - ord("@")) * 26**at for at, letter in enumerate(reversed(letters)))


def _faults(file: Path, sheet: str) -> list[Fault]:
    if zipfile.is_zipfile(file):
        with zipfile.ZipFile(file) as archive:
            if "xl/workbook.xml" in archive.namelist():
                return _xlsx_faults(archive, sheet)
            if "content.xml" in archive.namelist():
                return list(_ods_faults(archive.read("content.xml"), sheet))
    notice(f"In {file}, sheet '{sheet}', any errors look like empty cells. Prefer .xlsx.")
    return []


def _plain(element: ElementTree.Element) -> dict[str, str]:
    """The attributes without their namespaces."""
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _xlsx_faults(archive: zipfile.ZipFile, sheet: str) -> list[Fault]:
    book = archive.read("xl/workbook.xml")
    sheets = map(_plain, ElementTree.fromstring(book).iterfind(".//{*}sheet"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    target = targets[{entry["name"]: entry["id"] for entry in sheets}[sheet]]
    xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    if not _XLSX_SUSPECT.search(xml):
        return []
    faults, zeros, has_results = [], [], False
    for row, column, cell in _xlsx_cells(xml):
        value, formula = cell.findtext("{*}v"), cell.findtext("{*}f")
        if cell.get("t") == "e":
            faults.append((row, column, value or "#ERROR"))
        elif formula is None:
            continue
        elif not value and cell.get("t") not in ("str", "inlineStr"):
            faults.append((row, column, f"={formula}"))
        elif value == "0":
            zeros.append((row, column, f"={formula}"))
        else:
            has_results = True
    # XlsxWriter, and so pandas, stores 0 for every formula and asks the reader to calculate them.
    return faults + zeros if _TO_BE_CALCULATED.search(book) and not has_results else faults


def _xlsx_cells(xml: bytes) -> Iterator[tuple[int, int, ElementTree.Element]]:
    row = 0
    for _, element in ElementTree.iterparse(BytesIO(xml)):
        if element.tag.rpartition("}")[2] == "row":
            row, column = int(element.get("r", row + 1)), 0
            for cell in element.iterfind("{*}c"):
                column = column_number(cell.get("r", "").rstrip("0123456789")) or column + 1
                yield row - 1, column - 1, cell
            element.clear()


def _ods_faults(xml: bytes, sheet: str) -> Iterator[Fault]:
    if b":formula=" not in xml:
        return
    tables = ElementTree.fromstring(xml).iterfind(".//{*}table")
    row = 0
    for element in {_plain(t).get("name"): t for t in tables}[sheet].iterfind(".//{*}table-row"):
        column = 0
        for cell in element:
            facts = _plain(cell)
            if "formula" in facts:
                shown = "".join(cell.itertext()).strip()
                if facts.get("value-type") == "error" or re.match(r"#[A-Z]|Err:\d", shown):
                    yield row, column, shown or "#ERROR"
                elif "value-type" not in facts and not len(cell):
                    yield row, column, "=" + facts["formula"].partition("=")[2]
            column += int(facts.get("number-columns-repeated", 1))
        row += int(_plain(element).get("number-rows-repeated", 1))
