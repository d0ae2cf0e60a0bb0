"""PyPSA's netCDF, opened by xarray: a variable per column, and one per time series."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from swinglab.grids.readers.pypsa_tables import Network, Series
from swinglab.grids.tables.sheet import Sheet, cell_text
from swinglab.grids.tables.workbook import MAX_CELLS, starts_with
from swinglab.grids.unread import Unread
from swinglab.support.errors import InputError
from swinglab.support.files import PathLike

if TYPE_CHECKING:
    import xarray as xr


@contextmanager
def _opened(file: Path) -> Iterator[xr.Dataset]:
    import xarray as xr

    engine = "scipy" if starts_with(file, b"CDF") else "h5netcdf"
    try:
        with xr.open_dataset(file, engine=engine, decode_times=False) as dataset:
            yield dataset
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, RuntimeError, AttributeError) as error:
        reason = " ".join(str(error).split())[:200]
        raise InputError(f"Cannot read {file} as netCDF ({reason}). Export it again.") from error


def is_pypsa_netcdf(path: PathLike) -> bool:
    """Tells a PyPSA network from one of swinglab's results, which have the same suffix."""
    try:
        with _opened(Path(path)) as dataset:
            return "buses_i" in dataset.dims
    except InputError:
        return False


def network_in_netcdf(file: Path) -> Network:
    with _opened(file) as dataset:
        if "buses_i" not in dataset.dims:
            raise InputError(
                f"{file} is no PyPSA network. If it is a result file, give it to `swinglab plot` "
                "or `swinglab export`."
            )
        if "scenario" in dataset.dims:
            raise InputError(f"{file} holds several scenarios. Export the network of one.")
        tables: dict[str, dict[str, list[object]]] = {}
        series, others = {}, []
        for key, variable in dataset.variables.items():
            name, index = str(key), str(variable.dims[-1]) if variable.dims else ""
            owner = index.removesuffix("_i")
            if variable.ndim == 2 and index == f"{name}_i":
                series[name.replace("_t_", "-", 1)] = partial(_series, file, name)
            elif variable.ndim == 1 and index.endswith("_i") and name.startswith(f"{owner}_"):
                if owner not in dataset:  # else these are the units of a time series
                    heading = "name" if name == index else name.removeprefix(f"{owner}_")
                    tables.setdefault(owner, {})[heading] = _cells(file, variable)
            elif variable.size:
                others.append(Unread("variable", name))
        others += [Unread("attribute", str(name)) for name in dataset.attrs]
    sheets = {name: _sheet(f"{file}, {name}", columns) for name, columns in tables.items()}
    return Network(str(file), sheets, series, others)


def _require_few(file: Path, size: int) -> None:
    """Compression lets a small file hold any number of values."""
    if size > 5 * MAX_CELLS:
        raise InputError(f"{file} has a variable of {size:,} values. Export fewer snapshots.")


def _cells(file: Path, variable: xr.Variable) -> list[object]:
    _require_few(file, variable.size)
    values = variable.values.tolist()
    decoded = (v.decode(errors="replace") if isinstance(v, bytes) else v for v in values)
    return [None if isinstance(v, float) and np.isnan(v) else v for v in decoded]


def _sheet(label: str, columns: dict[str, list[object]]) -> Sheet:
    headings = sorted(columns, key=lambda heading: heading != "name")
    rows = [headings, *zip(*(columns[heading] for heading in headings), strict=True)]
    return Sheet(label, lambda: rows)


def _series(file: Path, name: str) -> Series:
    with _opened(file) as dataset:
        _require_few(file, dataset[name].size)
        units = [str(cell_text(unit)) for unit in _cells(file, dataset[f"{name}_i"].variable)]
        return dict(zip(units, dataset[name].values.astype(float).T, strict=True))
