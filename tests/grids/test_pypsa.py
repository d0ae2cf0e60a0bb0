import numpy as np
import pytest

from swinglab.grids.load import load_grid
from swinglab.grids.power import real_power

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
