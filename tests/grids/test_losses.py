"""Loss angles: as fields of a grid, from a column, and from r and x."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from swinglab import Grid, InputError, load_grid
from swinglab.grids.native import write_grid

PATH = Grid(("a", "b", "c"), np.array([[0, 1], [1, 2]]), np.ones(2))


def test_lists_become_arrays_and_any_finite_angle_passes():
    grid = replace(PATH, loss_angles=[3, np.nan], back_weights=[0, 2], back_loss_angles=[-2, 0])
    assert load_grid(grid).back_loss_angles.dtype == np.float64


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"loss_angles": [0.1]}, "2 lines and loss_angles of shape"),
        ({"loss_angles": [0, np.inf]}, "loss angle inf on the line from 'b' to 'c'"),
        ({"back_weights": [1, 1]}, "only one of back_weights and back_loss_angles"),
        ({"back_weights": [-1, 1], "back_loss_angles": [0, 0]}, "back weight -1"),
    ],
)
def test_bad_line_fields_are_refused(fields, message):
    with pytest.raises(InputError, match=message):
        load_grid(replace(PATH, **fields))


def couplings(grid):
    return grid.weights * np.exp(1j * grid.loss_angles)


def test_loss_angles_survive_the_native_form(tmp_path):
    grid = replace(PATH, weights=[0.7, 1.3], loss_angles=[0.1234567890123, np.nan])
    write_grid(grid, tmp_path / "grid")
    loaded = load_grid(tmp_path / "grid")
    np.testing.assert_array_equal(loaded.loss_angles, grid.loss_angles)
    assert loaded.weights.tolist() == [0.7, 1.3]
    with pytest.raises(InputError, match="differ by direction"):
        write_grid(replace(grid, back_weights=[1, 1], back_loss_angles=[0, 0]), tmp_path / "other")


def test_parallel_lines_add_as_complex_numbers(save):
    grid = load_grid(save("l.csv", "from,to,w,Loss angle [deg]\na,b,1,30\nb,a,2,\nb,c,3,-10\n"))
    expected = [np.exp(1j * np.pi / 6) + 2, 3 * np.exp(-1j * np.pi / 18)]
    assert couplings(grid) == pytest.approx(expected)
    assert "Kept 1 negative loss angle, with which a line gains power." in grid.notes


def test_a_graph_in_both_directions_keeps_its_angles():
    graph = nx.Graph([("a", "b", {"loss_angle": 0.2}), ("b", "c", {"loss_angle": 0.1})])
    assert couplings(load_grid(graph.to_directed())) == pytest.approx(np.exp([0.2j, 0.1j]))


CASE = """function mpc = case
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 1 1 2 0; 2 1 0 0 0 0 1 1 0 1 1 2 0; 3 1 0 0 0 0 1 1 0 1 1 2 0;];
mpc.gen = [1 0 0 9 -9 1 100 1 9 0;];
mpc.branch = [1 2 3 4 0 0 0 0 0 0 1 0 0; 1 2 0 2 0 0 0 0 0 0 1 0 0; 2 3 1 1 0 0 0 0 0 0 1 0 0;];
"""


@pytest.mark.parametrize(
    "files",
    [
        {"l.csv": "from,to,r,x\n1,2,3,4\n1,2,0,2\n2,3,1,1\n"},
        {"case.m": CASE},
        {
            "lines.csv": "name,bus0,bus1,r,x\nA,1,2,300,400\nB,1,2,,200\n",
            "transformers.csv": "name,bus0,bus1,r,x,s_nom\nT,2,3,5,5,5\n",
            "buses.csv": "name,v_nom\n1,10\n2,10\n3,1\n",
        },
    ],
    ids=["table", "MATPOWER", "PyPSA"],
)
def test_admittance_weights(save, files):
    grid = load_grid([save(*file) for file in files.items()][-1], weights="admittance")
    expected = 1j * np.array([1 / (3 + 4j) + 1 / 2j, 1 / (1 + 1j)])
    assert couplings(grid) == pytest.approx(expected / abs(expected).mean())


def test_negative_impedances_are_reported(save):
    grid = load_grid(save("l.csv", "from,to,r,x\na,b,-1,1\nb,c,1,-1\n"), weights="admittance")
    assert grid.loss_angles == pytest.approx([-np.pi / 4, np.pi / 4])
    assert all(f"1 negative {name}" in str(grid.notes) for name in ("resistance", "reactance"))


@pytest.mark.parametrize(
    ("table", "weights", "message"),
    [
        ("from,to,loss_angle\na,b,14\n", "given", "loss angle 14, which is beyond π/2"),
        ("from,to,x\na,b,1\n", "admittance", "both a resistance and a reactance"),
        ("from,to,r_ohm,x_pu\na,b,1,1\n", "admittance", "in one unit"),
        ("from,to,r,x\na,b,1,1\nb,c,,1\n", "admittance", "from 'b' to 'c' has no resistance"),
        ("from,to,r,x\na,b,0,0\n", "admittance", "has no impedance"),
    ],
)
def test_bad_losses_are_refused(save, refusal, table, weights, message):
    assert message in refusal(save("l.csv", table), weights=weights)
