"""PSS/E raw files. powerio reads the AC network; DC links and induction machines are read here."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from swinglab.grids.draft import Draft
from swinglab.grids.machines.cases.psse import psse_network
from swinglab.grids.readers.case import FIXED_COLUMNS_NOTE, Case, Record, parse_case
from swinglab.grids.readers.power_flow import draft_from_case
from swinglab.grids.readers.psse_sections import Fields, join_raw, number_at, split_raw
from swinglab.grids.tables.numbers import parse_number
from swinglab.grids.unread import Parts, Unread
from swinglab.grids.wording import counted
from swinglab.support.errors import InputError

_FOR_POWERIO = (
    "bus", "load", "fixed shunt", "generator", "branch", "system switching device", "transformer",
    "impedance correction",
)  # fmt: skip


def read_psse(text: str, source: str) -> Draft:
    raw = split_raw(text, source)
    sections = Parts(raw.sections, _describe)

    def records(name: str) -> list[Fields]:
        return sections.take(name) if name in sections else []

    network = {name: records(name) for name in _FOR_POWERIO}
    for branch in network["branch"] + network["system switching device"]:
        branch[:2] = [bus.removeprefix("-") for bus in branch[:2]]  # a minus marks the metered end
    case = parse_case(join_raw(raw.header, raw.revision, network), source, "psse", "PSS/E raw")
    if raw.revision < 32:  # its records are shorter than powerio expects, and rightly so
        case.notes = [note for note in case.notes if "revision 32" not in note]
    # The AC network leaves the branches their conductance, and has its own list of shunts.
    unmoved = replace(case, branches=list(map(dict, case.branches)), shunts=list(case.shunts))
    case.move_branch_shunts()
    try:
        _name_buses(case, network["bus"])
        case.hvdc += [_classic_link(*link) for link in _threes(records("two-terminal dc"))]
        case.hvdc += [_vsc_link(*link) for link in _threes(records("vsc dc line"))]
        case.hvdc += _multi_terminal_links(records("multi-terminal dc"))
        case.add_loads("induction machine", list(map(_machine, records("induction machine"))))
    except (ValueError, ArithmeticError) as error:
        raise InputError(
            f"Cannot read a DC line or an induction machine of {source}: {error}. Correct its "
            "record, or export the case again."
        ) from error
    case.notes.append(FIXED_COLUMNS_NOTE)
    case.origin.append(sections)
    return draft_from_case(case, partial(psse_network, unmoved, raw, records))


def _name_buses(case: Case, records: list[Fields]) -> None:
    names = {number_at(bus, 0): "".join(bus[1:2]).strip("'\"") for bus in records}
    for bus in case.buses:
        bus["name"] = names.get(bus["id"])


def _threes(records: list[Fields]) -> Iterator[tuple[Fields, Fields, Fields]]:
    if len(records) % 3:
        raise ValueError("a DC line takes three rows")
    return zip(records[::3], records[1::3], records[2::3], strict=True)


def _link(start: Fields, end: Fields, sent: float, received: float, *, is_on: bool) -> Record:
    buses = {"from": int(start[0]), "to": int(end[0])}
    return {**buses, "pf": sent, "pt": received, "in_service": is_on}


def _classic_link(line: Fields, rectifier: Fields, inverter: Fields) -> Record:
    """The set value is in MW, at the inverter if negative, or under control mode 2 in A."""
    mode, ohms, setting, kilovolts = (number_at(line, position) for position in range(1, 5))
    if not mode:
        return _link(rectifier, inverter, 0, 0, is_on=False)
    # The scheduled voltage holds this far along the line's resistance from the inverter.
    compounding = number_at(line, 6)
    if mode == 2:
        current = abs(setting) / 1000
    else:
        beyond = ohms - compounding if setting > 0 else -compounding
        current = _current(abs(setting), kilovolts, beyond)
    received = (kilovolts - compounding * current) * current
    return _link(rectifier, inverter, received + ohms * current**2, received, is_on=True)


def _current(mw: float, kilovolts: float, ohms: float) -> float:
    """In kA, from P = (V + R I) I."""
    return 2 * mw / (kilovolts + math.sqrt(kilovolts**2 + 4 * ohms * mw)) if mw else 0.0


def _vsc_link(line: Fields, *converters: Fields) -> Record:
    """One converter holds the DC voltage. The other feeds its set MW into the AC network."""
    by_type = {number_at(converter, 1): converter for converter in converters}
    if not number_at(line, 1, 1) or 0 in by_type:
        return _link(converters[0], converters[1], 0, 0, is_on=False)
    if by_type.keys() != {1, 2}:
        raise ValueError(f"the VSC line {line[0]} needs one converter of type 1 and one of type 2")
    holding, feeding = by_type[1], by_type[2]
    fed, ohms = number_at(feeding, 3), number_at(line, 2)
    current = abs(fed / number_at(holding, 3)) if fed else 0.0
    # A converter loses a constant in kW and a part in kW per A, but at least its minimum.
    kilowatts = sum(
        max(number_at(c, 5) + number_at(c, 6) * current * 1000, number_at(c, 7)) for c in converters
    )
    return _link(holding, feeding, fed + ohms * current**2 + kilowatts / 1000, fed, is_on=True)


def _multi_terminal_links(records: list[Fields]) -> Iterator[Record]:
    """Each converter trades its set value, without losses, with the one that holds its pole."""
    while records:
        line, *records = records
        counts = [max(int(number_at(line, position)), 0) for position in (1, 2, 3)]
        converters = {number_at(converter, 0): converter for converter in records[: counts[0]]}
        records, mode = records[sum(counts) :], number_at(line, 4)
        holding = [converters.get(number_at(line, position)) for position in (5, 7)]
        for converter in (c for c in converters.values() if c not in holding):
            if (holder := holding[number_at(converter, 15, 1) < 0] or holding[0]) is None:
                raise ValueError(f"no converter holds the voltage of the line {line[0]}")
            scale = abs(number_at(holder, 12)) / 1000 if mode == 2 else 1  # from A, at its kV
            sent = number_at(converter, 12) * scale  # a rectifier's is positive
            yield _link(converter, holder, sent, sent, is_on=mode != 0)


def _machine(record: Fields) -> Record:
    """Its scheduled power, positive for a motor. A mechanical one omits the machine's losses."""
    is_on = number_at(record, 2, 1) != 0
    return {"bus": int(record[0]), "p": number_at(record, 13), "in_service": is_on}


def _describe(name: str, records: list[Fields]) -> Unread | None:
    if not records:
        return None
    # A FACTS device's series element is set to carry this power.
    settings = ["".join(device[4:5]) for device in records if name == "facts device"]
    power = np.array([parse_number(setting) for setting in settings], dtype=float)
    return Unread("section", f"{name} data", counted(len(records), "row"), mw=power)
