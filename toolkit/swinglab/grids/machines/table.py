"""Machine data as a table, with a row for each machine."""

import re
from collections.abc import Sequence

import numpy as np

from swinglab.grids.machines.records import MachineData, MachineRecord
from swinglab.grids.readers.neighbours import describe_sheet
from swinglab.grids.tables.fields import Field, Fields
from swinglab.grids.tables.header import find_table, require_table
from swinglab.grids.tables.sheet import Sheet
from swinglab.grids.tables.table import NO_VALUE, Table
from swinglab.grids.unread import report_unread
from swinglab.grids.wording import examples
from swinglab.support.errors import InputError

_PER_UNIT = {"pu": 1.0, "per unit": 1.0}
_FIELDS: Fields = {
    "bus": Field("bus busid busnumber busno busnum busi genbus node nodeid", text=True),
    "H": Field("h inertiaconstant", dict.fromkeys(["s", "sec", "MWs/MVA", "MJ/MVA"], 1.0)),
    "xd_transient": Field("xdtransient xdprime xdp xpd xd1 x1d transientreactance", _PER_UNIT),
    "D": Field("d dampingconstant damping", _PER_UNIT),
    "id": Field("id machineid genid generatorid unitid", text=True),
    "mva": Field("mva mbase mvabase basemva sn srated rating", {"MVA": 1.0, "kVA": 1e-3}),
    "ra": Field("ra armatureresistance", _PER_UNIT),
}
_REQUIRED = ("bus", "H")
# Headings are matched without punctuation, and only that tells x'd from xd and x''d.
_PRIMED = re.compile(r"x[ _]?(?:['′’][ _]?d|d ?['′’])\s*(?:[\[(](.*)[\])])?", re.IGNORECASE)


def is_machine_table(sheet: Sheet) -> bool:
    return find_table(sheet, _FIELDS, _REQUIRED) is not None


def read_machine_table(sheets: Sequence[Sheet], base_mva: float) -> MachineData:
    sheet = next(filter(is_machine_table, sheets), sheets[0])
    table = find_table(sheet, _FIELDS, _REQUIRED)
    if table is None:
        table = require_table(sheet, _FIELDS, (*_REQUIRED, "xd_transient"))
    if not len(table):
        raise InputError(f"{table.label} has no rows under its header. Add one for each machine.")
    table = _with_reactance(table.named("machine"))
    inertia, reactance = table.numbers("H"), table.numbers("xd_transient", empty=np.nan)
    for row in np.flatnonzero(np.isnan(reactance) & (inertia != 0)).tolist():
        complaint = "it is empty. Fill it in: only an infinite bus, with H = 0, needs none."
        raise table.error(row, "xd_transient", complaint)
    mva = table.numbers("mva", empty=base_mva)
    for row in np.flatnonzero(mva <= 0).tolist():
        raise table.error(row, "mva", "it is not above 0. Give the base of H, D and xd_transient.")
    damping, resistance = (table.numbers(name, empty=0, gaps=NO_VALUE) for name in ("D", "ra"))
    buses, ids = table.texts("bus"), table.texts("id", required=False)
    records = [
        MachineRecord(
            place=f"{table.label}, row {row.number}",
            bus=buses[at],
            id=ids[at],
            inertia_constant=inertia[at],
            damping_constant=damping[at],
            reactance=np.nan_to_num(reactance[at]),
            resistance=resistance[at],
            mva=mva[at],
        )
        for at, row in enumerate(table.rows)
    ]
    others = (describe_sheet(other.name, other) for other in sheets if other is not sheet)
    notes = report_unread([*table.unread(), *filter(None, others)])
    if not all(table.peek("mva")):
        notes.append(f"Machines without an mva have their data on the base of {base_mva:g} MVA.")
    return MachineData(table.label, records, "a row with bus, H and xd_transient", notes)


def _with_reactance(table: Table) -> Table:
    if table.has("xd_transient"):
        return table
    for position, heading in enumerate(table.header):
        if primed := _PRIMED.fullmatch(heading):
            return table.with_field("xd_transient", position, unit=primed[1] or "")
    raise InputError(
        f"{table.label} has no values of xd_transient under its columns {examples(table.header)}. "
        "Give each machine its transient reactance x'd, per unit, under that heading."
    )
