"""The columns that swinglab reads, the names people give them, and their units."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Field:
    """A column. Where a table has several of its `synonyms`, the earliest listed is read."""

    synonyms: str
    units: Mapping[str, float] | None = None
    """Factors to swinglab's unit, which comes first. None accepts any unit, and {} none."""
    text: bool = False


Fields = Mapping[str, Field]

POWER_UNITS = {"MW": 1.0, "kW": 1e-3, "GW": 1e3, "W": 1e-6}
_ANGLE_UNITS = {"rad": 1.0, "radians": 1.0, **dict.fromkeys(["deg", "degrees", "°"], math.pi / 180)}
_ID = "id nodeid busid node bus busi nodename busname vertex knoten number no nr name label"
_ID += " vid busnumber busno busnum index idx uid"
_PLACES = "bus node nodeid busid id vertex vid busnumber busno busnum number busname name"
IN_SERVICE = Field("inservice active status brstatus", text=True)


def _line_end(sides: str, marks: str) -> str:
    """Such as `frombus` and `busfrom` for the side `from`, and `bus0` for the mark `0`."""
    places = _PLACES.split()
    pairs = [(side, place) for side in sides.split() for place in places]
    forms = [form for side, place in pairs for form in (side + place, place + side)]
    return " ".join([*forms, *(place + mark for mark in marks for place in places)])


NODE_FIELDS: Fields = {
    "id": Field(_ID, text=True),
    "name": Field("name label nodename busname station substation", text=True),
    "lon": Field("lon longitude lng long x xcoord posx easting"),
    "lat": Field("lat latitude y ycoord posy northing"),
    "power_mw": Field(
        "power p netpower pnet activepower realpower injection netinjection pinj pset leistung pi",
        POWER_UNITS,
    ),
    "capacity_mw": Field(
        "capacity installedcapacity pnom pmax generation gen pgen pg", POWER_UNITS
    ),
    "demand_mw": Field("demand load consumption pload pd last", POWER_UNITS),
    "inertia": Field("inertia momentofinertia", {"kg m²": 1.0}),
    "damping": Field("damping alpha α", {"1/s": 1.0, "s^-1": 1.0, "per s": 1.0}),
}
# `bus1` starts a line beside `bus2` and ends one beside `bus0`: `from` picks first.
LINE_FIELDS: Fields = {
    "from": Field(
        "from source src start origin von fbus "
        f"{_line_end('from source start src fr', '01a')} busi nodei hvbus u i",
        text=True,
    ),
    "to": Field(
        "to target dst dest destination end nach tbus "
        f"{_line_end('to target end dst dest destination', '12b')} busj nodej lvbus v j",
        text=True,
    ),
    "weight": Field("weight weights w gewicht"),
    "rating": Field("rating snom ratea thermallimit capacity limit"),
    "susceptance": Field("susceptance"),
    "reactance": Field("reactance x brx"),
    "resistance": Field("resistance r brr"),
    "loss_angle": Field("lossangle", _ANGLE_UNITS),
    "in_service": IN_SERVICE,
}
STATE_FIELDS: Fields = {
    "id": Field(_ID, text=True),
    "phase": Field("phase theta θ phi φ angle phaseangle", _ANGLE_UNITS),
    "frequency": Field(
        "frequency freq omega ω angularfrequency velocity frequenz",
        {"rad/s": 1.0, "rad s^-1": 1.0, "1/s": 1.0, "Hz": 2 * math.pi},
    ),
    "voltage": Field("voltage e v spannung", {"pu": 1.0, "-": 1.0, "1": 1.0}),
}

_BRACKETED_UNIT = re.compile(r"(.+?)[\[(]([^\[\]()]*)[\])]\s*")
_TRAILING_UNITS = ("mva", "ohm", "pu", "km", "deg")
_LEADING_UNIT = re.compile(r"^([MkG]W)[ _.]+(.+)", re.IGNORECASE)
_LONGEST_HEADING = 80


def squeeze(text: str) -> str:
    """Text without case, spacing or punctuation: `Node ID` and `node_id` are the same."""
    return re.sub(r"[^\w°]|_", "", unicodedata.normalize("NFKC", text).casefold().replace("−", ""))


def _unit_if_named(heading: str, synonym: str, field: Field) -> str | None:
    """The unit in `heading` (empty if it has none) when it names `synonym`, otherwise None."""
    bracketed = _BRACKETED_UNIT.fullmatch(heading)
    name = squeeze(bracketed[1] if bracketed else heading)
    if not name.startswith(synonym):
        return None
    rest = name.removeprefix(synonym)
    known = _TRAILING_UNITS if field.units is None else field.units
    units = [] if field.text else [squeeze(unit) for unit in known]
    if rest and rest.removeprefix("in") not in [unit for unit in units if not unit.isdigit()]:
        return None
    return bracketed[2].strip() if bracketed else rest.removeprefix("in")


def match_header(cells: Sequence[str], fields: Fields) -> dict[str, list[tuple[int, str]]]:
    """For each field found, the position and unit of every column that has its best name."""
    turned = (_LEADING_UNIT.sub(r"\2 [\1]", cell) for cell in cells)  # `MW Load`
    free = {
        position: (cell, squeeze(cell))
        for position, cell in enumerate(turned)
        if len(cell) <= _LONGEST_HEADING and any(map(str.isalpha, cell))
    }
    found = {}
    for name, field in fields.items():
        for synonym in field.synonyms.split():
            columns = [
                (position, unit)
                for position, (cell, squeezed) in free.items()
                if squeezed.startswith(synonym)
                and (unit := _unit_if_named(cell, synonym, field)) is not None
            ]
            if columns:
                found[name] = columns
                del free[columns[0][0]]
                break
    return found
