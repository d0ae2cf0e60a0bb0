"""The parts of an AC network that powerio hands out alike for several formats."""

from swinglab.grids.machines.network import Bus, Generator, Network, phasor
from swinglab.grids.readers.case import FIXED_COLUMNS_NOTE, Case, Record


def network_of_buses(case: Case, frequency_hz: float | None) -> Network:
    buses = [
        Bus(
            id=str(bus.get("label", bus["id"])),
            name=str(bus.get("name") or "").strip(),
            in_service=bus["kind"] != "ISOLATED",
            voltage=phasor(bus["vm"], bus["va"]),
            position=(bus.get("lon", float("nan")), bus.get("lat", float("nan"))),
        )
        for bus in case.buses
    ]
    other_columns = "Did not use the records' limits, ratings, tap controls, areas and the like."
    notes = [other_columns if note == FIXED_COLUMNS_NOTE else note for note in case.notes]
    return Network(case.source, case.base_mva, frequency_hz, {bus.id: bus for bus in buses}, notes)


def add_branch(network: Network, branch: Record, circuit: str | None = None) -> None:
    ends = (str(branch["from_id"]), str(branch["to_id"]))
    network.add_branch(
        ends,
        circuit or network.next_id(*ends),
        complex(branch["r"], branch["x"]),
        in_service=branch["in_service"],
        shunts=(complex(branch["g_fr"], branch["b_fr"]), complex(branch["g_to"], branch["b_to"])),
        ratio=phasor(branch["tap"] or 1, branch["shift"]),
    )


def add_shunts(network: Network, shunts: list[Record]) -> None:
    for shunt in shunts:
        drawn = complex(shunt["g"], -shunt["b"])
        network.add_load(
            str(shunt["bus"]), in_service=shunt["in_service"], impedance=drawn, noun="shunt"
        )


def generators(case: Case) -> list[Generator]:
    """Without ids. The type of its bus says whether one holds the voltage, and the angle."""
    kinds = [case.buses[position]["kind"] for position in case.positions(case.generators)]
    return [
        Generator(
            bus=str(unit["bus"]),
            id="",
            power=complex(unit["pg"], unit["qg"]) / case.base_mva,
            in_service=unit["in_service"],
            setpoint=None if kind == "PQ" else unit["vg"],
            is_slack=kind == "REF",
            mva=unit["mbase"] if unit["mbase"] > 0 else None,
        )
        for unit, kind in zip(case.generators, kinds, strict=True)
    ]


def add_dc_link(
    network: Network,
    link: Record,
    ends: tuple[str, str],
    setpoints: tuple[float | None, float | None] = (None, None),
) -> None:
    if not (link["in_service"] and all(network.bus(end).in_service for end in ends)):
        network.count("Dropped {} out of service.", "DC link")
        return
    for end, mw, setpoint in zip(ends, (-link["pf"], link["pt"]), setpoints, strict=True):
        network.generators.append(
            Generator(end, "", mw / network.base_mva, setpoint=setpoint, static_kind="DC converter")
        )
