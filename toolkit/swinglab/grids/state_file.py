"""State files: a row per node with its id, phase, frequency and any other variables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from swinglab.grids.grid import Grid
from swinglab.grids.tables.fields import STATE_FIELDS, squeeze
from swinglab.grids.tables.header import require_table
from swinglab.grids.tables.ids import NodeIndex, require_distinct
from swinglab.grids.tables.workbook import open_sheets
from swinglab.grids.wording import counted, examples
from swinglab.support.arrays import Floats
from swinglab.support.csv_text import write_csv
from swinglab.support.errors import InputError
from swinglab.support.files import PathLike

_REQUIRED = ("id", "phase", "frequency")


def read_state_columns(path: PathLike, grid: Grid, variables: Sequence[str]) -> dict[str, Floats]:
    """`phase` (rad), `frequency` (rad/s), and any `voltage` and other `variables` that it has."""
    own = [name for name in variables if name not in STATE_FIELDS]
    # A variable called `v` or `angle` means itself, and not the voltage or the phase.
    taken = set(map(squeeze, own)) - STATE_FIELDS.keys()
    fields = {
        name: replace(field, synonyms=" ".join(w for w in field.synonyms.split() if w not in taken))
        for name, field in STATE_FIELDS.items()
    }
    table = require_table(open_sheets(path)[0], fields, _REQUIRED)
    headings = [heading.strip() for heading in table.header]
    for name in own:
        alike = [h for h in headings if squeeze(h) == squeeze(name) and h not in variables]
        if found := [name] if name in headings else alike:
            table = table.with_field(name, headings.index(found[0]))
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
    names = ["phase", "frequency", *filter(table.has, ["voltage", *own])]
    return {name: table.numbers(name)[order] for name in names}


def write_state_columns(
    path: PathLike, grid: Grid, columns: Mapping[str, Floats], *, overwrite: bool = False
) -> None:
    """Write a file from which `read_state_columns` gets exactly these numbers."""
    rows = zip(grid.ids, *columns.values(), strict=True)
    write_csv(path, ["id", *columns], rows, overwrite=overwrite)
