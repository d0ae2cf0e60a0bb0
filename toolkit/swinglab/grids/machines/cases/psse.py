"""The AC network of a PSS/E case. Ids, source impedances and load parts come from its records."""

from collections.abc import Callable, Iterator

from swinglab.grids.machines.cases import shared
from swinglab.grids.machines.network import Network, Winding, phasor
from swinglab.grids.readers.case import Case
from swinglab.grids.readers.psse_sections import Fields, RawFile, number_at

Records = Callable[[str], list[Fields]]


def psse_network(case: Case, raw: RawFile, records: Records) -> Network:
    """`records` hands out a section, which then counts as read."""
    network = shared.network_of_buses(case, number_at(raw.header, 5) or None)
    _add_loads(network, case, records)
    _add_switched_shunts(network, records("switched shunt"), raw.revision)
    _add_generators(network, case, records("generator"), raw.revision)
    _add_branches(network, case, records)
    for link in case.hvdc:
        shared.add_dc_link(network, link, (str(link["from"]), str(link["to"])))
    if any(link["in_service"] for link in case.hvdc):
        network.notes.append("The DC converters exchange no reactive power here.")
    if records("impedance correction"):
        network.notes.append("Did not apply the transformers' impedance correction tables.")
    return network


def _bus(fields: Fields, position: int = 0) -> str:
    return str(abs(int(number_at(fields, position))))


def _id(fields: Fields, position: int) -> str:
    return "".join(fields[position : position + 1]).strip("'\" ") or "1"


def _pair(fields: Fields, position: int, imaginary_default: float = 0.0) -> complex:
    return complex(number_at(fields, position), number_at(fields, position + 1, imaginary_default))


def _add_loads(network: Network, case: Case, records: Records) -> None:
    for load in records("load"):
        distributed_generation = _pair(load, 14) if number_at(load, 16) else 0
        network.add_load(
            _bus(load),
            in_service=number_at(load, 2, 1) != 0,
            power=_pair(load, 5) - distributed_generation,
            current=_pair(load, 7),
            impedance=_pair(load, 9).conjugate(),  # YQ is negative for an inductive load
        )
    for motor in (load for load in case.loads if "noun" in load):
        network.add_load(str(motor["bus"]), in_service=motor["in_service"], power=motor["p"])
        network.count("Read {} as load without reactive power.", motor["noun"])
    shared.add_shunts(network, case.shunts)


def _add_switched_shunts(network: Network, shunts: list[Fields], revision: int) -> None:
    """Later revisions put further fields before the present susceptance, BINIT."""
    status_at = {32: 3, 33: 3, 34: 3, 35: 4}.get(revision)
    for shunt in shunts:
        susceptance_at = {29: 7, 30: 7, 31: 7, 35: 11}.get(revision, 9)
        if revision == 29 and not "".join(shunt[6:7]).startswith(("'", '"')):
            susceptance_at = 6  # some writers leave out the name of a device
        is_on = status_at is None or number_at(shunt, status_at, 1) != 0
        drawn = -1j * number_at(shunt, susceptance_at)
        network.add_load(_bus(shunt), in_service=is_on, impedance=drawn, noun="switched shunt")
        if is_on:
            network.count("Kept {} at the stored susceptance.", "switched shunt")


def _add_generators(network: Network, case: Case, records: list[Fields], revision: int) -> None:
    at = 10 if revision >= 35 else 9  # of ZR, which revision 35 moved for a regulated node
    for unit, record in zip(shared.generators(case), records, strict=True):
        unit.id = _id(record, 1)
        unit.source_impedance = _pair(record, at, 1.0)
        unit.step_up_impedance = _pair(record, at + 2)
        if unit.step_up_impedance:
            unit.step_up_ratio = number_at(record, at + 4) or 1
        if (remote := _bus(record, 7)) != "0" and not unit.is_slack:
            unit.regulated_bus = remote
        network.generators.append(unit)


def _transformers(rows: list[Fields]) -> Iterator[Fields]:
    """The first row of each. One has four rows, or five with a third bus."""
    at = 0
    while at < len(rows):
        yield rows[at]
        at += 5 if number_at(rows[at], 2) else 4


def _add_branches(network: Network, case: Case, records: Records) -> None:
    transformers = list(_transformers(records("transformer")))
    circuits = [_id(line, 2) for line in records("branch")]
    circuits += [_id(first, 3) for first in transformers if not number_at(first, 2)]
    for branch, circuit in zip(case.branches, circuits, strict=True):
        shared.add_branch(network, branch, circuit)
    for switch, record in zip(case.switches, records("system switching device"), strict=True):
        ends, reactance = (_bus(record), _bus(record, 1)), number_at(record, 3, 1e-4)
        network.add_branch(ends, _id(record, 2), 1j * reactance, in_service=switch["closed"])
    circuits = [_id(first, 3) for first in transformers if number_at(first, 2)]
    for unit, circuit in zip(case.transformers_3w, circuits, strict=True):
        states = (unit.get("extras") or {}).get("winding_in_service", [True] * 3)
        windings = [
            Winding(str(w["bus"]), phasor(w["tap"], w["shift"]), is_on and unit["in_service"])
            for w, is_on in zip(unit["windings"], states, strict=True)
        ]
        impedances = [complex(pair["r"], pair["x"]) for pair in unit["z"]]
        magnetising = complex(unit["mag_g"], unit["mag_b"])
        network.add_three_windings(windings, circuit, impedances, magnetising)
