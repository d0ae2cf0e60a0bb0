"""pandapower's JSON. powerio reads most of it; what it leaves out is added here."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

from swinglab.grids.draft import Draft
from swinglab.grids.machines.cases.pandapower import pandapower_network
from swinglab.grids.machines.cases.pandapower_branches import winding_impedances
from swinglab.grids.readers.case import Case, Record, parse_case
from swinglab.grids.readers.pandapower_tables import SIDES, Frame, Net
from swinglab.grids.readers.power_flow import draft_from_case
from swinglab.grids.wording import counted
from swinglab.support.errors import InputError

_FOR_POWERIO = {
    "bus": "vn_kv in_service",
    "line": "from_bus to_bus length_km r_ohm_per_km x_ohm_per_km max_i_ka parallel in_service",
    "trafo": "hv_bus lv_bus sn_mva vn_hv_kv vn_lv_kv vk_percent vkr_percent parallel in_service",
    "load": "bus p_mw scaling in_service",
    "gen": "bus p_mw scaling in_service",
    "sgen": "bus p_mw scaling in_service",
    "shunt": "bus p_mw vn_kv step in_service",
}
_SWITCHED_TABLES = {"l": "line", "t": "trafo", "t3": "trafo3w"}
_PHASES = "p_a_mw p_b_mw p_c_mw"
# For each further kind of consumer: its noun, its columns, and its MW before scaling.
_CONSUMERS: dict[str, tuple[str, str, Callable[[Record], float]]] = {
    "storage": ("storage unit", "p_mw", lambda unit: unit["p_mw"]),
    "ward": ("ward", "ps_mw pz_mw", lambda unit: unit["ps_mw"] + unit["pz_mw"]),
    "xward": ("extended ward", "ps_mw pz_mw", lambda unit: unit["ps_mw"] + unit["pz_mw"]),
    "motor": (
        "motor",
        "pn_mech_mw loading_percent efficiency_percent",
        lambda unit: unit["pn_mech_mw"] * unit["loading_percent"] / unit["efficiency_percent"],
    ),
    "asymmetric_load": ("asymmetric load", _PHASES, lambda unit: _three_phases(unit)),
    "asymmetric_sgen": ("asymmetric generator", _PHASES, lambda unit: -_three_phases(unit)),
}
_FAULTS = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError)


def read_pandapower(text: str, source: str) -> Draft:
    try:
        net = Net(text)
        switches = list(net.table("switch", "bus element et closed").values())
        opened = _open_switches(switches)
        case = parse_case(
            _for_powerio(source, net, opened), source, "pandapower-json", "pandapower JSON"
        )
        _describe_buses(case, net)
        _add_connections(case, net, switches, opened["trafo3w"])
        _add_power(case, net)
    except InputError:
        raise
    except _FAULTS as error:
        reason = str(error) if isinstance(error, json.JSONDecodeError) else "its layout differs"
        raise InputError(
            f"Cannot read {source} as pandapower JSON: {reason}. Write it with pandapower.to_json. "
            "Save any other JSON grid as CSV tables or GraphML."
        ) from error
    case.origin.append(net)
    return draft_from_case(case, partial(pandapower_network, case, net))


def _powerio_id(bus: float) -> int:
    """powerio counts buses from 1."""
    return int(bus) + 1


def _open_switches(switches: list[Record]) -> dict[str, set[tuple[int, int]]]:
    """(element, bus) by table."""
    opened: dict[str, set[tuple[int, int]]] = {name: set() for name in _SWITCHED_TABLES.values()}
    for switch in switches:
        if not switch["closed"] and switch["et"] in _SWITCHED_TABLES:
            opened[_SWITCHED_TABLES[switch["et"]]].add((switch["element"], switch["bus"]))
    return opened


def _for_powerio(source: str, net: Net, opened: dict[str, set[tuple[int, int]]]) -> str:
    """The network in today's layout, with switched-off lines and transformers out of service."""
    content: Record = {"sn_mva": net.setting("sn_mva", 1.0)}
    for name, columns in _FOR_POWERIO.items():
        rows = net.table(name, columns)
        for element, _ in opened.get(name, ()):
            rows.get(element, {})["in_service"] = False
        if "p_mw" in columns and any("p_mw" not in row for row in rows.values()):
            raise InputError(f"{source} has a {name} without p_mw. Give each a number.")
        content[name] = _split_frame(rows)
    return json.dumps(
        {"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": content}
    )


