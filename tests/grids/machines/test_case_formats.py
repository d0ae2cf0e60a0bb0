"""PSS/E and pandapower elements, against MATPOWER cases that spell out the same circuit."""

import json

import numpy as np
import pytest

from grids.machines.machine_cases import bus_voltages, matpower, raw
from swinglab.grids.machines.events import branches, tripped

PSSE = ("case.raw", "case.dyr")
BUSES = ["1,'A',230,3,1,1,1,1,0", "2,'B',230,2,1,1,1,1,0", "3,'C',230,1,1,1,1,1,0"]
UNITS = [
    "1,'1',0,0,99,-99,1.02,0,100,0,0.1,0,0,1,1",
    "2,'G',50,0,99,-99,1.01,0,200,0.01,0.4,0,0,1,1",
]
LINES = ["1,3,'A ',0.01,0.1,0.04", "2,3,'1',0.02,0.15,0"]
DYR = "1 'GENCLS' 1 5 0 /\n2 'GENCLS' G 3 2 /\n"
TABLE = "bus,H,xd_transient\n1,5,0.1\n2,6,0.2\n"
PLAIN_UNITS = [(1, 0, 1.02, 100, 1), (2, 50, 1.01, 100, 1)]
PLAIN_LINES = [(1, 3, 0.01, 0.1, 0.04, 0, 0, 1), (2, 3, 0.02, 0.15, 0, 0, 0, 1)]


def psse(**sections):
    return raw(**{"bus": BUSES, "generator": UNITS, "branch": LINES} | sections)


def plain(reduced, load, lines=PLAIN_LINES, star=()):
    buses = [(1, 3, 0, 0, 0, 0), (2, 2, 0, 0, 0, 0), (3, 1, *load), *star]
    voltages = bus_voltages(reduced(matpower(buses, PLAIN_UNITS, lines), TABLE))
    return pytest.approx({bus: voltages[bus] for bus in "123"}, abs=1e-8)


def test_gencls_takes_impedance_base_and_frequency_from_the_case(reduced):
    grid = reduced(psse(), DYR, names=PSSE)
    assert grid.machines.impedance == pytest.approx([0.1j, 0.005 + 0.2j])
    assert grid.machines.inertia_constant.tolist() == [5, 6]
    assert grid.machines.damping_constant.tolist() == [0, 4]
    assert (grid.machines.frequency_hz, grid.names) == (50, ("A", "B"))
    assert branches(grid) == [("1", "3", "A"), ("2", "3", "1")]
    assert reduced(psse(header="0, 100, 33"), DYR, names=PSSE).machines.frequency_hz is None


def test_zip_loads_and_shunts(reduced):
    case = psse(
        load=["3,'1',1,1,1,40,10,30,8,20,-6", "3,'2',0,1,1,500,0"],
        fixed_shunt=["3,'1',1,1,9"],
        switched_shunt=["3,1,0,1,1.05,0.95,0,100,'',12,2,12", "3,1,0,0,1.05,0.95,0,100,'',50,1,50"],
    )
    found = bus_voltages(reduced(case, DYR, names=PSSE))
    size = abs(found["3"])
    assert found == plain(reduced, (40 + 30 * size, 10 + 8 * size, 21, 9 + 12 - 6))


def test_a_generator_may_hold_another_bus_and_have_a_step_up_transformer(reduced):
    units = [UNITS[0], "2,'G',50,0,99,-99,1.01,3,200,0,0.4,0,0.1,1.05,1"]
    grid = reduced(psse(generator=units, load=["3,'1',1,1,1,90,30"]), DYR, names=PSSE)
    assert abs(bus_voltages(grid)["3"]) == pytest.approx(1.01)
    assert grid.machines.impedance[1] == pytest.approx(0.25j * 1.05**2)


def test_a_three_winding_transformer_equals_its_star_and_trips_as_one(reduced):
    rest = "0,0,0,0,0,1.1,0.9,1.1,0.9,33,0,0,0"
    transformer = [
        "1,2,3,'T',1,1,1,0,0,2,'',1,1,1",
        "0.003,0.15,100,0.005,0.3,100,0.004,0.25,100,1,0",
        *(f"{tap},0,{shift},{rest}" for tap, shift in ((1.03, 0), (0.98, 4), (1, -3))),
    ]
    grid = reduced(psse(transformer=transformer, load=["3,'1',1,1,1,90,30"]), DYR, names=PSSE)
    star = [
        (1, 4, 0.001, 0.05, 0, 1.03, 0, 1),
        (2, 4, 0.002, 0.1, 0, 0.98, 4, 1),
        (3, 4, 0.003, 0.2, 0, 1, -3, 1),
    ]
    expected = plain(reduced, (90, 30, 0, 0), PLAIN_LINES + star, [(4, 1, 0, 0, 0, 0)])
    assert bus_voltages(grid) == expected
    assert branches(tripped(grid, "3", "1", "t")) == [("1", "3", "A"), ("2", "3", "1")]


def pandapower(**tables):
    def frame(rows):
        columns = [*dict.fromkeys(key for row in rows for key in row), "in_service"]
        data = [[row.get(key, key == "in_service" or None) for key in columns] for row in rows]
        content = {"columns": columns, "index": list(range(1, len(rows) + 1)), "data": data}
        return {"_class": "DataFrame", "_object": json.dumps(content)}

    content = {name: frame(rows) for name, rows in tables.items()}
    return json.dumps({"_object": content | {"sn_mva": 10, "f_hz": 60}})


def test_pandapower_in_ohms_with_a_tap_a_static_generator_and_an_open_line(reduced):
    line = {"from_bus": 1, "to_bus": 3, "length_km": 10, "max_i_ka": 1, "parallel": 2}
    line |= {"r_ohm_per_km": 0.2, "x_ohm_per_km": 2, "c_nf_per_km": 2e4 / (120 * np.pi)}
    transformer = {"hv_bus": 3, "lv_bus": 2, "sn_mva": 200, "vn_hv_kv": 100, "vn_lv_kv": 20}
    transformer |= {"vk_percent": 13, "vkr_percent": 5, "shift_degree": 150, "tap_side": "hv"}
    transformer |= {"tap_pos": 2, "tap_neutral": 0, "tap_step_percent": 1.5}
    case = pandapower(
        bus=[{"vn_kv": 100}, {"vn_kv": 20}, {"vn_kv": 100}],
        ext_grid=[{"bus": 1, "vm_pu": 1.02, "va_degree": 0}],
        gen=[{"bus": 2, "p_mw": 100, "scaling": 0.5, "vm_pu": 1.01}],
        sgen=[{"bus": 3, "p_mw": 10, "q_mvar": 2}],
        load=[{"bus": 3, "p_mw": 100, "q_mvar": 40, "const_z_percent": 25}],
        line=[line, line],
        switch=[{"bus": 1, "element": 2, "et": "l", "closed": False}],
        trafo=[transformer],
    )
    grid = reduced(case, TABLE, names=("net.json", "machines.csv"))
    open_line = 100 * (0.02j + 1 / (0.01 + 0.1j + 1 / 0.02j))
    load = (65, 28, 25 + open_line.real, open_line.imag - 10)
    lines = [PLAIN_LINES[0], (3, 2, 0.025, 0.06, 0, 1.03, 150, 1)]
    assert bus_voltages(grid) == plain(reduced, load, lines)
    assert grid.machines.frequency_hz == 60
    assert "Turned 1 static generator into admittances, like the loads." in grid.notes
