"""Result files: netCDF, written atomically and checked on reading."""

import os
from pathlib import Path

import xarray as xr

from swinglab.results.setting import FORMAT_VERSION, system_from
from swinglab.support.errors import InputError
from swinglab.support.files import PathLike, atomic_write

SUFFIX = ".nc"
# Below this many numbers, compressing a variable costs more than it saves.
COMPRESSED_FROM = 256

Result = xr.Dataset | PathLike


def is_result(source: object) -> bool:
    """Whether `source` is a dataset or the name of a result file, rather than a grid."""
    if isinstance(source, str | os.PathLike):
        return Path(source).suffix.lower() == SUFFIX
    return isinstance(source, xr.Dataset)


def require_result_name(path: PathLike) -> None:
    if not is_result(path):
        raise InputError(f"Results are netCDF files: give {path} the ending {SUFFIX}.")


def save(result: xr.Dataset, path: PathLike, *, overwrite: bool = False) -> None:
    """Write a result as netCDF, whole or not at all. An existing file needs `overwrite`."""
    require_result_name(path)
    encoding = {
        name: {"zlib": True, "complevel": 1, "fletcher32": True}
        for name, variable in result.data_vars.items()
        if variable.dtype.kind in "fib" and variable.size >= COMPRESSED_FROM
    }
    # Built in memory, since HDF5 does not survive a full disk.
    content = result.drop_encoding().to_netcdf(engine="h5netcdf", encoding=encoding)
    with atomic_write(path, overwrite=overwrite) as scratch:
        scratch.write_bytes(content)


def load(source: Result) -> xr.Dataset:
    """Read a result file into memory. A dataset is checked and returned as it is."""
    if isinstance(source, xr.Dataset):
        return _checked(source, "This dataset")
    if not Path(source).is_file():
        raise InputError(f"There is no result file {source}. Check its name and folder.")
    try:
        result = xr.load_dataset(
            Path(source).absolute(), engine="h5netcdf", decode_times=False, decode_timedelta=False
        )
    except Exception as error:  # HDF5 reports damage with errors of every type
        raise InputError(
            f"{source} is truncated, damaged or not a netCDF-4 file. "
            "Copy it again, or repeat the run that made it."
        ) from error
    return _checked(result, str(source))


def _checked(result: xr.Dataset, name: str) -> xr.Dataset:
    if result.attrs.get("format") != "swinglab":
        raise InputError(f"{name} is not a swinglab result. Give one that swinglab made.")
    try:
        if int(result.attrs["format_version"]) > FORMAT_VERSION:
            raise InputError(
                f"{name} has format version {result.attrs['format_version']}, and this swinglab "
                f"reads up to {FORMAT_VERSION}. Upgrade swinglab."
            )
        system_from(result)
        for variable in str(result.attrs["contents"]).split():
            result[variable]
    except InputError:
        raise
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"{name} lacks parts of a swinglab result. Use it as swinglab wrote it."
        ) from error
    return result
