"""The AC network of a pandapower case, by the element models of its documentation."""

import math

from swinglab.grids.machines.cases import shared
from swinglab.grids.machines.cases.pandapower_branches import add_branches
from swinglab.grids.machines.network import Bus, Generator, Network, phasor
from swinglab.grids.readers.case import Case, Record
from swinglab.grids.readers.pandapower_tables import Net

_SHARES = " ".join(f"const_{kind}{part}_percent" for kind in "zi" for part in ("", "_p", "_q"))


def pandapower_network(case: Case, net: Net) -> Network:
    network = shared.network_of_buses(case, net.setting("f_hz", 0) or None)
    kilovolts = {str(index): bus["vn_kv"] for index, bus in net.table("bus", "vn_kv").items()}
    _add_generators(network, net)
    _add_loads(network, net)
    _add_shunts(network, net, kilovolts)
    _add_wards(network, net, kilovolts)
    add_branches(network, net, kilovolts)
    links = net.table("dcline", "from_bus to_bus vm_from_pu vm_to_pu").values()
    for link, record in zip(case.hvdc, links, strict=True):
        held = {_bus(record, f"{side}_bus"): record[f"vm_{side}_pu"] for side in ("from", "to")}
        start, end = (str(link[side] - 1) for side in ("from", "to"))  # powerio counts from 1
        shared.add_dc_link(network, link, (start, end), (held[start], held[end]))
    return network


def _bus(record: Record, key: str = "bus") -> str:
    return str(int(record[key]))


def _units(net: Net, name: str, columns: str) -> list[Record]:
    return list(net.table(name, f"bus in_service {columns}").values())


def _power(unit: Record, active: str = "p_mw", reactive: str = "q_mvar") -> complex:
    return complex(unit.get(active, 0), unit.get(reactive, 0)) * float(unit.get("scaling", 1))


def _add_generators(network: Network, net: Net) -> None:
    def add(unit: Record, *, is_slack: bool = False, static_kind: str = "") -> None:
        network.generators.append(
            Generator(
                bus=_bus(unit),
                id=network.next_id(_bus(unit)),
                power=_power(unit) / network.base_mva,
                in_service=unit["in_service"],
                setpoint=None if static_kind else unit["vm_pu"],
                is_slack=is_slack,
                mva=unit["sn_mva"] if unit.get("sn_mva", 0) > 0 else None,
                static_kind=static_kind,
            )
        )

    for unit in _units(net, "ext_grid", "vm_pu va_degree"):
        add(unit, is_slack=True)
        if unit["in_service"]:
            network.bus(_bus(unit)).voltage = phasor(1, unit.get("va_degree", 0))
    for unit in _units(net, "gen", "p_mw vm_pu sn_mva scaling slack"):
        add(unit, is_slack=bool(unit.get("slack")))
    for unit in _units(net, "sgen", "p_mw q_mvar sn_mva scaling"):
        add(unit, static_kind="static generator")


def _share(load: Record, kind: str) -> complex:
    """The part with a constant impedance or current. Older files have one share for P and Q."""
    both = load.get(f"const_{kind}_percent", 0)
    p, q = (float(load.get(f"const_{kind}_{part}_percent") or both) / 100 for part in "pq")
    return complex(_power(load).real * p, _power(load).imag * q)


def _add_loads(network: Network, net: Net) -> None:
    def add(unit: Record, noun: str, power: complex) -> None:
        network.add_load(_bus(unit), in_service=unit["in_service"], power=power, noun=noun)

    for load in _units(net, "load", f"p_mw q_mvar scaling {_SHARES}"):
        current, impedance = _share(load, "i"), _share(load, "z")
        network.add_load(
            _bus(load),
            in_service=load["in_service"],
            power=_power(load) - current - impedance,
            current=current,
            impedance=impedance,
        )
    for unit in _units(net, "storage", "p_mw q_mvar scaling"):
        add(unit, "storage unit", _power(unit))
    for unit in _units(
        net, "motor", "pn_mech_mw loading_percent efficiency_percent cos_phi scaling"
    ):
        mw = unit["pn_mech_mw"] * unit["loading_percent"] / unit["efficiency_percent"]
        per_mw = complex(1, math.tan(math.acos(unit["cos_phi"])))
        add(unit, "motor", mw * unit.get("scaling", 1) * per_mw)
    phases = [(f"p_{phase}_mw", f"q_{phase}_mvar") for phase in "abc"]
    for name, sign in (("asymmetric_load", 1), ("asymmetric_sgen", -1)):
        for unit in _units(net, name, " ".join(["scaling", *map(" ".join, phases)])):
            add(unit, "asymmetric unit", sign * sum(_power(unit, *phase) for phase in phases))


def _add_shunts(network: Network, net: Net, kilovolts: dict[str, float]) -> None:
    for unit in _units(net, "shunt", "p_mw q_mvar vn_kv step step_dependency_table"):
        nominal = kilovolts[_bus(unit)]
        drawn = _power(unit) * unit.get("step", 1) * (nominal / unit.get("vn_kv", nominal)) ** 2
        network.add_load(_bus(unit), in_service=unit["in_service"], impedance=drawn, noun="shunt")
        if unit.get("step_dependency_table"):
            network.count("Did not apply the step table of {}.", "shunt")


def _add_wards(network: Network, net: Net, kilovolts: dict[str, float]) -> None:
    columns = "ps_mw qs_mvar pz_mw qz_mvar"
    for unit in _units(net, "ward", columns) + _units(net, "xward", columns):
        network.add_load(
            _bus(unit),
            in_service=unit["in_service"],
            power=_power(unit, "ps_mw", "qs_mvar"),
            impedance=_power(unit, "pz_mw", "qz_mvar"),
            noun="ward",
        )
    for index, unit in net.table("xward", "bus in_service r_ohm x_ohm vm_pu").items():
        if unit["in_service"]:  # it holds a voltage behind an impedance
            inner = f"xward{index}"
            network.buses[inner] = Bus(inner)
            ohms = complex(unit["r_ohm"], unit["x_ohm"])
            impedance = ohms * network.base_mva / kilovolts[_bus(unit)] ** 2
            network.add_branch((_bus(unit), inner), "1", impedance, in_service=True)
            network.generators.append(
                Generator(inner, "1", 0, setpoint=unit["vm_pu"], static_kind="extended ward")
            )
