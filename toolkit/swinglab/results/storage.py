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
    """Write a result to a netCDF-4 file.

    The file is written whole or not at all. It holds the grid and every parameter, so it can be
    plotted or continued on its own, and any netCDF reader can open it. A study's argument
    `output` saves the same file.

    Args:
        result: The dataset that a study returned. It may have been cut with `sel` or `isel`.
        path: The path of the file to write, which must end in .nc.
        overwrite: Whether to replace a file that exists. The default is False.

    Raises:
        InputError: If the path has another ending or cannot be written, or if the file exists and
            `overwrite` is not set.

    Examples:
        >>> import swinglab
        >>> run = swinglab.simulate("synthetic:10", coupling=500, duration=5, solver="batch")
        >>> swinglab.save(run, "run.nc")
        >>> swinglab.load("run.nc").identical(run)
        True
    """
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
    """Read a result file into memory, and check it.

    Files of every earlier version of swinglab can be read. Nothing in a file is run as code.

    Args:
        source: The path of a .nc file that swinglab wrote. A dataset is checked and returned as
            it is.

    Returns:
        The result as an xarray dataset, just as its study returned it. The attribute `kind` names
        that study. Each variable describes itself in its attribute `long_name`, and a numeric one
        gives its unit in `units`. The file is closed again.

    Raises:
        InputError: If the file is missing, unreadable or damaged, or if it comes from another
            program or from a newer version of swinglab.

    Examples:
        >>> import swinglab
        >>> run = swinglab.simulate(
        ...     "synthetic:10", coupling=500, duration=5, solver="batch", output="saved.nc"
        ... )
        >>> result = swinglab.load("saved.nc")
        >>> result.attrs["kind"], result["frequency"].dims, result["frequency"].attrs["units"]
        ('simulate', ('time', 'node'), 'rad/s')
    """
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
