"""MATPOWER, PSS/E and pandapower."""

import importlib.util
import json
import sys
from pathlib import Path

import pytest

from swinglab.grids.load import load_grid

pytest.importorskip("powerio")

MATPOWER = """function mpc = small
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
  1 3 0 0 0 0 1 1 0 380 1 1.1 0.9;
  2 2 20 0 0 0 1 1 0 380 1 1.1 0.9;
  7 1 80 0 0 0 1 1 0 380 1 1.1 0.9;
  9 4 50 0 0 0 1 1 0 380 1 1.1 0.9;
];
mpc.gen = [
  1 75 0 9 -9 1 100 1 200 0;
  2 50 0 9 -9 1 100 1 200 0;
  7 99 0 9 -9 1 100 0 200 0;
];
mpc.branch = [
  1 2 0 0.1 0 100 0 0 0 0 1 -360 360;
  2 7 0 0.3 0 300 0 0 0 0 1 -360 360;
  1 7 0 0.1 0 100 0 0 0 0 0 -360 360;
];
"""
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
    assert grid.power_mw == pytest.approx([60, 20, -80])
    report = " ".join(grid.notes)
    for change in ("1 line out", "1 generator out", "1 bus out", "mismatch of +25 MW"):
        assert change in report
    assert load_grid(file, weights="rating").weights == pytest.approx([0.5, 1.5])
    assert load_grid(file, weights="susceptance").weights == pytest.approx([1.5, 0.5])


def test_an_idle_slack_bus_supplies_what_is_missing(save):
    grid = load_grid(save("small.m", MATPOWER.replace("1 75 0", "1 0 0")))
    assert grid.power_mw == pytest.approx([50, 30, -80])


def test_kilowatts_are_converted(save):
    text = MATPOWER + "mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;\n"
    assert load_grid(save("small.m", text)).power_mw[2] == pytest.approx(-0.08)


@pytest.mark.parametrize(
    "statement",
    ["mpc.bus(:, PD) = 2 * mpc.bus(:, PD);", "mpc.branch(3, 11) = 1;", "mpc = scale_load(2, mpc);"],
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


def frame(columns, *rows):
    table = {"columns": columns.split(), "index": list(range(len(rows))), "data": rows}
    return {
        "_module": "pandas.core.frame",
        "_class": "DataFrame",
        "_object": json.dumps(table),
        "orient": "split",
    }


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


@pytest.mark.parametrize("name", ["a.m", "a.raw", "a.json"])
@pytest.mark.parametrize("text", ["nonsense", "[1]", '{"_object": {}}', MATPOWER[:150]])
def test_damaged_files(save, refusal, name, text):
    assert name in refusal(save(name, text))


def test_without_powerio(save, refusal, monkeypatch):
    monkeypatch.setitem(sys.modules, "powerio", None)
    assert "pip install" in refusal(save("small.m", MATPOWER))
