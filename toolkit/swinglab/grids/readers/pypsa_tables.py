"""The tables of a PyPSA network, from a folder or a workbook: components and their time series."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from swinglab.grids.readers.neighbours import describe_sheet, list_folder
from swinglab.grids.tables.fields import IN_SERVICE, Field
from swinglab.grids.tables.header import find_table, require_table
from swinglab.grids.tables.ids import loose_id
from swinglab.grids.tables.sheet import Sheet, as_text
from swinglab.grids.tables.table import NO_VALUE, Table
from swinglab.grids.unread import Parts, Unread
from swinglab.support.arrays import Floats
from swinglab.support.errors import InputError
from swinglab.support.progress import muted
from swinglab.support.text import read_text

Series = dict[str, Floats]
"""By the unit's name, its value at each snapshot. NaN where it has none."""

LINK_PORTS = range(5)
_TEXT_COLUMNS = ("name", "bus", "carrier", "type", "control", *(f"bus{n}" for n in LINK_PORTS))
_NUMBER_COLUMNS = (
    "v_nom", "x", "y", "g", "s_nom", "s_nom_opt", "length", "num_parallel", "p_nom", "p_nom_opt",
    "p_set", "sign", "r", "r_per_length", "x_per_length", "vsc", "vscr", "efficiency",
    *(f"efficiency{port}" for port in LINK_PORTS[2:]),
)  # fmt: skip
# PyPSA's headings have no units, and its `x_pu` is another column than `x`.
_FIELDS = {
    **{name: Field(name, text=True) for name in _TEXT_COLUMNS},
    **{name: Field(name.replace("_", ""), {}) for name in _NUMBER_COLUMNS},
    "active": IN_SERVICE,
}
# Few, since a row of numbers could pass for a header of numbered units.
_SERIES_TITLE_ROWS = 4
_SNAPSHOT_COLUMNS = ("name", "snapshot", "period", "timestep")


class Network:
    """Tables are named as their files are: `loads`, and `loads-p_set` for a time series."""

    def __init__(
        self,
        source: str,
        components: Mapping[str, Sheet | Path],
        series: Mapping[str, Sheet | Path | Callable[[], Series]],
        others: Sequence[Unread] = (),
        files: Sequence[Path] = (),
    ) -> None:
        self.source, self.files, self._others = source, files, list(others)
        self._components = Parts(components, _describe)
        self._series = Parts(series, lambda name, _: Unread("time-varying table", name))
        self._tables: dict[str, Table] = {}
        self._points: dict[str, Floats] = {}

    def component(self, name: str, *required: str) -> Table:
        """PyPSA writes no table for a component that the network lacks."""
        if name not in self._tables:
            if name in self._components:
                table = require_table(_sheet(self._components.take(name)), _FIELDS, required)
            else:
                table = Table(f"{self.source}, {name}", [], [], _FIELDS)
            self._tables[name] = table.named(
                "bus" if name == "buses" else name.removesuffix("s").replace("_", " ")
            )
        return self._tables[name]

    def has_series(self, component: str, attribute: str) -> bool:
        return f"{component}-{attribute}" in self._series

    def values(self, component: str, attribute: str, default: float = 0.0) -> Floats:
        """Shape (snapshots or 1, units): a unit's time series if it has one, else its fixed value.

        A gap in a series is NaN.
        """
        key = f"{component}-{attribute}"
        if key not in self._points:
            self._points[key] = self._read(key, self._tables[component], attribute, default)
        return self._points[key]

    def _read(self, key: str, units: Table, attribute: str, default: float) -> Floats:
        fixed = np.full(len(units), default)
        if attribute in _FIELDS:
            fixed = units.numbers(attribute, empty=default, gaps=NO_VALUE)
        if key not in self._series or not len(units):
            return fixed[np.newaxis]
        names, stored = units.texts("name"), self._series.take(key)
        series = stored() if callable(stored) else self._from_sheet(key, _sheet(stored), names)
        points = np.tile(fixed, (max([1, *map(len, series.values())]), 1))
        positions = {name: position for position, name in enumerate(names)}
        for name, values in series.items():
            if name not in positions:
                self._others.append(Unread(f"{key} column", name))
            elif not np.isnan(values).all():
                points[:, positions[name]] = values
        return points

    def _from_sheet(self, key: str, sheet: Sheet, names: Sequence[str]) -> Series:
        table = _series_table(sheet, names)
        unknown = (n for n in table.unmatched() if n.lower() not in _SNAPSHOT_COLUMNS)
        self._others += [Unread(f"{key} column", name) for name in unknown]
        return {name: table.numbers(name, empty=np.nan, gaps=NO_VALUE) for name in table.fields}

    def unread(self) -> Iterator[Unread]:
        yield from self._components.unread()
        yield from self._series.unread()
        for table in self._tables.values():
            yield from table.unread()
        yield from self._others


def is_pypsa_folder(folder: Path) -> bool:
    """Whether the folder has PyPSA's columns, and more than a plain pair of tables would."""

    def has_columns(name: str, *columns: str) -> bool:
        file = folder / name
        return file.is_file() and find_table(_sheet(file), _FIELDS, columns) is not None

    def has_units(name: str) -> bool:
        return has_columns(name, "name", "bus")

    return (
        has_columns("buses.csv", "name")
        and (has_columns("lines.csv", "bus0", "bus1") or has_columns("transformers.csv", "bus0"))
        and (
            any((folder / name).exists() for name in ("network.csv", "snapshots.csv"))
            or any(map(has_units, ("generators.csv", "loads.csv")))
            or has_columns("buses.csv", "v_nom")
        )
    )


def is_pypsa_workbook(sheets: Sequence[Sheet]) -> bool:
    return {"network", "snapshots", "buses"} <= {sheet.name for sheet in sheets}


def network_in_folder(folder: Path) -> Network:
    files = [file for file in list_folder(folder) if file.suffix == ".csv" and file.is_file()]
    components = {file.stem: file for file in files if "-" not in file.stem}
    series = {file.stem: file for file in files if "-" in file.stem}
    return Network(str(folder), components, series, files=files)


def network_in_workbook(file: Path, sheets: Sequence[Sheet]) -> Network:
    components = {sheet.name: sheet for sheet in sheets if "-" not in sheet.name}
    return Network(str(file), components, {s.name: s for s in sheets if "-" in s.name})


def _sheet(stored: Sheet | Path) -> Sheet:
    """Files are read only when needed: a solved network has many large ones."""
    return stored if isinstance(stored, Sheet) else Sheet(str(stored), read_text(stored))


def _describe(name: str, stored: Sheet | Path) -> Unread | None:
    if name == "snapshots":  # its column `generators` holds weights, and no power
        return Unread("table", name)
    try:
        with muted():
            return describe_sheet(name, _sheet(stored), "table")
    except InputError:
        return Unread("table", name)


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
