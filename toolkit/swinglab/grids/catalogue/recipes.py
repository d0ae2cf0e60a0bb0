"""How each downloaded grid is derived from its source's files."""

from itertools import islice
from pathlib import Path

import numpy as np

from swinglab.grids.draft import Draft, sum_by_node
from swinglab.grids.readers.node_line_tables import read_tables
from swinglab.grids.readers.pypsa import read_pypsa
from swinglab.grids.readers.pypsa_tables import network_in_folder
from swinglab.grids.tables.fields import LINE_FIELDS, NODE_FIELDS, Field, Fields
from swinglab.grids.tables.header import require_table
from swinglab.grids.tables.ids import NodeIndex
from swinglab.grids.tables.table import Table
from swinglab.grids.tables.workbook import open_sheets
from swinglab.grids.topology import components
from swinglab.support.arrays import Floats

_ELMOD_OFF_PEAK_HOUR = "t0006"
_ELMOD_NODE_WITHOUT_LINE = "41"
_ELMOD_NO_DISTRICT = "0"
_SCIGRID_RENEWABLES = (
    "Solar", "Wind Onshore", "Wind Offshore", "Run of River", "Storage Hydro", "Geothermal",
)  # fmt: skip
_EXTRA_FIELDS = {
    "kilovolts": Field("voltage"),
    "circuits": Field("circuits"),
    "country": Field("country", text=True),
}


def _table(file: Path, fields: Fields) -> Table:
    return require_table(open_sheets(file)[0], fields, list(fields)[:1])


def _network(name: str, nodes_file: Path, lines_file: Path) -> tuple[Draft, Table, Table]:
    nodes = _table(nodes_file, {**NODE_FIELDS, **_EXTRA_FIELDS})
    lines = _table(lines_file, {**LINE_FIELDS, **_EXTRA_FIELDS})
    draft = read_tables(name, nodes, lines)
    draft.notes.clear()
    draft.columns.clear()  # these describe the source, and are no parameters
    draft.left_out.clear()
    return draft, nodes, lines


def _capacity(draft: Draft, file: Path, node: str, capacity: str) -> Floats:
    plants = _table(file, {"node": Field(node, text=True), "capacity": Field(capacity)})
    sites = NodeIndex(draft.ids, draft.source).positions(plants, "node")
    return sum_by_node(len(draft.ids), sites, plants.numbers("capacity"))


def elmod(root: Path) -> Draft:
    folder = root / "elmod-2015"
    draft, _, lines = _network("elmod", folder / "nodes.csv", folder / "lines.csv")
    circuits = lines.numbers("circuits")
    draft.line_values["rating"] *= circuits
    base_ohms = circuits * lines.numbers("kilovolts") ** 2  # on 1 MVA, for all circuits together
    draft.line_values["susceptance"] *= base_ohms
    for name in draft.line_values.keys() & {"resistance", "reactance"}:
        draft.line_values[name] /= base_ohms

    sheets = {sheet.name: sheet for sheet in open_sheets(root / "pomato/dataset_de_oct.xlsx")}
    hours = sheets["demand_el"].rows("")
    header = next(hours).cells
    hour = next(row.cells for row in hours if row.cells[0] == _ELMOD_OFF_PEAK_HOUR)
    demand = dict(zip(header, hour, strict=True))
    names = {row.cells[0]: row.cells[-1] for row in islice(sheets["nodes"].rows(""), 1, None)}
    draft.names = [names.get(f"n{node}", "") for node in draft.ids]
    draft.node_values |= {
        "capacity_mw": _capacity(draft, folder / "power_plants.csv", "node", "capacity"),
        "demand_mw": np.array([float(demand.get(f"n{node}", 0)) for node in draft.ids]),
    }
    draft.keep_nodes(np.array(draft.ids) != _ELMOD_NODE_WITHOUT_LINE)
    draft.select_nodes(np.argsort([int(node) for node in draft.ids]))
    draft.notes.append(f"Dropped node {_ELMOD_NODE_WITHOUT_LINE}, which has no line.")
    return draft


def elmod2012(root: Path) -> Draft:
    """The two sheets have no header. Their checksums pin the order of the columns."""
    nodes, lines = (
        [row.cells for row in open_sheets(root / "elmod-2012" / file)[0].rows("")]
        for file in ("ELMODKnoten.xlsx", "ELMODLeitungen.xlsx")
    )
    ids, _, lat, lon, districts, _ = zip(*nodes, strict=True)
    position = {node: index for index, node in enumerate(ids)}
    return Draft(
        "elmod2012",
        list(ids),
        np.array([(position[start], position[end]) for start, end, *_ in lines]),
        origin=[],
        names=["" if district == _ELMOD_NO_DISTRICT else district for district in districts],
        node_values={"lon": np.array(lon, dtype=float), "lat": np.array(lat, dtype=float)},
    )


def _pantagruel(name: str, root: Path) -> tuple[Draft, Table]:
    folder = root / "pantagruel"
    draft, buses, _ = _network(name, folder / "buses.csv", folder / "lines.csv")
    draft.node_values["capacity_mw"] = _capacity(
        draft, folder / "generators.csv", "id", "maxoutput"
    )
    return draft, buses


def europe(root: Path) -> Draft:
    return _pantagruel("europe", root)[0]


def italy(root: Path) -> Draft:
    draft, buses = _pantagruel("italy", root)
    italian = np.array(buses.texts("country")) == "IT"
    draft.keep_nodes(italian & (buses.numbers("kilovolts") == 380))
    selected = len(draft.ids)
    draft.keep_nodes(components(selected, draft.lines) == 0)
    connected = len(draft.ids)
    while _contract_one_junction(draft):
        pass
    draft.notes.append(
        f"Kept the {connected} connected ones of Italy's {selected} buses at 380 kV, and merged "
        f"{connected - len(draft.ids)} unnamed ones into their nearest named neighbours."
    )
    return draft


def _contract_one_junction(draft: Draft) -> bool:
    """Merge along the shortest line from an unnamed bus to a named one, if one is left."""
    unnamed = np.array([name.startswith("Unlabeled_") for name in draft.names or ()])
    mixed = draft.lines[unnamed[draft.lines].sum(axis=1) == 1]
    if not len(mixed):
        return False
    east, north = (np.diff(draft.node_values[axis][mixed]).ravel() for axis in ("lon", "lat"))
    east *= np.cos(np.radians(draft.node_values["lat"][mixed].mean(axis=1)))
    ends = mixed[np.hypot(east, north).argmin()]
    into = np.arange(len(draft.ids))
    into[ends] = ends[~unnamed[ends]]
    draft.merge_nodes(into)
    return True


def scigrid(root: Path) -> Draft:
    network = network_in_folder(root / "scigrid")
    return read_pypsa(network, merge_transformers=True, without_carriers=_SCIGRID_RENEWABLES)
