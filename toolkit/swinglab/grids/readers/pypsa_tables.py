"""The tables of a PyPSA folder: components and their time series."""

from collections.abc import Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from swinglab.grids.tables.fields import IN_SERVICE, Field
from swinglab.grids.tables.header import find_table, require_table
from swinglab.grids.tables.ids import loose_id
from swinglab.grids.tables.sheet import Sheet, as_text
from swinglab.grids.tables.table import Table
from swinglab.grids.wording import examples
from swinglab.support.arrays import Floats
from swinglab.support.errors import InputError
from swinglab.support.progress import notice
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
_SNAPSHOT_COLUMNS = ("name", "snapshot", "period", "timestep")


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
    names = units.texts("name")
    series = _series_table(_sheet(file), names)
    points = np.tile(fixed, (max(len(series), 1), 1))
    for position, name in enumerate(names):
        if series.has(name):
            points[:, position] = series.numbers(name)
    return points


def _series_table(sheet: Sheet, names: Sequence[str]) -> Table:
    """A column per unit beside the snapshot's. The header is the first row that names a unit."""
    known = {loose_id(name): name for name in names} | {name: name for name in names}
    for delimiter in sheet.delimiters:
        rows = sheet.data_rows(delimiter)
        for header in islice(rows, _SERIES_TITLE_ROWS):
            units = [known.get(as_text(c)) or known.get(loose_id(c)) for c in header.cells]
            positions = {name: at for at, name in enumerate(units) if name}
            if positions:
                fields = dict.fromkeys(positions, Field(""))
                table = Table(
                    sheet.label,
                    header.cells,
                    list(rows),
                    fields,
                    positions=positions,
                    delimiter=delimiter,
                )
                if unknown := [n for n in table.unread() if n.lower() not in _SNAPSHOT_COLUMNS]:
                    notice(f"{sheet.label}: left out {examples(unknown)}, which name no unit.")
                return table
    raise InputError(
        f"{sheet.label} names none of the units in its first row. Export the network again."
    )
