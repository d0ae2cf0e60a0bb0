"""MATPOWER, PSS/E and pandapower."""

import importlib.util
import json
import math
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from grids.samples import MATPOWER, UCTE, frame, pandapower_json, pandapower_tables
from swinglab.grids.load import load_grid

pytest.importorskip("powerio")

MOTOR = "bus pn_mech_mw loading_percent efficiency_percent in_service"
DC_LINE = "from_bus to_bus p_mw loss_percent loss_mw in_service"
PSSE = """0, 100.0, 33, 0, 0, 50.0
a title
another
1,'ONE   ',380.0,3,1,1,1,1.0,0.0
2,'TWO',220.0,1,1,1,1,1.0,0.0
3,'THREE',110.0,1,1,1,1,1.0,0.0
0 / END OF BUS DATA, BEGIN LOAD DATA
2,'1',1,1,1,50.0,0,0,0,0,0,1,1,0
0 / END OF LOAD DATA, BEGIN FIXED SHUNT DATA
0 / END OF FIXED SHUNT DATA, BEGIN GENERATOR DATA
1,'1',51.0,0,99,-99,1.0,0,100,0,1,0,0,1,1,100,200,0,1,1
0 / END OF GENERATOR DATA, BEGIN BRANCH DATA
0 / END OF BRANCH DATA, BEGIN TRANSFORMER DATA
1,2,3,'1',1,2,1,0,0,2,'T',1,1,1.0
0,0.3,100,0,1.0,200,0,0.4,100,1.0,0.0
1.0,0,0,300,0,0,0,0,1.1,0.9,1.1,0.9,33,0,0,0
1.0,0,0,200,0,0,0,0,1.1,0.9,1.1,0.9,33,0,0,0
1.0,0,0,100,0,0,0,0,1.1,0.9,1.1,0.9,33,0,0,0
0 / END OF TRANSFORMER DATA
Q
"""


def test_matpower(save, weights_of):
    file = save("small.m", MATPOWER.encode("utf-16"))
    grid = load_grid(file)
    assert (grid.ids, weights_of(grid)) == (("1", "2", "7"), {"1-2": 1, "2-7": 1})
    assert grid.power_mw == pytest.approx([50, 30, -80])
    report = " ".join(grid.notes)
    for change in (
        "1 line out",
        "service (99 MW)",
        "1 bus out",
        "service (50 MW)",
        "surplus of 25",
    ):
        assert change in report
    assert load_grid(file, weights="rating").weights == pytest.approx([0.5, 1.5])
    assert load_grid(file, weights="susceptance").weights == pytest.approx([1.5, 0.5])


def test_an_idle_slack_bus_supplies_what_is_missing(save):
    grid = load_grid(save("small.m", MATPOWER.replace("1 75 0", "1 0 0")))
    assert grid.power_mw == pytest.approx([50, 30, -80])


@pytest.mark.parametrize(
    ("old", "new", "power"),
    [
        ("7 1 80 0 0", "7 1 80 0 15", [65, 30, -95]),  # a shunt
        ("7 99 0 9 -9 1 100 0", "7 -10 0 9 -9 1 100 1", [60, 30, -90]),  # a dispatchable load
        ("1 75 0 9 -9 1 100 1", "1 75 0 9 -9 1 100 0", [0, 80, -80]),  # the first PV bus stands in
        ("2 50 0", "2 150 0", [-50, 130, -80]),
        (
            "mpc.gen",
            "mpc.dcline = [2 7 1 20 0 0 0 1 1 0 99 0 0 0 0 1 0.05];\nmpc.gen",
            [52, 10, -62],
        ),
        (
            "mpc.gen",
            "mpc.switch = [2 7 0 0 1 9 1; 1 2 0 0 0 9 1; 1 2 0 0 1 9 0];\nmpc.gen",
            [50, -50],
        ),
        ("mpc.gen", "%{\nmpc.gen = [2 1 0 9 -9 1 100 1 200 0];\n%}\nmpc.gen", [50, 30, -80]),
        ("mpc.gen", "mpc.gencost = [2 0];\nmpc.gencost(1, 2) = 5;\nmpc.gen", [50, 30, -80]),
    ],
)
def test_matpower_power(save, old, new, power):
    grid = load_grid(save("small.m", MATPOWER.replace(old, new)))
    assert grid.power_mw == pytest.approx(power)


def test_a_solved_case_shares_its_losses_but_not_with_dispatchable_loads(save):
    # 0.1 + 0.1j between voltages of 1 that are 0.2 rad apart loses 500 |1 − exp(0.2j)|² MW.
    losses = 500 * (2 - 2 * math.cos(0.2))
    text = MATPOWER.replace("1 2 0 0.1", "1 2 0.1 0.1").replace("1 75 0", f"1 {60 + losses} 0")
    text = text.replace("1 3 0 0 0 0 1 1 0", f"1 3 0 0 0 0 1 1 {math.degrees(0.2)}")
    text = text.replace("7 1 80 0 0 0 1 1 0", "7 1 80 0 0 0 1 1 -15.7")
    grid = load_grid(save("a.m", text.replace("7 99 0 9 -9 1 100 0", "7 -10 0 9 -9 1 100 1")))
    share = 110 / (110 + losses)
    assert grid.power_mw == pytest.approx([(60 + losses) * share, 50 * share - 20, -90])
    assert f"solved, with losses of {losses:.6g} MW" in " ".join(grid.notes)


