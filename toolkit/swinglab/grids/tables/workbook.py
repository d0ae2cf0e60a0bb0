"""Open a file of tables: a workbook or delimited text, told apart by content."""

import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

from swinglab.grids.tables.cell_errors import column_number, mark_errors
from swinglab.grids.tables.sheet import Sheet
from swinglab.support.errors import InputError
from swinglab.support.files import PathLike
from swinglab.support.text import MAX_FILE_MB, read_text, require_file

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".csvdata", ".xlsx", ".xlsm", ".xls", ".ods")
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGE = (zipfile.BadZipFile, zlib.error, ParseError, LookupError, RuntimeError, OSError)
# A sheet's XML is some four times as long as the same table in CSV.
MAX_UNPACKED_MB = 4 * MAX_FILE_MB
# The reader holds the whole rectangle up to the last filled cell, at some 50 bytes a cell.
MAX_CELLS = 20_000_000
_DECLARED_CORNER = re.compile(rb'<dimension ref="(?:\w+:)?([A-Z]+)(\d+)"')
_FILLED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')


def starts_with(file: Path, *signatures: bytes) -> bool:
    with require_file(file).open("rb") as stream:
        return stream.read(max(map(len, signatures))).startswith(signatures)


def is_workbook(file: Path) -> bool:
    return starts_with(file, _ZIP, _OLD_EXCEL)


def open_sheets(path: PathLike) -> list[Sheet]:
    """A workbook's sheets, each read on first use, or a text file as a single sheet."""
    file = Path(path)
    if not is_workbook(file):
        return [Sheet(str(file), read_text(file))]
    from python_calamine import CalamineWorkbook

    with _reading(file), file.open("rb") as stream:
        if starts_with(file, _ZIP):
            _require_moderate_size(file)
        workbook = CalamineWorkbook.from_filelike(stream)

    def cells(name: str) -> Sequence[Sequence[object]]:
        with _reading(file):
            rows: list[list[Any]] = workbook.get_sheet_by_name(name).to_python(
                skip_empty_area=False
            )
            mark_errors(file, name, rows, MAX_CELLS)
            return rows

    return [
        Sheet(f"{file}, sheet '{name}'", cache(partial(cells, name)), name)
        for name in workbook.sheet_names
    ]


@contextmanager
def _reading(file: Path) -> Iterator[None]:
    from python_calamine import CalamineError

    try:
        yield
    except (CalamineError, *_DAMAGE) as error:
        raise InputError(
            f"Cannot read {file} as a workbook ({error}). Unpack it if it is an archive; "
            "otherwise save it again as .xlsx, without a password."
        ) from error


def _require_moderate_size(file: Path) -> None:
    with zipfile.ZipFile(file) as archive:
        unpacked_mb = sum(member.file_size for member in archive.infolist()) / 1e6
        if unpacked_mb > MAX_UNPACKED_MB:
            raise InputError(
                f"{file} unpacks to {unpacked_mb:.0f} MB, and the limit is {MAX_UNPACKED_MB} MB. "
                "Save its nodes and lines as CSV."
            )
        for member in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", member):
                xml = archive.read(member)
                # The declared corner is quick to find, but counts cells that are only formatted.
                declared = _DECLARED_CORNER.search(xml)
                if declared and _area([(declared[1], declared[2])]) <= MAX_CELLS:
                    continue
                if _area(_FILLED_CELL.findall(xml)) > MAX_CELLS:
                    raise InputError(
                        f"A sheet of {file} spans more than {MAX_CELLS:,} cells. Delete stray "
                        "cells far from the table, or save its nodes and lines as CSV."
                    )


def _area(cells: Sequence[tuple[bytes, bytes]]) -> int:
    columns = (column_number(letters.decode()) for letters in {letters for letters, _ in cells})
    return max(columns, default=0) * max((int(row) for _, row in cells), default=0)
