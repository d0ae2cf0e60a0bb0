"""Choose the reader for a file or folder."""

from pathlib import Path

from swinglab.grids.draft import Draft
from swinglab.grids.native import add_description
from swinglab.grids.readers.matpower import read_matpower
from swinglab.grids.readers.matrix import NPY_SIGNATURE, read_npy
from swinglab.grids.readers.pandapower import read_pandapower
from swinglab.grids.readers.power_flow import read_psse
from swinglab.grids.readers.pypsa import read_pypsa
from swinglab.grids.readers.pypsa_tables import is_pypsa_folder
from swinglab.grids.readers.table_files import TABLE_SUFFIXES, read_table_file, read_table_folder
from swinglab.grids.tables.workbook import starts_with
from swinglab.support.errors import InputError
from swinglab.support.text import read_text, require_file

_KINDS = {
    "Tables, edge lists and matrices": (*TABLE_SUFFIXES, ".edges", ".edgelist", ".npy"),
    "GraphML and GML": (".graphml", ".xml", ".gml"),
    "MATPOWER, PSS/E and pandapower": (".m", ".raw", ".json"),
}
FILE_FILTERS = tuple(
    f"{kind} ({' '.join(f'*{suffix}' for suffix in suffixes)})"
    for kind, suffixes in {"Grids": sum(_KINDS.values(), ()), **_KINDS, "All files": ("",)}.items()
)
"""For a file dialog. Choosing one of a folder's tables opens the whole folder."""

_CURES = {
    ".nc": "is a result file. Give it to `swinglab plot` or `swinglab export`",
    ".mat": "is a MATLAB data file. Save the case as text, with savecase('case.m', mpc)",
    ".npz": "is an archive of arrays. Save the matrix with numpy.save, or list its lines",
    ".mtx": "is a Matrix Market file. List its lines under the header from,to,weight",
    **dict.fromkeys(
        (".p", ".pkl", ".pickle", ".gpickle"),
        "is a pickle, which could run any code. Save the grid as CSV, GraphML or JSON",
    ),
    **dict.fromkeys((".zip", ".gz", ".bz2", ".xz", ".7z"), "is an archive. Unpack it first"),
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


def read_path(path: Path) -> Draft:
    if path.is_dir():
        if not (path / "nodes.csv").exists() and is_pypsa_folder(path):
            return read_pypsa(path)
        return add_description(read_table_folder(path), path)
    suffix = path.suffix.lower()
    if suffix in _CURES:
        raise InputError(f"{path} {_CURES[suffix]}.")
    if suffix in (".graphml", ".xml", ".gml"):
        from swinglab.grids.readers.graph_files import read_gml, read_graphml

        text = read_text(path)
        is_xml = suffix != ".gml" or text.lstrip().startswith("<")
        return (read_graphml if is_xml else read_gml)(text, str(path))
    cases = {".m": read_matpower, ".raw": read_psse, ".json": read_pandapower}
    if suffix in cases:
        return cases[suffix](read_text(path), str(path))
    if suffix == ".npy" or starts_with(path, NPY_SIGNATURE):
        return read_npy(require_file(path))
    return read_table_file(path)
