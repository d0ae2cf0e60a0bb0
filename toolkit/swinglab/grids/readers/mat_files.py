"""MATLAB data files, parsed by SciPy: a MATPOWER case or an adjacency matrix."""

import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import issparse

from swinglab.grids.draft import Draft
from swinglab.grids.readers.matpower import CASE_FIELDS, read_matpower
from swinglab.grids.readers.matrix import read_array
from swinglab.grids.tables.workbook import starts_with
from swinglab.grids.unread import Parts, Unread, power_under
from swinglab.grids.wording import examples
from swinglab.support.errors import InputError

_ADJACENCY_NAMES = ("a", "adj", "adjacency", "adjacency_matrix", "adjmat")


def read_mat(file: Path) -> Draft:
    variables = _load(file)
    parts = Parts(variables, _describe)
    prefixes = [name.removesuffix("bus") for name in variables if name.split(".")[-1] == "bus"]
    cases = [prefix for prefix in prefixes if f"{prefix}branch" in variables]
    squares = [name for name, value in variables.items() if _is_square(value)]
    matrices = [name for name in squares if name.split(".")[-1].lower() in _ADJACENCY_NAMES]
    matrices = matrices or squares
    if len(cases) == 1:
        fields = {f: parts.take(cases[0] + f) for f in CASE_FIELDS if cases[0] + f in parts}
        draft = read_matpower(_case_text(file, fields), str(file))
    elif not cases and len(matrices) == 1:
        draft = read_array(parts.take(matrices[0]), f"{matrices[0]} in {file}", first_id=1)
    else:
        raise InputError(
            f"Cannot tell what in {file} is the grid: it holds {examples(variables) or 'nothing'}. "
            "Save one MATPOWER case, or a square adjacency matrix called A."
        )
    draft.origin.append(parts)
    return draft


def _load(file: Path) -> Mapping[str, Any]:
    from scipy.io.matlab import loadmat

    if starts_with(file, b"MATLAB 7.3"):
        raise InputError(
            f"{file} is a MATLAB 7.3 file, which is HDF5, and swinglab does not read that. "
            "Save it again with the option -v7."
        )
    try:
        with warnings.catch_warnings(action="ignore"):
            variables = dict(_flattened(loadmat(file, simplify_cells=True)))
        for matrix in filter(issparse, variables.values()):
            matrix.check_format(full_check=True)  # an index out of range would crash SciPy
    except Exception as error:  # SciPy lets a damaged file raise whatever it trips over
        raise InputError(
            f"Cannot read {file} as a MATLAB data file ({error}). Save it with the option -v7."
        ) from error
    return {name: value for name, value in variables.items() if not name.startswith("__")}


def _flattened(struct: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in struct.items():
        # Within a case, structs such as `order` hold further copies of its tables.
        if isinstance(value, Mapping) and not prefix:
            yield from _flattened(value, f"{name}.")
        else:
            yield prefix + name, value


def _is_numeric(value: Any) -> bool:
    return (issparse(value) or isinstance(value, np.ndarray)) and value.dtype.kind in "biufc"


def _is_square(value: Any) -> bool:
    return _is_numeric(value) and value.ndim == 2 and value.shape[0] == value.shape[1] > 1


def _describe(name: str, value: Any) -> Unread | None:
    if not _is_numeric(value):
        return Unread("variable", name)
    if 0 in value.shape:
        return None
    is_vector = value.ndim == 1 and not issparse(value)
    power = power_under(name.split(".")[-1], value.real.astype(float)) if is_vector else None
    return Unread("variable", name, " × ".join(map(str, value.shape)) + " values", mw=power)


def _case_text(file: Path, fields: Mapping[str, Any]) -> str:
    """The case as its .m file would have it, so that one reader serves both."""
    statements = ["function mpc = saved", "mpc.version = '2';"]
    for name, value in {"gen": [], **fields}.items():
        if name == "version":
            continue
        table = np.atleast_2d(value)
        if table.ndim > 2 or table.dtype.kind not in "biufc":
            raise InputError(f"{name} in {file} is no matrix of numbers. Save it with savecase.")
        rows = "".join(
            " ".join(map(repr, row)) + ";\n" for row in table.real.astype(float).tolist() if row
        )
        statements.append(
            f"mpc.{name} = {rows}" if name == "baseMVA" else f"mpc.{name} = [\n{rows}];"
        )
    return "\n".join(statements)
