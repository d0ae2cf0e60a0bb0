import numpy as np
import pytest
import xarray as xr

from grids.samples import PYPSA, write_pypsa
from swinglab.grids.load import load_grid
from swinglab.grids.power import real_power
from swinglab.grids.readers.pypsa_netcdf import is_pypsa_netcdf

NETWORK = {
    "buses": "name,v_nom,x,y,carrier\na,380,7,50,AC\nh2,1,0,0,H2\nb,380,8,51,\nc,380,9,50,AC\n"
    "d,220,0,0,AC\n",
    "lines": "name,bus0,bus1,type,x,length,num_parallel\n1,a,b,,10,0,1\n"
    "2,b,c,Al/St 240/40 4-bundle 380.0,0,100,2\n",
    "transformers": "name,bus0,bus1,x,s_nom\nt,c,d,0.1,500\n",
    "links": "name,bus0,bus1\nl,a,h2\n",
    "generators": "name,bus,p_nom,active\ng,a,300,True\nh,b,100,True\noff,c,900,False\n",
    "loads": "name,bus,p_set\nfixed,c,10\nvarying,d,0\ngas,h2,99\n",
    "loads-p_set": ",varying\n0,50\n1,30\n2,70\n",
}


def test_loads_come_from_the_time_series_at_their_lowest(folder):
    grid = load_grid(folder(**NETWORK))
    assert grid.ids == tuple("abcd")
    assert real_power(grid) == pytest.approx([30, 10, -10, -30])
    assert np.isnan(grid.lon).tolist() == [False, False, False, True]
    report = " ".join(grid.notes)
    for change in ("snapshot 2 of 3", "1 bus that is not AC", "1 link", "1 generator out"):
        assert change in report


def test_set_points_that_meet_the_demand_are_the_dispatch(folder):
    generators = "name,bus,p_nom,p_set\ng,a,300,0\nh,b,100,41\n"
    grid = load_grid(folder(**NETWORK | {"generators": generators}) / "buses.csv")
    assert real_power(grid) == pytest.approx([0, 40, -10, -30])


def test_reactance_comes_from_the_line_type(folder):
    per_unit = np.array([380**2 / 10, 380**2 / (0.246 * 100 / 2), 500 / 0.1])
    grid = load_grid(folder(**NETWORK), weights="susceptance")
    assert grid.weights == pytest.approx(per_unit / per_unit.mean())


def test_an_unknown_type_matters_only_for_susceptance(folder, refusal):
    source = folder(**NETWORK | {"lines": NETWORK["lines"].replace("Al/St", "Cu")})
    assert load_grid(source).size == 4
    assert "from 'b' to 'c' has no susceptance" in refusal(source, weights="susceptance")
    folder(line_types="name,x_per_length\nCu 240/40 4-bundle 380.0,0.2\n")
    weights = load_grid(source, weights="susceptance").weights
    assert weights[0] == pytest.approx(weights[1])


def generators(**columns):
    return {"generators": PYPSA["generators"] | columns}


UNSET = np.nan
CHANGES = {
    "capacity": ({}, [30, 10, -40]),
    "after a power flow": ({"lines": PYPSA["lines"] | {"x_pu": [1, 1]}}, [30, 10, -40]),
    "built capacity": (generators(p_nom_opt=[25.0, 75.0]), [10, 30, -40]),
    "before an optimisation": (generators(p_nom_opt=[0.0, 0.0]), [30, 10, -40]),
    "solved": ({"generators-p": {"h": [40.0]}}, [0, 40, -40]),
    "solved, with no output for the slack": (
        generators(control=["Slack", "PQ"]) | {"generators-p": {"g": [UNSET], "h": [10.0]}},
        [30, 10, -40],
    ),
    "solved by storage alone": (
        {"storage_units": {"name": ["s"], "bus": ["b"]}, "storage_units-p": {"s": [40.0]}},
        [0, 40, -40],
    ),
    "only storage varies": (
        {"stores": {"name": ["s"], "bus": ["c"]}, "stores-p_set": {"s": [20.0, 8.0]}},
        [15, 5, -20],
    ),
    "partly solved": (
        {"generators-p": {"g": [0, 5.0], "h": [0, 45.0]}, "loads-p_set": {"d": [9.0, 50.0]}},
        [5, 45, -50],
    ),
    "slack, short": (generators(control=["PQ", "Slack"], p_set=[35.0, 0]), [35, 5, -40]),
    "slack, surplus": (generators(control=["Slack", "PQ"], p_set=[UNSET, 45.0]), [-5, 45, -40]),
    "slack alone": (generators(control=["Slack", "PQ"]), [40, 0, -40]),
    "slack too small": (generators(control=["PQ", "Slack"]), [30, 10, -40]),
    "first generator": (generators(p_set=[10.0, 90.0]), [-50, 90, -40]),
    "one set point": (generators(p_set=[5.0, UNSET]), [5, 35, -40]),
    "unset in a series": (
        {"generators-p_set": {"h": [5, UNSET]}, "loads-p_set": {"d": [50.0, 20.0]}},
        [15, 5, -20],
    ),
    "consuming generator": (generators(sign=[1, -1], p_set=[UNSET, 10]), [50, -10, -40]),
    "producing load": (
        {"loads": {"name": ["d", "pv"], "bus": ["c", "c"], "p_set": [40, 8], "sign": [-1, 1]}},
        [24, 8, -32],
    ),
    "shunt": ({"shunt_impedances": {"name": ["z"], "bus": ["c"], "g": [4e-4]}}, [33, 11, -44]),
    "storage": ({"storage_units": {"name": ["s"], "bus": ["c"], "p_set": [20]}}, [15, 5, -20]),
    "link": (
        {"links": {"name": ["k"], "bus0": ["a"], "bus1": ["c"], "p_set": [8], "efficiency": [0.5]}},
        [25, 11, -36],
    ),
}


@pytest.mark.parametrize("form", ["folder", "nc", "xlsx"])
@pytest.mark.parametrize("change", CHANGES)
def test_power(tmp_path, form, change):
    tables, power = CHANGES[change]
    assert real_power(load_grid(write_pypsa(tmp_path, PYPSA | tables, form))) == pytest.approx(
        power
    )


def test_a_gap_in_the_demand_is_refused(tmp_path, refusal):
    source = write_pypsa(tmp_path, PYPSA | {"loads-p_set": {"d": [5, UNSET, 7]}}, "nc")
    assert "no value for 'd' in snapshot 2" in refusal(source)


def test_transformer_types(folder):
    transformers = "name,bus0,bus1,type,num_parallel\nt,c,d,100 MVA 220/110 kV,2\nu,a,d,own,1\n"
    types = "name,s_nom,vsc,vscr\nown,40,5,3\n"
    source = folder(**NETWORK | {"transformers": transformers, "transformer_types": types})
    weights = load_grid(source, weights="susceptance").weights
    per_unit = weights * (380**2 / 10) / weights[0]
    assert per_unit[2:] == pytest.approx([200 / np.sqrt(0.12**2 - 0.0026**2), 40 / 0.04])


def test_a_result_is_no_network(tmp_path, refusal):
    xr.Dataset({"phase": ("node", [0.0])}).to_netcdf(tmp_path / "run.nc", engine="h5netcdf")
    assert "result file" in refusal(tmp_path / "run.nc")
    assert not is_pypsa_netcdf(tmp_path / "run.nc")
    assert is_pypsa_netcdf(write_pypsa(tmp_path, PYPSA, "nc"))