def test_a_flat_start_is_unsolved_though_its_losses_fit(save):
    # 0.06 per unit across this line loses 28.8 MW, and the surplus is 25 MW.
    text = MATPOWER.replace("1 3 0 0 0 0 1 1 0", "1 3 0 0 0 0 1 1.06 0")
    grid = load_grid(save("a.m", text.replace("1 2 0 0.1", "1 2 0.01 0.005")))
    assert grid.power_mw == pytest.approx([50, 30, -80])


@pytest.mark.parametrize(
    "text",
    [
        MATPOWER.replace("mpc", "grid"),
        MATPOWER.replace("mpc =", "[baseMVA, bus, gen, branch] =").replace("mpc.", ""),
        MATPOWER.replace(" -360 360", ""),
        MATPOWER.replace(";\n", "\n"),
        MATPOWER.replace("7 1 80", "7 1 ... the mill\n 80"),
    ],
    ids=["another name", "version 1", "its short branches", "no semicolons", "a continued row"],
)
def test_other_ways_to_write_a_case(save, text):
    assert load_grid(save("a.m", text)).power_mw == pytest.approx([50, 30, -80])


def test_a_row_with_a_number_too_many_is_refused(save, refusal):
    text = MATPOWER.replace("7 1 80", "7 1 0 80")
    assert "Row 3 of mpc.bus" in refusal(save("a.m", text))


def test_stray_matrices_and_scripts_are_named(save):
    grid = load_grid(save("a.m", MATPOWER + "wind = [7 30];\nadd_wind;\nend\n"))
    assert "Did not use 2 MATLAB statements: 'wind', 'add_wind'." in grid.notes


def test_each_island_has_its_own_slack(save):
    text = MATPOWER.replace("9 4 50", "9 3 50").replace("7 99 0 9 -9 1 100 0", "9 0 0 9 -9 1 100 1")
    assert load_grid(save("a.m", text), largest_island=True).power_mw == pytest.approx(
        [50, 30, -80]
    )


@pytest.mark.parametrize("wrap", [dict, lambda case: {"mpc": case}])
def test_a_case_in_a_mat_file(tmp_path, wrap):
    tables = dict(re.findall(r"mpc\.(\w+) = \[(.*?)\]", MATPOWER, re.DOTALL))
    case = {name: np.loadtxt(rows.replace(";", "").split("\n")) for name, rows in tables.items()}
    savemat(tmp_path / "a.mat", wrap({**case, "baseMVA": 100, "gen": case["gen"][0]}))
    grid = load_grid(tmp_path / "a.mat")
    assert (grid.ids, grid.power_mw.tolist()) == (("1", "2", "7"), [100, -20, -80])


def test_ucte(save):
    grid = load_grid(save("a.uct", UCTE))
    assert (grid.ids, grid.names) == (("FWEIR 11", "FMILL 11"), ("Weir", "Mill"))
    assert grid.power_mw == pytest.approx([45, -45])


def test_kilowatts_are_converted(save):
    text = MATPOWER + "mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;\n"
    assert load_grid(save("small.m", text)).power_mw[2] == pytest.approx(-0.08)


@pytest.mark.parametrize(
    "statement",
    [
        "mpc.bus(:, PD) = 2 * mpc.bus(:, PD);",
        "mpc.branch(3, 11) = 1;",
        "mpc.bus *= 2;",
        "if with_link\nmpc.dcline = [1 7 1 20 0 0 0 1 1 0 100 -9 9 -9 9 0 0];\nend",
        "mpc = scale_load(2, mpc);",
        "x = 1; mpc = scale_load(2, mpc);",
        "mpc.gen = [mpc.gen; 7 30 0 9 -9 1 100 1 200 0];",
        "mpc.gen(end + 1, :) = [7 30 0 9 -9 1 100 1 200 0];",
        "mpc.gen = [7 30 0 9 -9 1 100 1 200 0];",
        "mpc.dcline = [1 7 1 20 0 0 0 1 1 0 100 -9 9 -9 9 0 0] * 2;",
        "mpc.switch = [1 7 0 0 1 9 1];\nmpc.switch(1, 5) = 0;",
    ],
)
def test_other_statements_are_refused(save, refusal, statement):
    assert "MATLAB statements" in refusal(save("small.m", MATPOWER + statement))


@pytest.mark.parametrize(
    ("case", "nodes", "lines", "demand_mw"),
    [("case9", 9, 9, 315), ("case69", 69, 68, 3.8021), ("case141", 141, 140, 14.0525 * 0.85)],
)
def test_stock_cases(case, nodes, lines, demand_mw):
    package = importlib.util.find_spec("matpower")
    if package is None:
        pytest.skip("the stock cases come with `pip install matpower`")
    grid = load_grid(Path(package.origin).parent / "data" / f"{case}.m")
    assert (grid.size, len(grid.lines)) == (nodes, lines)
    assert grid.power_mw.clip(min=0).sum() == pytest.approx(demand_mw)


