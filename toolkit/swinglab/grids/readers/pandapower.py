"""pandapower's JSON. powerio reads most of it; what it leaves out of the topology is added here."""

import json
from typing import Any

from swinglab.grids.draft import Draft
from swinglab.grids.readers.power_flow import Case, Record, draft_from_case, parse_case
from swinglab.support.errors import InputError

_SWITCHED_TABLES = {"l": "line", "t": "trafo", "t3": "trafo3w"}
_SIDES = ("hv", "mv", "lv")
_LEFT_OUT = ("ward", "xward", "motor", "asymmetric_load", "asymmetric_sgen", "tcsc", "vsc")


def read_pandapower(text: str, source: str) -> Draft:
    try:
        document = json.loads(text)
        net = document["_object"]
        opened = _open_switches(net)
        case = parse_case(json.dumps(document), source, "pandapower-json", "pandapower JSON")
        _describe_buses(case, net)
        _add_connections(case, net, opened["trafo3w"])
        if left_out := [name for name in _LEFT_OUT if _records(net, name)]:
            case.notes.append(f"Left out the tables {', '.join(left_out)}.")
    except InputError:
        raise
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        ArithmeticError,
        RecursionError,
    ) as error:
        reason = str(error) if isinstance(error, json.JSONDecodeError) else "its layout differs"
        raise InputError(
            f"Cannot read {source} as pandapower JSON: {reason}. Write it with pandapower.to_json."
        ) from error
    return draft_from_case(case)


def _powerio_id(bus: float) -> int:
    """powerio counts buses from 1."""
    return int(bus) + 1


def _records(net: Record, name: str) -> dict[int, Record]:
    if name not in net:
        return {}
    frame = json.loads(net[name]["_object"])
    rows = zip(frame["index"], frame["data"], strict=True)
    return {index: dict(zip(frame["columns"], row, strict=True)) for index, row in rows}


def _open_switches(net: Record) -> dict[str, set[tuple[int, int]]]:
    """Take switched-off lines and transformers out of service. Returns (element, bus) by table."""
    opened: dict[str, set[tuple[int, int]]] = {name: set() for name in _SWITCHED_TABLES.values()}
    for switch in _records(net, "switch").values():
        if not switch["closed"] and switch["et"] in _SWITCHED_TABLES:
            opened[_SWITCHED_TABLES[switch["et"]]].add((switch["element"], switch["bus"]))
    for name in ("line", "trafo"):
        if elements := {element for element, _ in opened[name]}:
            frame = json.loads(net[name]["_object"])
            column = frame["columns"].index("in_service")
            for index, row in zip(frame["index"], frame["data"], strict=True):
                row[column] = row[column] and index not in elements
            net[name]["_object"] = json.dumps(frame)
    return opened


def _describe_buses(case: Case, net: Record) -> None:
    by_id = {bus["id"]: bus for bus in case.buses}
    older_places = _records(net, "bus_geodata")
    for index, record in _records(net, "bus").items():
        bus = by_id[_powerio_id(index)]
        bus["label"], bus["name"] = index, record.get("name")
        geo: Any = record.get("geo")
        if geo := json.loads(geo) if isinstance(geo, str) else geo:
            bus["lon"], bus["lat"] = map(float, geo["coordinates"][:2])
        elif index in older_places:
            bus["lon"], bus["lat"] = older_places[index]["x"], older_places[index]["y"]


def _add_connections(case: Case, net: Record, opened: set[tuple[int, int]]) -> None:
    case.switches = [
        {
            "from_id": _powerio_id(s["bus"]),
            "to_id": _powerio_id(s["element"]),
            "closed": s["closed"],
        }
        for s in _records(net, "switch").values()
        if s["et"] == "b"
    ]
    case.branches += [
        {
            "from_id": _powerio_id(record["from_bus"]),
            "to_id": _powerio_id(record["to_bus"]),
            "x": record["xft_pu"] * case.base_mva / record["sn_mva"],
            "rate_a": record["sn_mva"],
            "in_service": record["in_service"],
        }
        for record in _records(net, "impedance").values()
    ]
    for index, record in _records(net, "trafo3w").items():
        buses = [record[f"{side}_bus"] for side in _SIDES]
        ratings = [record[f"sn_{side}_mva"] for side in _SIDES]
        # Each short-circuit voltage lies between a side and the next, at the smaller rating.
        bases = [min(pair) for pair in zip(ratings, ratings[1:] + ratings[:1], strict=True)]
        case.transformers_3w.append(
            {
                "windings": [
                    {"bus": _powerio_id(bus), "rate_a": rating}
                    for bus, rating in zip(buses, ratings, strict=True)
                ],
                "z": [
                    {"x": record[f"vk_{side}_percent"] / 100 * case.base_mva / base}
                    for side, base in zip(_SIDES, bases, strict=True)
                ],
                "in_service": record["in_service"],
                "extras": {"winding_in_service": [(index, bus) not in opened for bus in buses]},
            }
        )
