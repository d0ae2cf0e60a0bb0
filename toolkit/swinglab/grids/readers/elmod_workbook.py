"""The 2012 ELMOD-DE workbook (DIW Data Documentation 83), from which the paper took its grid."""

from collections.abc import Mapping, Sequence

import numpy as np

from swinglab.grids.draft import Draft, sum_by_node
from swinglab.grids.readers.neighbours import describe_sheet
from swinglab.grids.tables.fields import Field, squeeze
from swinglab.grids.tables.ids import NodeIndex, unique_ids
from swinglab.grids.tables.sheet import Sheet
from swinglab.grids.tables.table import Table
from swinglab.grids.unread import Parts
from swinglab.support.arrays import Floats, Indices
from swinglab.support.errors import InputError

GERMAN_POWER_MW = 36_000.0
"""Germany's off-peak demand, to which the paper scales both generation and demand."""

_SHEETS = ("nodedata", "plantcon", "gridtopology")
_FIRST_DATA_ROW = 3
_NODE_COLUMNS = {"id": 0, "off-peak share": 5, "coordinate 1": 13, "coordinate 2": 14}
_PLANT_COLUMNS = {"id": 2, "capacity": 8}


def is_elmod_workbook(sheets: Sequence[Sheet]) -> bool:
    return {squeeze(sheet.name) for sheet in sheets}.issuperset(_SHEETS)


def read_elmod_workbook(source: str, sheets: Sequence[Sheet]) -> Draft:
    book = Parts({sheet.name: sheet for sheet in sheets}, describe_sheet)
    spelled = {squeeze(sheet.name): sheet.name for sheet in sheets}
    node_sheet, plant_sheet, topology = (book.take(spelled[name]) for name in _SHEETS)
    nodes, plants = _table(node_sheet, _NODE_COLUMNS), _table(plant_sheet, _PLANT_COLUMNS)
    ids = unique_ids(nodes)
    sites = NodeIndex(ids, f"the sheet '{node_sheet.name}'").positions(plants, "id")
    capacity = sum_by_node(len(ids), sites, plants.numbers("capacity"))
    share = nodes.numbers("off-peak share", empty=0.0)
    if share.sum() <= 0 or capacity.sum() <= 0:
        raise InputError(
            f"{source} has no load shares in column F of '{node_sheet.name}', or no capacities in "
            f"column I of '{plant_sheet.name}'. Use the workbook as published."
        )
    share /= share.sum()
    draft = Draft(
        source,
        ids,
        _incidence(topology, ids),
        [book, nodes.named("node"), plants.named("plant")],
        node_values={"capacity_mw": capacity, "demand_mw": GERMAN_POWER_MW * share},
        total_power_mw=GERMAN_POWER_MW,
        credit="ELMOD-DE: Egerer 2016, DIW Data Documentation 83",
    )
    draft.node_values |= _coordinates(nodes)
    counts = [
        ("nodes", len(ids), 438),
        ("lines", len(draft.lines), 697),
        ("distinct lines", len(np.unique(np.sort(draft.lines), axis=0)), 662),
        ("plants", len(plants), 562),
        ("GW of capacity", round(float(capacity.sum()) / 1000, 3), 88.354),
        ("generators", int((capacity / capacity.sum() > share).sum()), 95),
    ]
    report = ", ".join(f"{found} {noun} (paper: {paper})" for noun, found, paper in counts)
    draft.notes.append(f"Read the ELMOD-DE workbook: {report}.")
    if any(found != paper for _, found, paper in counts):
        draft.notes.append("These counts differ from the paper's, so this is not its exact grid.")
    return draft


def _table(sheet: Sheet, positions: Mapping[str, int]) -> Table:
    rows = [row for row in sheet.rows("") if row.number >= _FIRST_DATA_ROW]
    width = max([len(row.cells) for row in rows] + [max(positions.values()) + 1])
    header = [_letters(position) for position in range(width)]
    fields = {name: Field("", text=name == "id") for name in positions}
    return Table(sheet.label, header, rows, fields, positions=positions)


def _letters(position: int) -> str:
    """A column's name in a spreadsheet."""
    return (_letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def _coordinates(nodes: Table) -> dict[str, Floats]:
    """The order of the two columns is not known, but in Germany latitude is the larger."""
    columns = [nodes.numbers_if_any(f"coordinate {number}") for number in (1, 2)]
    if any(np.isnan(column).all() for column in columns):
        return {}
    return dict(zip(("lon", "lat"), sorted(columns, key=lambda c: np.nanmean(c)), strict=True))


def _incidence(sheet: Sheet, ids: list[str]) -> Indices:
    """A row per line, a column per node, and a mark at each end."""
    positions = {node.casefold(): position for position, node in enumerate(ids)}
    rows = sheet.rows("")
    header = next(rows, None)
    nodes = [positions.get(cell.casefold()) for cell in header.cells] if header else []
    lines = []
    for row in rows:
        marked = zip(nodes, row.cells, strict=False)
        ends = [node for node, cell in marked if node is not None and cell not in ("", "0")]
        if len(ends) != 2:
            raise InputError(
                f"{sheet.label}, row {row.number} marks {len(ends)} known nodes. Mark the two "
                "ends of each line, under a first row of node ids."
            )
        lines.append(ends)
    return np.array(lines, dtype=np.intp)