def test_psse_three_winding_transformer(save, weights_of):
    grid = load_grid(save("small.raw", PSSE), weights="susceptance")
    assert grid.power_mw == pytest.approx([50, -50, 0])
    # The star's arms are 0.1, 0.2 and 0.3; each side of the triangle goes with the opposite arm.
    assert weights_of(grid) == pytest.approx({"1-2": 1.5, "2-3": 0.5, "1-3": 1})


def test_pandapower_switches_ids_and_positions(save, weights_of):
    place = json.dumps({"coordinates": [7.5, 51.0], "type": "Point"})
    line = "from_bus to_bus length_km r_ohm_per_km x_ohm_per_km c_nf_per_km max_i_ka in_service"
    windings = " ".join(f"{s}_bus sn_{s}_mva vk_{s}_percent" for s in ("hv", "mv", "lv"))
    tables = {
        "bus": frame("name vn_kv in_service geo", *[[n, 110.0, True, place] for n in "ABCDEF"]),
        "line": frame(line, *[[a, b, 1, 0, 0.4, 0, 1, True] for a, b in ((0, 1), (2, 3), (3, 0))]),
        "switch": frame("bus element et closed", [1, 2, "b", True], [0, 2, "l", False]),
        "trafo3w": frame(f"{windings} in_service", [3, 40, 10, 4, 20, 10, 5, 20, 10, True]),
        "load": frame("bus p_mw q_mvar scaling in_service", [2, 10.0, 0, 0.5, True]),
        "ext_grid": frame("bus vm_pu in_service", [0, 1.0, True]),
    }
    net = {"_module": "pandapower.auxiliary", "_class": "pandapowerNet"}
    grid = load_grid(save("net.json", json.dumps({**net, "_object": {**tables, "sn_mva": 1}})))
    assert (grid.ids, grid.names) == (tuple("01345"), tuple("ABDEF"))
    assert set(weights_of(grid)) == {"0-1", "1-3", "3-4", "4-5", "3-5"}
    assert (grid.power_mw.tolist(), grid.lon[0]) == ([5, -5, 0, 0, 0], 7.5)


@pytest.mark.parametrize(
    ("table", "columns", "row", "power"),
    [
        ("sgen", "bus p_mw scaling in_service", [1, 50, 0.5, True], -15),
        ("shunt", "bus p_mw vn_kv step in_service", [1, 1, 55, 2, True], 18),
        ("storage", "bus p_mw scaling in_service", [1, 4, 0.5, True], 12),
        ("ward", "bus ps_mw pz_mw in_service", [1, 2, 3, True], 15),
        ("xward", "bus ps_mw pz_mw in_service", [1, 2, 3, False], 10),
        ("asymmetric_sgen", "bus p_a_mw p_b_mw p_c_mw in_service", [1, 1, 2, 3, True], 4),
        ("motor", MOTOR, [1, 4, 50, 80, True], 12.5),
        ("dcline", DC_LINE, [0, 1, 5, 10, 1, True], 6.5),
        ("dcline", DC_LINE, [0, 1, -5, 10, 1, True], 15),
    ],
)
def test_pandapower_power(save, table, columns, row, power):
    text = pandapower_json(pandapower_tables() | {table: frame(columns, row)})
    assert load_grid(save("net.json", text)).power_mw == pytest.approx([power, -power])


def test_a_pandapower_generator_as_the_slack(save):
    tables = pandapower_tables() | {
        "ext_grid": frame("bus in_service", [1, False]),
        "gen": frame("bus p_mw slack in_service", [0, 3, True, True]),
    }
    assert load_grid(save("net.json", pandapower_json(tables))).power_mw.tolist() == [10, -10]


def test_early_pandapower_layouts(save):
    tables = pandapower_tables() | {
        "load": frame("bus p_kw in_service", [1, 10_000, True]),
        "sgen": frame("bus p_kw in_service", [1, -4000, True]),
    }
    splits = {name: json.loads(table["_object"]) for name, table in tables.items()}
    by_column = {name: pd.DataFrame(**split).to_dict() for name, split in splits.items()}
    for text in (pandapower_json(json.dumps(tables)), json.dumps(tables), json.dumps(by_column)):
        assert load_grid(save("net.json", text)).power_mw.tolist() == [6, -6]


@pytest.mark.parametrize("name", ["a.m", "a.raw", "a.json", "a.uct", "a.mat", "a.nc", "a.mtx"])
@pytest.mark.parametrize("text", ["nonsense", "[1]", '{"_object": {}}', MATPOWER[:150]])
def test_damaged_files(save, refusal, name, text):
    assert name in refusal(save(name, text))


def test_without_powerio(save, refusal, monkeypatch):
    monkeypatch.setitem(sys.modules, "powerio", None)
    assert "pip install" in refusal(save("small.m", MATPOWER))
