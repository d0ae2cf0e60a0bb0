"""Choose the reader for a file or folder."""

import re
from pathlib import Path

from swinglab.grids.draft import Draft
from swinglab.grids.native import add_description
from swinglab.grids.readers.foreign import refuse_foreign
from swinglab.grids.readers.gml import read_gml
from swinglab.grids.readers.graphml import read_graphml
from swinglab.grids.readers.mat_files import read_mat
from swinglab.grids.readers.matpower import read_matpower
from swinglab.grids.readers.matrix import NPY_SIGNATURE, read_npy
from swinglab.grids.readers.matrix_market import read_matrix_market
from swinglab.grids.readers.neighbours import neighbours
from swinglab.grids.readers.pajek import read_pajek
from swinglab.grids.readers.pandapower import read_pandapower
from swinglab.grids.readers.psse import read_psse
from swinglab.grids.readers.pypsa import read_pypsa
from swinglab.grids.readers.pypsa_netcdf import network_in_netcdf
from swinglab.grids.readers.pypsa_tables import is_pypsa_folder, network_in_folder
from swinglab.grids.readers.table_files import read_table_file, read_table_folder
from swinglab.grids.readers.ucte import read_ucte
from swinglab.grids.tables.workbook import TABLE_SUFFIXES, is_workbook, starts_with
from swinglab.support.progress import muted
from swinglab.support.text import read_text, require_file

_UCTE = (".uct", ".ucte")
_KINDS = {
    "Tables and edge lists": (*TABLE_SUFFIXES, ".edges", ".edgelist"),
    "Matrices": (".npy", ".mtx", ".mat"),
    "GraphML, GML and Pajek": (".graphml", ".xml", ".gml", ".net"),
    "MATPOWER, PSS/E, pandapower, PyPSA and UCTE": (".m", ".mat", ".raw", ".json", ".nc", *_UCTE),
}
SUFFIXES = tuple(dict.fromkeys(sum(_KINDS.values(), ())))
FILE_FILTERS = tuple(
    f"{kind} ({' '.join(f'*{suffix}' for suffix in suffixes)})"
    for kind, suffixes in {"Grids": SUFFIXES, **_KINDS, "All files": ("",)}.items()
)
"""For a file dialog. Choosing one of a folder's tables opens the whole folder."""

_BY_SUFFIX = {
    ".m": read_matpower,
    ".raw": read_psse,
    ".json": read_pandapower,
    **dict.fromkeys(_UCTE, read_ucte),
    ".graphml": read_graphml,
    ".xml": read_graphml,
    ".gml": read_gml,
    ".mtx": read_matrix_market,
}
# These come under any suffix, and would pass for an edge list or for GML.
_BY_START = {
    r"<\?xml|<graphml": read_graphml,
    r"%%?matrixmarket": read_matrix_market,
    r"(%[^\n]*\n\s*)*\*(network|vertices)\s": read_pajek,
    r"##C \d{4}\.": read_ucte,
}
_FOLDER_MEMBERS = ("nodes.csv", "lines.csv")
_PYPSA_MEMBERS = ("buses", "lines", "transformers", "generators", "loads", "network", "snapshots")


def whole_source(path: Path) -> Path:
    """The folder, if `path` is one table of a native or PyPSA folder; otherwise `path`."""
    folder = path.parent
    if path.is_file():
        if path.name in _FOLDER_MEMBERS and all((folder / n).is_file() for n in _FOLDER_MEMBERS):
            return folder
        if path.suffix == ".csv" and path.stem in _PYPSA_MEMBERS and is_pypsa_folder(folder):
            return folder
    return path


def is_one_grid(folder: Path) -> bool:
    """Whether a folder holds the tables of a native or a PyPSA grid."""
    return (folder / "nodes.csv").exists() or is_pypsa_folder(folder)


def read_path(path: Path) -> Draft:
    refuse_foreign(path)
    draft = _read_folder(path) if path.is_dir() else _read_file(require_file(path))
    draft.origin.append(neighbours(path, draft.files, len(draft.ids)))
    return draft


def _read_folder(folder: Path) -> Draft:
    if not (folder / "nodes.csv").exists() and is_pypsa_folder(folder):
        return read_pypsa(network_in_folder(folder))
    return add_description(read_table_folder(folder), folder)


def _read_file(file: Path) -> Draft:
    suffix = file.suffix.lower()
    if suffix == ".nc":
        return read_pypsa(network_in_netcdf(file))
    if suffix == ".mat":
        return read_mat(file)
    if suffix == ".npy" or starts_with(file, NPY_SIGNATURE):
        return read_npy(file)
    if is_workbook(file):
        return read_table_file(file)
    with muted():  # any doubt about the encoding is told once, below
        start = read_text(file).lstrip()[:100_000]
    by_start = (read for sign, read in _BY_START.items() if re.match(sign, start, re.IGNORECASE))
    reader = next(by_start, None) or _BY_SUFFIX.get(suffix)
    return reader(read_text(file), str(file)) if reader else read_table_file(file)
