"""Tables of generators and loads, with a row per unit, beside those of the nodes and lines."""

from swinglab.grids.balance import meets_demand
from swinglab.grids.draft import Draft, sum_by_node
from swinglab.grids.readers.node_line_tables import power_column
from swinglab.grids.tables.fields import POWER_UNITS, Field, Fields
from swinglab.grids.tables.header import find_table
from swinglab.grids.tables.ids import NodeIndex
from swinglab.grids.tables.sheet import Sheet
from swinglab.grids.tables.table import NO_VALUE, Table
from swinglab.support.arrays import Floats

_COMMON = {
    "bus": Field(
        "bus busid genbus loadbus node nodeid busnumber busno busnum busi vid busname nodename",
        text=True,
    ),
    "in_service": Field("inservice active status genstatus", text=True),
    "scaling": Field("scaling", {}),  # pandapower's factor on each unit's power
    "time": Field("time timestamp timestep datetime date hour snapshot period scenario", text=True),
}
_POWER = "p pset power activepower mw"
_FIELDS: dict[str, Fields] = {
    "generators": {
        "generation_mw": Field(
            f"pg pgen inj injection dispatch output generation gen {_POWER}", POWER_UNITS
        ),
        "capacity_mw": Field("capacity installedcapacity pnom pmax maxp maxoutput", POWER_UNITS),
    },
    "loads": {"demand_mw": Field(f"demand load consumption pload pd pl {_POWER}", POWER_UNITS)},
}


def find_unit_table(sheet: Sheet, role: str) -> Table | None:
    """The table of `generators` or `loads`, if it gives their buses and their power."""
    table = find_table(sheet, {**_COMMON, **_FIELDS[role]}, ["bus"])
    if table is None or not any(map(table.has, _FIELDS[role])):
        return None
    # A series lists each bus at each moment, and its rows must not be added up.
    moments = set(table.peek("time"))
    if len(moments) > 1 and len(set(table.peek("bus"))) * len(moments) <= len(table):
        return None
    return table.named(role.removesuffix("s"))


def add_unit_power(draft: Draft, generators: Table | None, loads: Table | None) -> None:
    """Complete the nodes' power, if these tables can. What the nodes have themselves stays."""
    values = draft.node_values
    draft.origin += [table for table in (generators, loads) if table is not None]
    has_supply = "capacity_mw" in values or generators is not None
    has_demand = "demand_mw" in values or loads is not None
    if not (has_supply and has_demand):
        return
    if loads is not None and "demand_mw" not in values:
        values["demand_mw"] = _by_node(draft, loads, "demand_mw", "load")
    if generators is not None and "capacity_mw" not in values:
        dispatch = generators.numbers("generation_mw", empty=0.0, gaps=NO_VALUE)
        dispatch *= _scaling(generators) * generators.flags("in_service")
        if generators.has("capacity_mw") and not meets_demand(dispatch, values["demand_mw"]):
            values["capacity_mw"] = _by_node(draft, generators, "capacity_mw", "generator")
            template = "Shared the demand by capacity, since the output of {} is far from it."
            draft.note_count(template, int((dispatch != 0).sum()), "generator", mw=dispatch)
        else:
            values["generation_mw"] = _by_node(draft, generators, "generation_mw", "generator")
            if (dispatch > 0).any():  # a pump is demand, and is never scaled with the generators
                drawn = _at_nodes(draft, generators, -dispatch.clip(max=0))
                values["generation_mw"] += drawn
                values["demand_mw"] = values["demand_mw"] + drawn


def _scaling(units: Table) -> Floats:
    return units.numbers("scaling", empty=1.0)


def _at_nodes(draft: Draft, units: Table, power: Floats) -> Floats:
    buses = NodeIndex(draft.ids, "the grid").positions(units, "bus")
    return sum_by_node(len(draft.ids), buses, power)


def _by_node(draft: Draft, units: Table, field: str, noun: str) -> Floats:
    power, on = power_column(draft, units, field), units.flags("in_service")
    if field != "capacity_mw":
        power *= _scaling(units)
    heading = units.heading(field).replace("{", "{{").replace("}", "}}")
    draft.note_count(f"Read '{heading}' of {{}}.", on.sum(), noun, mw=power[on])
    draft.note_count("Dropped {} out of service.", (~on).sum(), noun, mw=power[~on])
    return _at_nodes(draft, units, power * on)
