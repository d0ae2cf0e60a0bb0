"""The lines, transformers, impedances and switches of a pandapower case."""

import math
from collections.abc import Callable

from swinglab.grids.machines.network import Network, Winding, phasor, pi_section, star_impedances
from swinglab.grids.readers.case import Record
from swinglab.grids.readers.pandapower_tables import SIDES, Net

_TAP = "side pos neutral step_percent step_degree changer_type phase_shifter"
_TAPS = " ".join(f"{tap}_{name}" for tap in ("tap", "tap2") for name in _TAP.split())
_TRANSFORMER = f"in_service pfe_kw i0_percent tap_dependency_table tap_dependent_impedance {_TAPS}"

IsClosed = Callable[[str, int, str], bool]
"""Whether an element, by its switch's code and its index, is connected at a bus."""


def add_branches(network: Network, net: Net, kilovolts: dict[str, float]) -> None:
    """Parallel branches are numbered through the tables in this order."""
    switches = net.table("switch", "bus element et closed z_ohm").values()
    opened = {(s["et"], s["element"], str(int(s["bus"]))) for s in switches if not s["closed"]}

    def is_closed(code: str, index: int, bus: str) -> bool:
        return (code, index, bus) not in opened and network.bus(bus).in_service

    _add_lines(network, net, kilovolts, is_closed)
    _add_transformers(network, net, kilovolts, is_closed)
    _add_three_windings(network, net, kilovolts, is_closed)
    _add_impedances(network, net)
    for switch in (switch for switch in switches if switch["et"] == "b"):
        ends = _ends(switch, "bus", "element")
        size = switch.get("z_ohm", 0) * network.base_mva / kilovolts[ends[0]] ** 2
        impedance = size * (2 + 1j) / math.sqrt(5)  # pandapower's default of r/x = 2
        network.add_branch(ends, network.next_id(*ends), impedance, in_service=switch["closed"])


def _ends(record: Record, start: str, end: str) -> tuple[str, str]:
    return str(int(record[start])), str(int(record[end]))


def _add_switched(
    network: Network,
    ends: tuple[str, str],
    closed: list[bool],
    impedance: complex,
    shunts: tuple[complex, complex],
    ratio: complex = 1,
) -> None:
    circuit = network.next_id(*ends)
    if sum(closed) == 1 and impedance:
        live = closed.index(True)
        y = pi_section(1 / impedance, shunts, (ratio, 1))
        network.bus(ends[live]).shunt += y[live, live] - y[0, 1] * y[1, 0] / y[1 - live, 1 - live]
        network.count("Read {} with one open end as a shunt.", "branch", "branches")
    else:
        network.add_branch(
            ends, circuit, impedance, in_service=all(closed), shunts=shunts, ratio=ratio
        )


def _add_lines(
    network: Network, net: Net, kilovolts: dict[str, float], is_closed: IsClosed
) -> None:
    columns = "from_bus to_bus length_km parallel in_service"
    per_km = "r_ohm_per_km x_ohm_per_km c_nf_per_km g_us_per_km"
    omega = 2 * math.pi * (network.frequency_hz or 50)  # pandapower's default
    for index, line in net.table("line", f"{columns} {per_km}").items():
        ends = _ends(line, "from_bus", "to_bus")
        base_ohms = kilovolts[ends[0]] ** 2 / network.base_mva
        length, parallel = line["length_km"], line.get("parallel", 1)
        ohms = complex(line["r_ohm_per_km"], line["x_ohm_per_km"]) * length / parallel
        siemens = complex(
            line.get("g_us_per_km", 0) / 1e6, omega * line.get("c_nf_per_km", 0) / 1e9
        )
        half = siemens * length * parallel * base_ohms / 2
        closed = [line["in_service"] and is_closed("l", index, end) for end in ends]
        _add_switched(network, ends, closed, ohms / base_ohms, (half, half))


def _tap(unit: Record, side: str) -> complex:
    """The factor by which the tap changers on this side multiply its rated voltage."""
    factor: complex = 1
    for tap in ("tap", "tap2"):
        if unit.get(f"{tap}_side") != side or not {f"{tap}_pos", f"{tap}_neutral"} <= unit.keys():
            continue
        steps = unit[f"{tap}_pos"] - unit[f"{tap}_neutral"]
        size, degrees = unit.get(f"{tap}_step_percent", 0) / 100, unit.get(f"{tap}_step_degree", 0)
        kind = unit.get(f"{tap}_changer_type")
        if kind == "Ideal" or unit.get(f"{tap}_phase_shifter"):
            factor *= phasor(1, steps * degrees or 2 * math.degrees(math.asin(steps * size / 2)))
        elif kind in ("Ratio", "Symmetrical") or not unit["names_changer_type"]:
            factor *= 1 + steps * phasor(size, degrees)
    return factor


def _transformers(network: Network, net: Net, name: str, columns: str) -> dict[int, Record]:
    units = net.table(name, f"{_TRANSFORMER} {columns}")
    for unit in units.values():
        # From release 3, a tap changer without a type does nothing.
        unit["names_changer_type"] = net.has_column(name, "tap_changer_type")
        if unit.get("tap_dependency_table") or unit.get("tap_dependent_impedance"):
            network.count("Did not apply the tap table of {}.", "transformer")
    return units


