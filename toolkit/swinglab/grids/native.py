"""Write the native form: nodes.csv, lines.csv and, for what tables cannot hold, grid.json."""

import json
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from swinglab.grids.draft import Draft
from swinglab.grids.grid import NODE_COLUMNS, Grid
from swinglab.grids.losses import LARGEST_LOSS_ANGLE
from swinglab.grids.power import real_power
from swinglab.grids.tables.fields import NODE_FIELDS, match_header
from swinglab.grids.wording import quoted
from swinglab.support.csv_text import write_csv
from swinglab.support.errors import InputError
from swinglab.support.files import PathLike, require_writable
from swinglab.support.text import read_text

FORMAT_VERSION = 1
_DESCRIPTION = "grid.json"
_VERSION_KEY = "swinglab_grid_format"
_FILES = ("nodes.csv", "lines.csv", _DESCRIPTION)


def require_grid_folder(folder: PathLike, *, overwrite: bool) -> None:
    """Fail now if `write_grid` could not write there."""
    target = Path(folder)
    if target.is_dir():
        for name in _FILES:
            require_writable(target / name, overwrite=overwrite)
    elif target.exists():
        raise InputError(f"{target} is a file, and a grid is a folder. Choose another name.")
    else:
        require_writable(target, overwrite=False)


def write_grid(grid: Grid, folder: PathLike, *, overwrite: bool = False) -> None:
    """Write a grid as a folder of tables that you can edit.

    The folder gets the files nodes.csv, lines.csv and grid.json, from which `load_grid` reads the
    same nodes, lines and values back. Other files in an existing folder are left alone.

    Args:
        grid: The `Grid` to write.
        folder: The path of the folder. It is created if need be, but its parent must exist.
        overwrite: Whether to replace a grid that the folder holds already. The default is False.

    Returns:
        None.

    Raises:
        InputError: If the folder cannot be written, or holds a grid that may not be replaced. Also
            if the tables cannot hold the grid, as for a case that was reduced to its machines.

    Examples:
        >>> import pathlib, tempfile
        >>> import swinglab
        >>> with tempfile.TemporaryDirectory() as scratch:
        ...     folder = pathlib.Path(scratch, "my-grid")
        ...     swinglab.write_grid(swinglab.load_grid("synthetic:10:12"), folder)
        ...     swinglab.load_grid(folder)
        Grid('my-grid', 10 nodes, 12 lines)
    """
    target = Path(folder)
    _require_plain_lines(grid)
    require_grid_folder(target, overwrite=overwrite)
    exists = target.is_dir()
    try:
        with TemporaryDirectory(prefix=".", dir=target if exists else target.parent) as scratch:
            staged = Path(scratch, "grid")
            staged.mkdir()
            _write_files(grid, staged)
            if exists:
                for name in _FILES:
                    (staged / name).replace(target / name)
            else:
                staged.rename(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror}. Free some space or choose another place."
        ) from error


def _require_plain_lines(grid: Grid) -> None:
    if grid.machines is not None:
        raise InputError(
            f"The grid {grid.name} is a case reduced to its machines, which nodes.csv and "
            "lines.csv cannot hold. Keep the case and its machine data, or leave out --dynamics."
        )
    is_steep = grid.loss_angles is not None and (abs(grid.loss_angles) > LARGEST_LOSS_ANGLE).any()
    if is_steep or grid.back_weights is not None:
        raise InputError(
            f"The grid {grid.name} has loss angles beyond π/2, or lines that differ by direction, "
            "which lines.csv cannot hold. Keep the code that made it."
        )


def _write_files(grid: Grid, folder: Path) -> None:
    values = {name: getattr(grid, name) for name in NODE_COLUMNS}
    if grid.has_power and grid.total_power_mw is not None:
        values["power_mw"] = real_power(grid)  # capacity and demand alone would lose the total
    nodes: dict[str, Iterable[object]] = {"id": grid.ids}
    if grid.names is not None:
        nodes["name"] = grid.names
    nodes |= {name: column.tolist() for name, column in values.items() if column is not None}
    _require_own_headings(list(nodes), list(grid.columns))
    nodes |= {name: column.tolist() for name, column in grid.columns.items()}
    lines: dict[str, Iterable[object]] = {
        "from": grid.ids_at(grid.lines[:, 0]),
        "to": grid.ids_at(grid.lines[:, 1]),
    }
    if grid.is_weighted:
        lines["weight"] = grid.weights.tolist()
    if grid.loss_angles is not None:
        lines["loss_angle"] = grid.loss_angles.tolist()
    for name, columns in (("nodes.csv", nodes), ("lines.csv", lines)):
        write_csv(folder / name, list(columns), zip(*columns.values(), strict=True))
    description = {_VERSION_KEY: FORMAT_VERSION, "credit": grid.credit, "synthetic": grid.synthetic}
    (folder / _DESCRIPTION).write_text(json.dumps(description, indent=2) + "\n", encoding="utf-8")


def _require_own_headings(known: list[str], further: list[str]) -> None:
    """A further column called `load` would come back as the demand."""
    headings = known + further
    found = match_header(headings, NODE_FIELDS)
    for pair in ({"lon", "lat"}, {"capacity_mw", "demand_mw"}):
        if not pair <= found.keys():  # half a pair is not used
            found = {name: columns for name, columns in found.items() if name not in pair}
    for name, columns in found.items():
        if (position := columns[-1][0]) >= len(known):
            raise InputError(
                f"The column {quoted(headings[position])} would be read back as the nodes' "
                f"{name}. Give it another name."
            )


def is_described(folder: Path) -> bool:
    """Whether swinglab wrote this folder's grid, so that its two tables are the whole of it."""
    file = folder / _DESCRIPTION
    return file.is_file() and _VERSION_KEY in read_text(file)


def add_description(draft: Draft, folder: Path) -> Draft:
    """Take the credit and the synthetic label from grid.json, if swinglab wrote one."""
    if not is_described(folder):
        return draft
    file = folder / _DESCRIPTION
    draft.files.append(file)
    text = read_text(file)
    try:
        description = json.loads(text)
        is_newer = description[_VERSION_KEY] > FORMAT_VERSION
    except (ValueError, LookupError, TypeError) as error:
        raise InputError(f"{file} is damaged ({error}). Correct or delete it.") from error
    if is_newer:
        raise InputError(f"A later version of swinglab wrote {folder}. Upgrade swinglab.")
    draft.credit = str(description.get("credit", ""))
    draft.synthetic = description.get("synthetic") is True
    return draft
