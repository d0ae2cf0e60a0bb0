"""The tables of a PyPSA folder: components and their time series."""

from collections.abc import Collection
from itertools import islice
from pathlib import Path

import numpy as np

from swinglab.grids.tables.fields import IN_SERVICE, Field
from swinglab.grids.tables.header import find_table, require_table
from swinglab.grids.tables.sheet import Sheet, as_text
from swinglab.grids.tables.table import Table
from swinglab.support.arrays import Floats
from swinglab.support.errors import InputError
from swinglab.support.text import read_text

_TEXT_COLUMNS = ("name", "bus", "bus0", "bus1", "carrier", "type")
_NUMBER_COLUMNS = ("v_nom", "x", "y", "s_nom", "length", "num_parallel", "p_nom", "p_set")
_FIELDS = {
    **{name: Field(name, text=True) for name in _TEXT_COLUMNS},
    **{name: Field(name.replace("_", "")) for name in (*_NUMBER_COLUMNS, "x_per_length")},
    "active": IN_SERVICE,
}
# Few, since a row of numbers could pass for a header of numbered units.
_SERIES_TITLE_ROWS = 4


def is_pypsa_folder(folder: Path) -> bool:
    """Whether the folder has PyPSA's columns, and more than a plain pair of tables would."""

    def has_columns(name: str, *columns: str) -> bool:
        file = folder / name
        return file.is_file() and find_table(_sheet(file), _FIELDS, columns) is not None

    companions = ("network.csv", "snapshots.csv", "generators.csv", "loads.csv")
    return (
        has_columns("buses.csv", "name")
        and (has_columns("lines.csv", "bus0", "bus1") or has_columns("transformers.csv", "bus0"))
        and (any((folder / n).exists() for n in companions) or has_columns("buses.csv", "v_nom"))
    )


def _sheet(file: Path) -> Sheet:
    return Sheet(str(file), read_text(file))


def read_component(folder: Path, name: str, *required: str) -> Table:
    """PyPSA writes no file for a component that the network lacks."""
    file = folder / f"{name}.csv"
    if not file.exists():
        return Table(str(file), [], [], _FIELDS)
    return require_table(_sheet(file), _FIELDS, required)


def set_points(file: Path, units: Table) -> Floats:
    """Shape (snapshots, units): a unit's time series where it has one, else its fixed p_set."""
    fixed = units.numbers("p_set", empty=0.0, nan_ok=True)
    if not file.exists():
        return fixed[np.newaxis]
    names = {name: position for position, name in enumerate(units.texts("name"))}
    series = _series_table(_sheet(file), names)
    points = np.tile(fixed, (max(len(series), 1), 1))
    for name in series.fields:
        points[: len(series), names[name]] = series.numbers(name, empty=0.0)
    return points


def _series_table(sheet: Sheet, names: Collection[str]) -> Table:
    """A column per unit after the snapshot's. The header is the first row that names a unit."""
    for delimiter in sheet.delimiters:
        rows = sheet.data_rows(delimiter)
        for header in islice(rows, _SERIES_TITLE_ROWS):
            headings = enumerate(map(as_text, header.cells))
            positions = {name: at for at, name in headings if at and name in names}
            if positions:
                fields = dict.fromkeys(positions, Field(""))
                return Table(
                    sheet.label,
                    header.cells,
                    list(rows),
                    fields,
                    positions=positions,
                    delimiter=delimiter,
                )
    raise InputError(
        f"{sheet.label} names none of the units in its first row. Export the network again."
    )