def _short_circuit(total_percent: float, real_percent: float) -> complex:
    reactive = math.copysign(math.sqrt(total_percent**2 - real_percent**2), total_percent)
    return complex(real_percent, reactive) / 100


def _magnetising_mva(unit: Record, rating: float) -> complex:
    iron, total = unit.get("pfe_kw", 0) / 1000, unit.get("i0_percent", 0) / 100 * rating
    return complex(iron, -math.sqrt(max(total**2 - iron**2, 0)))


def _add_transformers(
    network: Network, net: Net, kilovolts: dict[str, float], is_closed: IsClosed
) -> None:
    columns = "hv_bus lv_bus sn_mva vn_hv_kv vn_lv_kv vk_percent vkr_percent shift_degree parallel"
    columns += " leakage_resistance_ratio_hv leakage_reactance_ratio_hv"
    for index, unit in _transformers(network, net, "trafo", columns).items():
        ends = _ends(unit, "hv_bus", "lv_bus")
        high, low = (
            unit[f"vn_{side}_kv"] * _tap(unit, side) / kilovolts[end]
            for side, end in zip(("hv", "lv"), ends, strict=True)
        )
        scale = abs(low) ** 2 * network.base_mva / unit.get("parallel", 1)
        leakage = _short_circuit(unit["vk_percent"], unit["vkr_percent"]) * scale / unit["sn_mva"]
        magnetising = _magnetising_mva(unit, unit["sn_mva"]) / scale
        # The π section that equals a T with the magnetising branch in its middle.
        first = complex(
            leakage.real * unit.get("leakage_resistance_ratio_hv", 0.5),
            leakage.imag * unit.get("leakage_reactance_ratio_hv", 0.5),
        )
        second = leakage - first
        series = leakage + first * second * magnetising
        shunts = (second * magnetising / series, first * magnetising / series)
        closed = [unit["in_service"] and is_closed("t", index, end) for end in ends]
        ratio = high / low * phasor(1, unit.get("shift_degree", 0))
        _add_switched(network, ends, closed, series, shunts, ratio)


def winding_impedances(unit: Record, base_mva: float) -> list[complex]:
    """A short-circuit voltage lies between a side and the next, at the smaller of their ratings."""
    return [
        _short_circuit(unit[f"vk_{side}_percent"], unit.get(f"vkr_{side}_percent", 0))
        * base_mva
        / min(unit[f"sn_{side}_mva"], unit[f"sn_{other}_mva"])
        for side, other in zip(SIDES, SIDES[1:] + SIDES[:1], strict=True)
    ]


def _add_three_windings(
    network: Network, net: Net, kilovolts: dict[str, float], is_closed: IsClosed
) -> None:
    per_side = "{0}_bus sn_{0}_mva vn_{0}_kv vk_{0}_percent vkr_{0}_percent shift_{0}_degree"
    columns = " ".join(["tap_at_star_point", *map(per_side.format, SIDES)])
    for index, unit in _transformers(network, net, "trafo3w", columns).items():
        windings, star = [], []
        legs = star_impedances(winding_impedances(unit, network.base_mva))
        for side, leg in zip(SIDES, legs, strict=True):
            bus, tap = str(int(unit[f"{side}_bus"])), _tap(unit, side)
            shift = phasor(1, -unit.get(f"shift_{side}_degree", 0))
            ratio = unit[f"vn_{side}_kv"] * tap * shift / kilovolts[bus]
            windings.append(Winding(bus, ratio, unit["in_service"] and is_closed("t3", index, bus)))
            star.append(leg / abs(tap) ** 2 if unit.get("tap_at_star_point") else leg)
        magnetising = _magnetising_mva(unit, unit["sn_hv_mva"]) / network.base_mva
        network.add_three_windings(
            windings,
            network.next_id(*(winding.bus for winding in windings)),
            [star[0] + star[1], star[1] + star[2], star[2] + star[0]],
            magnetising / abs(windings[0].ratio) ** 2,
        )


def _add_impedances(network: Network, net: Net) -> None:
    columns = (
        "from_bus to_bus sn_mva in_service rft_pu xft_pu rtf_pu xtf_pu gf_pu bf_pu gt_pu bt_pu"
    )
    for unit in net.table("impedance", columns).values():
        ends, scale = _ends(unit, "from_bus", "to_bus"), network.base_mva / unit["sn_mva"]
        forth, back = (complex(unit[f"r{w}_pu"], unit[f"x{w}_pu"]) * scale for w in ("ft", "tf"))
        start, end = (complex(unit.get(f"g{e}_pu", 0), unit.get(f"b{e}_pu", 0)) for e in "ft")
        count = len(network.branches)
        network.add_branch(
            ends,
            network.next_id(*ends),
            forth,
            in_service=unit["in_service"],
            shunts=(start / scale, end / scale),
        )
        if back != forth and len(network.branches) > count:
            network.branches[-1].admittance[1] = (-1 / back, 1 / back + end / scale)
