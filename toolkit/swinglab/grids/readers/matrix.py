"""Adjacency matrices, as text or numpy arrays. Only their non-zero entries are kept."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array, issparse

from swinglab.grids.draft import MAX_LINES, Draft, require_size
from swinglab.grids.tables.fields import LINE_FIELDS
from swinglab.grids.tables.header import HEADER_SEARCH_ROWS
from swinglab.grids.tables.ids import NodeIndex, loose_id, plain_integer, require_distinct
from swinglab.grids.tables.numbers import parse_number
from swinglab.grids.tables.sheet import Row, Sheet, as_text
from swinglab.grids.tables.table import Table
from swinglab.grids.unread import Unread
from swinglab.support.arrays import Floats, Indices
from swinglab.support.errors import InputError

NPY_SIGNATURE = b"\x93NUMPY"
# A list of lines has at most this many unnamed columns: two ends and a weight.
LIST_COLUMNS = 3
# Mirrored entries may differ by this much, as after arithmetic in single precision.
_SYMMETRY_TOLERANCE = 1e-6


def read_npy(file: Path) -> Draft:
    try:
        matrix = np.load(file, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError, OSError, SyntaxError, TokenError) as error:
        raise InputError(
            f"{file} is damaged or holds Python objects, which are never loaded. "
            "Save a square array of numbers with numpy.save."
        ) from error
    return read_array(matrix, str(file))


def read_array(array: Any, source: str, ids: list[str] | None = None, first_id: int = 0) -> Draft:
    """A dense or sparse array, or nested lists. Without `ids`, the nodes count from `first_id`."""
    try:
        matrix: Any = array if issparse(array) else np.asarray(array)
        if matrix.dtype == object:
            matrix = np.array(matrix.tolist())
    except ValueError as error:
        raise InputError(f"{source} has rows of different lengths. Make it square.") from error
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
        raise InputError(
            f"{source} holds an array of shape {matrix.shape} and type {matrix.dtype}. "
            "Give a square adjacency matrix of real numbers."
        )
    size = matrix.shape[0]
    require_size(
        source, size, int(matrix.nnz if issparse(matrix) else np.count_nonzero(matrix)) // 2
    )
    if issparse(matrix):
        matrix = csr_array(matrix, dtype=np.float64, copy=True)
        matrix.sum_duplicates()
    entries = np.column_stack(matrix.nonzero()).astype(np.intp)
    values = np.array(matrix[tuple(entries.T)] if len(entries) else [], dtype=np.float64)
    return _draft(
        source,
        _numbered(size, first_id) if ids is None else _distinct(source, ids),
        entries,
        values,
    )


def _distinct(source: str, ids: list[str]) -> list[str]:
    if len(set(ids) - {""}) < len(ids):
        raise InputError(f"{source} repeats or omits a node id. Give each node its own.")
    return ids


def read_matrix(sheet: Sheet, delimiter: str) -> Draft | None:
    """The sheet as a matrix, bare or with ids above or also beside it. None if it is not one."""
    head = [row.cells for row in islice(sheet.data_rows(delimiter), HEADER_SEARCH_ROWS)]
    widest = max(map(len, head), default=0)
    count = sum(1 for _ in islice(sheet.data_rows(delimiter), widest + HEADER_SEARCH_ROWS))
    for top, cells in enumerate(head):
        size, below = len(cells), head[top + 1 :]
        ids = [plain_integer(as_text(cell)) for cell in cells]
        rows = islice(sheet.data_rows(delimiter), top + 1, None)
        beside = {loose_id(as_text(row[0])) for row in below}
        if is_made_up(ids[1:]) and all(map(str.isdecimal, beside)):  # R has V1 above row 1
            ids = [re.sub(r"\D", "", node) for node in ids]
        is_labelled = len(beside) == len(below) and beside <= set(map(loose_id, ids[1:]))
        if is_made_up(cells[1:]) and size <= LIST_COLUMNS + 1:  # or a short list with its index
            is_labelled &= all(_is_hollow(row, ids) for row in below)
        draft = None
        if count - top == size > 2 and not _numeric(cells[:1]) and is_labelled:
            draft = _from_rows(sheet, delimiter, ids[1:], rows, first_column=1)
        elif count - top == size + 1 > 3 and _is_heading(cells) and _is_matrix(below, size):
            draft = _from_rows(sheet, delimiter, [plain_integer(as_text(c)) for c in cells], rows)
        elif count - top == size and _is_matrix(head[top:], size):
            rows = islice(sheet.data_rows(delimiter), top, None)
            draft = _from_rows(sheet, delimiter, _numbered(size), rows)
        if draft is not None:
            draft.left_out += [Unread("title", " ".join(title)) for title in head[:top]]
            return draft
        if size > 1 and _numeric(cells):
            break
    return None


def is_made_up(headings: Sequence[str]) -> bool:
    """Whether these are what pandas (0, 1) or R (V1, V2) put above columns without names."""
    plain = [re.sub(r"^(V|X|Var|Column|col_?)(?=\d)", "", heading) for heading in headings]
    counted_from = (0,) if plain == list(headings) else (0, 1)
    return any(plain == _numbered(len(plain), first) for first in counted_from)


def _numbered(size: int, first: int = 0) -> list[str]:
    return [str(number) for number in range(first, first + size)]


def _numeric(cells: Iterable[str]) -> bool:
    return all(parse_number(cell) is not None for cell in cells)


def _is_heading(cells: list[str]) -> bool:
    """Names, or numbers that count the columns: other numbers are the entries of a row."""
    counting = _numbered(len(cells) + 1)
    return not _numeric(cells) or list(map(plain_integer, cells)) in (counting[:-1], counting[1:])


def _is_hollow(row: list[str], heading: list[str]) -> bool:
    """Whether a labelled row has nothing in its own column."""
    own = (cell for cell, node in zip(row[1:], heading[1:], strict=False) if node == row[0])
    return not any(map(parse_number, own))


def _is_matrix(rows: Sequence[list[str]], size: int) -> bool:
    """A square too small to tell from a list of lines must show a matrix's zero diagonal."""
    if size < 2 or not rows or len(rows[0]) != size or not _numeric(rows[0][:LIST_COLUMNS]):
        return False
    if size > LIST_COLUMNS:
        return True
    hollow = all(len(row) == size and parse_number(row[at]) == 0 for at, row in enumerate(rows))
    return hollow and (size > 2 or rows[0][1] == rows[1][0])


