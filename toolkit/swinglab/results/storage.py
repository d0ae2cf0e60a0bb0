"""Result files: netCDF, written atomically and checked on reading."""

import os
from pathlib import Path

import h5py
import xarray as xr

from swinglab.grids.readers.pypsa_netcdf import is_pypsa_netcdf
from swinglab.results.cuts import grid_cut
from swinglab.results.setting import FORMAT_VERSION, system_from
from swinglab.support.errors import InputError
from swinglab.support.files import PathLike, atomic_write

SUFFIX = ".nc"
# Below this many numbers, compressing a variable costs more than it saves.
COMPRESSED_FROM = 256
NETCDF_3_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05")

Result = xr.Dataset | PathLike


def is_result(source: object) -> bool:
    """Whether `source` is a dataset or the name of a result file, rather than a grid."""
    if isinstance(source, str | os.PathLike):
        return _has_suffix(source) and not (Path(source).is_file() and is_pypsa_netcdf(source))
    return isinstance(source, xr.Dataset)


def _has_suffix(path: PathLike) -> bool:
    return Path(path).suffix.lower() == SUFFIX


def require_result_name(path: PathLike) -> None:
    if not (isinstance(path, str | os.PathLike) and _has_suffix(path)):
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
        _require_our_file(source)
        result = xr.load_dataset(
            Path(source).absolute(), engine="h5netcdf", decode_times=False, decode_timedelta=False
        )
    except (InputError, MemoryError):
        raise
    except PermissionError as error:
        raise InputError(f"{source} may not be read. Check its permissions.") from error
    except Exception as error:  # HDF5 reports damage with errors of every type
        raise InputError(
            f"{source} is truncated, damaged or not a netCDF-4 file. "
            "Copy it again, or repeat the run that made it."
        ) from error
    return _checked(result, str(source))


def _require_our_file(file: PathLike) -> None:
    """Before xarray sees it: another tool's file may be huge, or sound but beyond xarray."""
    with Path(file).open("rb") as stream:
        if stream.read(4) in NETCDF_3_MARKS:
            raise _foreign(file, "is a netCDF-3 file from another program,")
        with h5py.File(stream) as content:
            if "pypsa_version" in content.attrs:
                raise InputError(
                    f"{file} is a PyPSA network, not a swinglab result. "
                    "Write it out with export_to_csv_folder, and give that folder."
                )
            if "format" not in content.attrs:
                raise _foreign(file, "is a file from another program,")


def _foreign(name: object, what: str) -> InputError:
    return InputError(f"{name} {what} not a swinglab result. Give one that swinglab made.")


def _checked(result: xr.Dataset, name: str) -> xr.Dataset:
    if result.attrs.get("format") != "swinglab":
        raise _foreign(name, "is")
    try:
        if int(result.attrs["format_version"]) > FORMAT_VERSION:
            raise InputError(
                f"{name} has format version {result.attrs['format_version']}, and this swinglab "
                f"reads up to {FORMAT_VERSION}. Upgrade swinglab."
            )
        if not grid_cut(result):  # a part of a result can still be read and exported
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