def _split_frame(rows: Frame) -> Record:
    columns = list(dict.fromkeys(key for row in rows.values() for key in row))
    data = [[row.get(key) for key in columns] for row in rows.values()]
    table = json.dumps({"columns": columns, "index": list(rows), "data": data})
    return {
        "_module": "pandas.core.frame",
        "_class": "DataFrame",
        "_object": table,
        "orient": "split",
    }


def _describe_buses(case: Case, net: Net) -> None:
    by_id = {bus["id"]: bus for bus in case.buses}
    older_places = net.table("bus_geodata", "x y")
    for index, record in net.table("bus", "name geo").items():
        bus = by_id[_powerio_id(index)]
        bus["label"], bus["name"] = index, record.get("name")
        geo: Any = record.get("geo")
        if geo := json.loads(geo) if isinstance(geo, str) else geo:
            bus["lon"], bus["lat"] = map(float, geo["coordinates"][:2])
        elif index in older_places:
            bus["lon"], bus["lat"] = older_places[index].get("x"), older_places[index].get("y")


def _three_phases(unit: Record) -> float:
    return sum(unit[phase] for phase in _PHASES.split())


def _add_power(case: Case, net: Net) -> None:
    for name, (noun, columns, power) in _CONSUMERS.items():
        units = net.table(name, f"bus scaling in_service {columns}").values()
        loads = [
            {
                "bus": _powerio_id(unit["bus"]),
                "p": power(unit) * unit.get("scaling", 1),
                "in_service": unit["in_service"],
            }
            for unit in units
        ]
        case.add_loads(noun, loads)
    links = net.table("dcline", "from_bus to_bus p_mw loss_percent loss_mw in_service")
    for link in links.values():
        sent = abs(link["p_mw"])
        ends = [_powerio_id(link["from_bus"]), _powerio_id(link["to_bus"])]
        start, end = ends if link["p_mw"] > 0 else ends[::-1]
        received = sent * (1 - link["loss_percent"] / 100) - link["loss_mw"]
        case.hvdc.append(
            {"from": start, "to": end, "pf": sent, "pt": received, "in_service": link["in_service"]}
        )
    grids = list(net.table("ext_grid", "bus in_service").values())
    if idle := sum(not unit["in_service"] for unit in grids):
        case.notes.append(f"Dropped {counted(idle, 'external grid')} out of service.")
    slack = grids + [unit for unit in net.table("gen", "slack").values() if unit.get("slack")]
    case.slack_buses = [_powerio_id(unit["bus"]) for unit in slack if unit["in_service"]]


def _add_connections(
    case: Case, net: Net, switches: list[Record], opened: set[tuple[int, int]]
) -> None:
    case.switches = [
        {
            "from_id": _powerio_id(s["bus"]),
            "to_id": _powerio_id(s["element"]),
            "closed": s["closed"],
        }
        for s in switches
        if s["et"] == "b"
    ]
    impedances = net.table("impedance", "from_bus to_bus rft_pu xft_pu sn_mva in_service")
    case.branches += [
        {
            "from_id": _powerio_id(record["from_bus"]),
            "to_id": _powerio_id(record["to_bus"]),
            "r": record.get("rft_pu", 0) * case.base_mva / record["sn_mva"],
            "x": record["xft_pu"] * case.base_mva / record["sn_mva"],
            "rate_a": record["sn_mva"],
            "in_service": record["in_service"],
        }
        for record in impedances.values()
    ]
    columns = " ".join(f"{s}_bus sn_{s}_mva vk_{s}_percent vkr_{s}_percent" for s in SIDES)
    for index, record in net.table("trafo3w", f"{columns} in_service").items():
        buses = [record[f"{side}_bus"] for side in SIDES]
        ratings = [record[f"sn_{side}_mva"] for side in SIDES]
        case.transformers_3w.append(
            {
                "windings": [
                    {"bus": _powerio_id(bus), "rate_a": rating}
                    for bus, rating in zip(buses, ratings, strict=True)
                ],
                "z": [
                    {"r": pair.real, "x": pair.imag}
                    for pair in winding_impedances(record, case.base_mva)
                ],
                "in_service": record["in_service"],
                "extras": {"winding_in_service": [(index, bus) not in opened for bus in buses]},
            }
        )