def _from_rows(
    sheet: Sheet, delimiter: str, ids: list[str], rows: Iterable[Row], first_column: int = 0
) -> Draft:
    _distinct(sheet.label, ids)
    zeros = {""}
    entries: list[tuple[int, int]] = []
    places: list[tuple[int, int]] = []
    cells: list[Row] = []
    labels: list[Row] = []
    for start, row in enumerate(rows):
        labels.append(Row(row.number, row.cells[:1]))
        values = row.cells[first_column:]
        # Beside ids, a spreadsheet may leave zeros blank.
        if len(values) > len(ids) or (len(values) < len(ids) and not first_column):
            raise InputError(
                f"{sheet.label}, row {row.number} has {len(values)} entries, but the matrix has "
                f"{len(ids)} rows. Make the matrix square."
            )
        zeros.update(cell for cell in set(values) - zeros if parse_number(cell) == 0)
        for end, cell in enumerate(values):
            if cell not in zeros:
                cells.append(Row(len(entries), [cell]))
                entries.append((start, end))
                places.append((row.number, first_column + end + 1))
        if len(entries) > 2 * MAX_LINES:
            require_size(sheet.label, len(ids), len(entries))
    table = Table(
        sheet.label,
        [""],
        cells,
        LINE_FIELDS,
        positions={"weight": 0},
        delimiter=delimiter,
        row_name=lambda entry: "row {}, column {}".format(*places[entry]),
    )
    pairs = np.array(entries, dtype=np.intp).reshape(-1, 2)
    if first_column:  # the rows may come in another order than the columns
        beside = Table(sheet.label, [""], labels, LINE_FIELDS, positions={"from": 0})
        order = NodeIndex(ids, "the first row").positions(beside, "from")
        require_distinct(beside, "from", [ids[position] for position in order])
        pairs[:, 0] = order[pairs[:, 0]]
    return _draft(sheet.label, ids, pairs, table.numbers("weight"))


def _draft(source: str, ids: list[str], entries: Indices, values: Floats) -> Draft:
    start, end = entries.T
    if (bad := np.flatnonzero(~np.isfinite(values) | ((values < 0) & (start != end)))).size:
        raise InputError(
            f"{source} has {values[bad[0]]:g} between nodes '{ids[start[bad[0]]]}' and "
            f"'{ids[end[bad[0]]]}'. Give an adjacency matrix, not a Laplacian: 0 for no line, "
            "and a finite weight above 0 for a line."
        )
    if (start < end).any() and (start > end).any():
        matrix = coo_array((values, (start, end)), shape=(len(ids), len(ids))).tocsr()
        uneven = abs(matrix - matrix.T) > _SYMMETRY_TOLERANCE * abs(matrix)
        if uneven.nnz:
            row, column = (index[0] for index in uneven.nonzero())
            raise InputError(
                f"{source} is not symmetric: it has {matrix[row, column]:g} from node "
                f"'{ids[row]}' to '{ids[column]}' and {matrix[column, row]:g} back. "
                "Make both the same, or give one triangle only."
            )
        entries, values = entries[start <= end], values[start <= end]
    draft = Draft(source, ids, entries, [], line_values={"weight": values})
    if ids:
        draft.notes.append(f"Read an adjacency matrix of the nodes '{ids[0]}' to '{ids[-1]}'.")
    return draft
