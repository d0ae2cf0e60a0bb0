"""Formats that swinglab knows by sight and does not read."""

import re
import zipfile
from collections.abc import Sequence
from pathlib import Path

from swinglab.grids.tables.fields import Field
from swinglab.grids.tables.header import find_table
from swinglab.grids.tables.sheet import Sheet
from swinglab.support.errors import InputError

HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_SAMPLE_BYTES = 8192

_BY_POWERIO = (
    "which swinglab does not read. Convert it to a MATPOWER case, in Python with "
    "powerio.emit(powerio.parse({!r}), 'matpower', 'case.m'), and load that"
)
_ANDES = (
    "is an ANDES case, which swinglab does not read. Load the PSS/E or MATPOWER file that it "
    "came from, or save its buses and its lines in service as nodes.csv and lines.csv, in MW"
)
_HDF5 = (
    "is an HDF5 file, which swinglab does not read. Save its tables as nodes.csv and lines.csv, "
    "or export a PyPSA network with export_to_netcdf"
)
_CGMES = f"is a CGMES model, {_BY_POWERIO}"
_XIIDM = f"is an XIIDM network, {_BY_POWERIO}"
_BY_SUFFIX = {
    ".npz": "is an archive of arrays. Save the matrix with numpy.save, or list its lines",
    ".dyr": (
        "holds PSS/E's dynamic data, and no network. Give the .raw file, and this one as --dynamics"
    ),
    ".sav": "is a binary PSS/E case. Export it from PSS/E as a .raw file",
    ".gexf": "is a GEXF graph, which swinglab does not read. Export it as GraphML",
    ".gt": "is a binary graph-tool file. Save the graph as .graphml",
    ".rawx": f"is a PSS/E RAWX case, {_BY_POWERIO}",
    ".epc": f"is a PSLF case, {_BY_POWERIO}",
    **dict.fromkeys((".aux", ".pwb"), f"is a PowerWorld case, {_BY_POWERIO}"),
    **dict.fromkeys((".xiidm", ".iidm", ".jiidm"), _XIIDM),
    **dict.fromkeys((".h5", ".hdf5", ".hdf", ".jld", ".jld2"), _HDF5),
    **dict.fromkeys(
        (".p", ".pkl", ".pickle", ".gpickle"),
        "is a pickle, which could run any code. Save the grid as CSV, GraphML or JSON",
    ),
    **dict.fromkeys((".zip", ".gz", ".bz2", ".xz", ".7z"), "is an archive. Unpack it first"),
}
_CIM = rb"<rdf:RDF[^>]*iec\.ch/TC57"
_BY_CONTENT = {
    _CIM: _CGMES,
    rb"<(\w+:)?network[^>]*/schema/iidm/": _XIIDM,
    rb"\nBUS DATA FOLLOWS": f"is in the IEEE Common Data Format, {_BY_POWERIO}",
    rb'(?s)\A\s*\{.*"Bus":\s*\[\s*\{\s*"idx"': _ANDES,
}
_CGMES_PROFILE = re.compile(r"(?i)(^|[_/])EQ([_.-].*)?(xml|zip)$")


def refuse_foreign(path: Path) -> None:
    """Raise an `InputError` that names the format and a way out, if it is one of these."""
    if verdict := _folder_verdict(path) if path.is_dir() else _file_verdict(path):
        raise InputError(f"{path} {verdict.format(str(path))}.")


def _head(file: Path) -> bytes:
    try:
        with file.open("rb") as stream:
            return stream.read(_SAMPLE_BYTES)
    except OSError:  # the reader says what is wrong
        return b""


def _folder_verdict(folder: Path) -> str | None:
    if any(folder.glob("*.csv")):
        return None
    files = (file for file in folder.glob("*.xml") if file.is_file())
    return _CGMES if any(re.search(_CIM, _head(file)) for file in files) else None


def _file_verdict(file: Path) -> str | None:
    suffix, head = file.suffix.lower(), _head(file) if file.is_file() else b""
    if suffix == ".zip" and head.startswith(b"PK") and _holds_cgmes(file):
        return _CGMES
    if head.startswith(HDF5_SIGNATURE) and suffix != ".nc":
        return _HDF5
    by_content = (verdict for sign, verdict in _BY_CONTENT.items() if re.search(sign, head))
    return _BY_SUFFIX.get(suffix) or next(by_content, None)


def _holds_cgmes(file: Path) -> bool:
    try:
        with zipfile.ZipFile(file) as archive:
            return any(map(_CGMES_PROFILE.search, archive.namelist()))
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return False


def refuse_foreign_workbook(file: Path, sheets: Sequence[Sheet]) -> None:
    """Read as plain tables, these would lose their switches or their units."""
    by_name = {sheet.name: sheet for sheet in sheets}
    marks = {name: Field(name, text=True) for name in ("idx", "vn")}
    if "Bus" in by_name and find_table(by_name["Bus"], marks, list(marks)) is not None:
        raise InputError(f"{file} {_ANDES}.")
    if "bus" in by_name and by_name.keys() & {"dtypes", "line_std_types"}:
        raise InputError(
            f"{file} is a pandapower workbook, which swinglab does not read. In Python, convert it "
            f"with pandapower.to_json(pandapower.from_excel({str(file)!r}), 'net.json')."
        )
