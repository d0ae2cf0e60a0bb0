"""The files and sheets that lie beside those read."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from swinglab.grids.readers.table_roles import SIDE_ROLES, main_role, rest_of
from swinglab.grids.tables.header import guess_delimiter
from swinglab.grids.tables.sheet import Sheet
from swinglab.grids.tables.table import Table
from swinglab.grids.tables.workbook import TABLE_SUFFIXES, open_sheets
from swinglab.grids.unread import Parts, Unread, sounds_like_power
from swinglab.grids.wording import counted, quoted
from swinglab.support.errors import InputError
from swinglab.support.progress import muted

_DATA_SUFFIXES = (*TABLE_SUFFIXES, ".npy", ".mat", ".vec", ".parquet")
# swinglab's own results lie beside a grid all the time.
_RESULT_SUFFIXES = (".nc", ".partial")
# So do the tables that it exports, whose megawatts are those of an earlier run.
_RESULT_HEADINGS = {
    "mean_frequency", "final_phase", "controlled", "solitary", "slip_time", "stability_low",
    "unlocked_count", "coupling_mw", "peak_power_mw",
}  # fmt: skip
# Larger files, and those beyond the first few, are named without a look inside.
_MOST_BYTES = 2_000_000
_MOST_OPENED = 30


def list_folder(folder: Path) -> list[Path]:
    """Without hidden files and the lock files of spreadsheet programs."""
    try:
        return sorted(file for file in folder.iterdir() if not file.name.startswith((".", "~$")))
    except OSError as error:
        raise InputError(
            f"Cannot list {folder}: {error.strerror}. Check its permissions."
        ) from error


def neighbours(path: Path, read: Collection[Path], nodes: int) -> Parts[Path]:
    """All else in a folder. Beside a file, its namesakes and whatever may be its nodes' power."""
    shared = ""
    if path.is_dir():
        files = list_folder(path)
    else:
        files, shared = [], main_role(path.stem)[1]
        with suppress(InputError):  # the file can be read all the same
            beside = list_folder(path.parent)
            files = [f for f in beside if _belongs(f, shared) or _is_power_of(f, path, nodes)]
    files = [f for f in files if f != path and f not in read and f.suffix not in _RESULT_SUFFIXES]
    opened = set([file for file in files if file.suffix.lower() in TABLE_SUFFIXES][:_MOST_OPENED])
    roles = {main_role(file.stem) for file in opened}

    def describe(name: str, file: Path) -> Unread:
        own_name = _spaced(file.stem).replace(_spaced(shared), " ", 1)
        seems_power = file.suffix.lower() in _DATA_SUFFIXES and sounds_like_power(own_name)
        item = Unread("folder" if file.is_dir() else "file", name, seems_power=seems_power)
        role, rest = main_role(file.stem)
        if role and {("nodes", rest), ("lines", rest)} <= roles:  # the two are another grid
            return replace(item, seems_power=False)
        with suppress(InputError, OSError), muted():
            if file in opened and file.stat().st_size <= _MOST_BYTES:
                return _looked_into(item, open_sheets(file)[0])
        return item

    return Parts({file.name: file for file in files}, describe)


def _spaced(name: str) -> str:
    return " {} ".format(re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", name).casefold().strip())


def _belongs(file: Path, shared: str) -> bool:
    is_plain_side_table = any(rest_of(file.stem, role) == "" for role in SIDE_ROLES)
    if not shared or is_plain_side_table:  # `loads.csv` could belong to any grid beside it
        return file.suffix.lower() in _DATA_SUFFIXES
    return _spaced(shared) in _spaced(file.stem) and not file.is_dir()


def _is_power_of(file: Path, grid: Path, nodes: int) -> bool:
    """Such as `P.txt` beside `A.txt`, or `uk_power.npy` beside `uk_adjacency.npy`."""
    own = [word for word in _spaced(file.stem).split() if word not in _spaced(grid.stem).split()]
    if file.suffix.lower() not in _DATA_SUFFIXES or not own or not all(map(sounds_like_power, own)):
        return False
    if file.suffix.lower() not in TABLE_SUFFIXES:
        return True
    # A well-known list of lines is called `power` too, but has no row or cell for each node.
    with suppress(InputError), muted():
        sheet = open_sheets(file)[0]
        rows = list(islice(sheet.data_rows(guess_delimiter(sheet)), nodes + 2))
        return len(rows) - nodes in (0, 1) or [len(row.cells) for row in rows[-1:]] == [nodes]
    return False


def describe_sheet(name: str, sheet: Sheet, kind: str = "sheet") -> Unread | None:
    item = Unread(kind, name, seems_power=sounds_like_power(name))
    try:
        return None if sheet.is_blank else _looked_into(item, sheet)
    except InputError:
        return item


def _looked_into(item: Unread, sheet: Sheet) -> Unread:
    """Add the number of rows, and the MW in the first column that looks like power."""
    delimiter = guess_delimiter(sheet)
    rows = list(sheet.data_rows(delimiter))
    width = max((len(row.cells) for row in rows), default=0)
    top = next((at for at, row in enumerate(rows[:10]) if len(row.cells) == width), None)
    if top is None:
        return item
    if _RESULT_HEADINGS.intersection(rows[top].cells):
        return replace(item, seems_power=False)
    table = Table(sheet.label, rows[top].cells, rows[top + 1 :], {})
    for column in table.unread():
        if column.is_power:
            size = f"{counted(len(table), 'row')} of {quoted(column.name)}"
            return replace(item, size=size, mw=column.mw)
    return item
