"""Grids held in memory: networkx graphs, matrices and pandas frames."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse import issparse

from swinglab.grids.draft import Draft
from swinglab.grids.readers.graphs import read_graph
from swinglab.grids.readers.matrix import read_array
from swinglab.grids.readers.node_line_tables import LINE_ENDS, read_tables
from swinglab.grids.tables.fields import LINE_FIELDS, match_header
from swinglab.grids.tables.sheet import Row, cell_text
from swinglab.grids.tables.table import Table
from swinglab.grids.wording import counted, examples
from swinglab.support.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def read_object(source: Any) -> tuple[Draft, str]:
    """The draft, and a name for the grid."""
    if isinstance(source, np.ndarray | list | tuple) or issparse(source):
        return read_array(source, "The matrix"), "matrix"
    # Whoever holds a graph or a frame has imported its library, so others need not wait for it.
    if "networkx" in sys.modules and isinstance(source, sys.modules["networkx"].Graph):
        return read_graph(source), str(source.name or "graph")
    if "pandas" in sys.modules and isinstance(source, sys.modules["pandas"].DataFrame):
        return _read_frame(source, "The DataFrame"), "table"
    raise InputError(
        f"Cannot make a grid from a value of type {type(source).__name__}. Give a catalogue name, "
        "a path, a networkx graph, an adjacency matrix or a DataFrame of lines."
    )


def _read_frame(frame: pd.DataFrame, source: str) -> Draft:
    above, beside = ([str(cell_text(label)) for label in axis] for axis in frame.axes[::-1])
    if sorted(above) == sorted(beside):
        row_of = {node: row for row, node in enumerate(beside)}
        return _labelled_matrix(frame.iloc[[row_of[node] for node in above]], above, source)
    if set(LINE_ENDS) <= set(match_header(above, LINE_FIELDS)):
        values = frame.astype(object).where(frame.notna(), None).to_numpy()
        rows = [Row(at, [cell_text(value) for value in row]) for at, row in enumerate(values)]
        lines = Table(source, above, rows, LINE_FIELDS, row_name=lambda at: f"row {beside[at]}")
        return read_tables(source, None, lines)
    if beside == [str(row) for row in range(len(above))]:
        return _labelled_matrix(frame, above, source)
    raise InputError(
        f"{source} has {counted(len(beside), 'row')} and the columns {examples(above) or 'none'}. "
        "Give it the columns from and to, or the same node ids as its index and its columns."
    )


def _labelled_matrix(frame: pd.DataFrame, ids: list[str], source: str) -> Draft:
    """Empty entries are no lines, as in a spreadsheet: `pivot` leaves them so."""
    empty = frame.isna().to_numpy()
    draft = read_array(np.where(empty, 0, frame.to_numpy()), source, ids)
    draft.note_count("Read {} as no line.", empty.sum(), "empty entry", "empty entries")
    return draft
