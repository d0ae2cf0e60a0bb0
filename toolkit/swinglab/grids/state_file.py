"""State files: a row per node with its id, phase, frequency and, for machines, voltage."""

from collections.abc import Mapping

import numpy as np

from swinglab.grids.grid import Grid
from swinglab.grids.tables.fields import STATE_FIELDS
from swinglab.grids.tables.header import require_table
from swinglab.grids.tables.ids import NodeIndex, require_distinct
from swinglab.grids.tables.workbook import open_sheets
from swinglab.grids.wording import counted, examples
from swinglab.support.arrays import Floats
from swinglab.support.csv_text import write_csv
from swinglab.support.errors import InputError
from swinglab.support.files import PathLike

_REQUIRED = ("id", "phase", "frequency")


def read_state_columns(path: PathLike, grid: Grid) -> dict[str, Floats]:
    """`phase` (rad), `frequency` (rad/s) and, if the file has it, `voltage`, in node order."""
    table = require_table(open_sheets(path)[0], STATE_FIELDS, _REQUIRED)
    if len(table) != grid.size:
        listed = set(table.texts("id", required=False))
        missing = [node for node in grid.ids if node not in listed]
        surplus = sorted(listed.difference(grid.ids))
        lacking = f" It lacks {examples(missing)}." if missing else ""
        unknown = f" The grid has no {examples(surplus)}." if surplus else ""
        raise InputError(
            f"{path} has {counted(len(table), 'row')}, but the grid {grid.name} has {grid.size} "
            f"nodes.{lacking}{unknown} Give a state with one row for each node of this grid."
        )
    positions = NodeIndex(grid.ids, f"the grid {grid.name}").positions(table, "id")
    require_distinct(table, "id", grid.ids_at(positions))
    order = np.argsort(positions)
    names = ["phase", "frequency", *filter(table.has, ["voltage"])]
    return {name: table.numbers(name)[order] for name in names}


def write_state_columns(
    path: PathLike, grid: Grid, columns: Mapping[str, Floats], *, overwrite: bool = False
) -> None:
    """Write a file from which `read_state_columns` gets exactly these numbers."""
    rows = zip(grid.ids, *columns.values(), strict=True)
    write_csv(path, ["id", *columns], rows, overwrite=overwrite)
