"""One number for each node, from whatever holds them: a number, an array or a mapping."""

import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import Any

import numpy as np

from swinglab.grids.grid import Grid
from swinglab.support.arrays import Floats
from swinglab.support.errors import InputError
from swinglab.support.progress import notice


def per_node(name: str, given: Any, grid: Grid, otherwise: Floats | None = None) -> Floats:
    """A new array in the grid's order. Nodes that a mapping leaves out keep `otherwise`."""
    by_id = _by_id(given, grid)
    try:
        numbers = np.array(given if by_id is None else list(by_id.values()))
        if numbers.dtype.kind not in "iufO":
            raise TypeError
        numbers = numbers.astype(np.float64)
    except (TypeError, ValueError):
        raise InputError(
            f"The {name} is not made of real numbers. Give a number, an array with one for each "
            "node, or a mapping from ids to numbers."
        ) from None
    if by_id is not None and numbers.ndim == 1:
        positions = grid.indices(by_id)
        if len(set(positions)) < len(given):
            raise InputError(f"The {name} lists a node twice. List each once.")
        if otherwise is None and len(positions) < grid.size:
            absent = grid.ids[np.setdiff1d(np.arange(grid.size), positions)[0]]
            raise InputError(f"The {name} lacks node '{absent}'. Give one value per node.")
        values = np.zeros(grid.size) if otherwise is None else otherwise.copy()
        values[positions] = numbers
    else:
        values = np.full(grid.size, numbers) if numbers.ndim == 0 else numbers
    require_per_node(name, values, grid)
    return values


def resolved(
    defaults: Mapping[str, float], given: Mapping[str, Any], grid: Grid
) -> dict[str, Floats]:
    """Each parameter at each node: as `given`, else from the grid's column, else its default."""
    values = {}
    for name, default in defaults.items():
        column = grid.columns.get(name, np.full(grid.size, np.nan))
        own = np.where(np.isnan(column), default, column)
        values[name] = per_node(name, given.get(name, own), grid, own)
    return values


def mention_near_columns(parameters: Collection[str], grid: Grid) -> None:
    """Point out a column that looks meant for a parameter, but for a slip, its case or a unit."""
    spare = {
        re.split(r"[\[(]", c)[0].strip().lower(): c for c in grid.columns if c not in parameters
    }
    for name in parameters:
        for near in [] if name in grid.columns else get_close_matches(name.lower(), spare, 1, 0.85):
            notice(
                f"The node column '{spare[near]}' is not used. To have it set the parameter "
                f"{name}, give it exactly that heading."
            )


def require_per_node(
    name: str, values: Floats, grid: Grid, *, positive: bool = False, or_zero: bool = False
) -> None:
    if values.shape != (grid.size,):
        size = f"{values.size} values" if values.ndim == 1 else f"the shape {values.shape}"
        raise InputError(
            f"The {name} has {size}, but the grid has {grid.size} nodes. Give one value per node."
        )
    fine, bound = np.isfinite(values), ""
    if positive:
        fine &= values >= 0 if or_zero else values > 0
        bound = " of at least 0" if or_zero else " above 0"
    if not fine.all():
        node = int(fine.argmin())
        where = f" of node '{grid.ids[node]}'" if fine.any() else ""
        raise InputError(f"The {name}{where} is {values[node]:g}. Give a finite number{bound}.")


def _by_id(given: Any, grid: Grid) -> Mapping[Any, Any] | None:
    """Labelled arrays go by their labels, unless those only count the rows."""
    if isinstance(given, Mapping):
        return given
    if getattr(given, "ndim", 0) != 1:
        return None
    series = given.to_series() if hasattr(given, "coords") else given
    if not hasattr(series, "to_dict"):
        return None
    labels = [str(label) for label in series.index]
    counts_rows = type(series.index).__name__ == "RangeIndex" and set(labels) != set(grid.ids)
    return None if counts_rows else series.to_dict()
