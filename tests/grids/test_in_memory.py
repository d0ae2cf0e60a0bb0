"""Grids made by hand, matrices and frames in memory, and further node columns."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from swinglab.grids.check import check_grid
from swinglab.grids.grid import Grid
from swinglab.grids.load import load_grid
from swinglab.grids.native import write_grid
from swinglab.support.errors import InputError

MATRIX = [[0, 2, 0], [2, 0, 0.5], [0, 0.5, 0]]
PATH = {"ids": ["a", "b", "c"], "lines": [[0, 1], [1, 2]], "weights": [1, 2]}
PARAMETERS = ("gain", "latency", "lag", "reactance", "voltage_droop", "field_voltage", "x")


@pytest.mark.parametrize("heading", PARAMETERS)
def test_a_further_column_follows_its_nodes_and_is_written_back(folder, tmp_path, heading):
    nodes = f"id, {heading} ,owner\nlone,9,p\na,1.5,q\nb,,r\nc,-2,s\n"
    grid = load_grid(folder(nodes=nodes, lines="from,to\na,b\nb,c\n"), largest_island=True)
    assert f"for parameters of the same name: '{heading}'" in " ".join(grid.notes)
    write_grid(grid, tmp_path / "copy")
    for columns in (grid.columns, load_grid(tmp_path / "copy").columns):
        assert list(columns) == [heading]
        np.testing.assert_array_equal(columns[heading], [1.5, np.nan, -2])


def test_a_bad_cell_in_a_further_column_is_named(folder):
    grid = load_grid(folder(nodes="id,gain\na,1\nb,O.5\nc,2\n", lines="from,to\na,b\nb,c\n"))
    assert not grid.columns
    assert "row 3, column 'gain': 'O.5' is not a finite number" in " ".join(grid.notes)


def test_node_attributes_become_columns():
    graph = nx.path_graph(3)
    graph.nodes[1].update(gain=2, colour="red")
    grid = load_grid(graph)
    np.testing.assert_array_equal(grid.columns["gain"], [np.nan, 2, np.nan])
    assert "'colour'" in " ".join(grid.notes)


def test_a_column_that_would_come_back_as_another_is_not_written(tmp_path):
    with pytest.raises(InputError, match="'alpha' would be read back as the nodes' damping"):
        write_grid(Grid(**PATH, columns={"alpha": [1, 2, 3]}), tmp_path / "copy")


def test_lists_become_arrays_and_arrays_stay_the_users_own():
    power = np.array([1.0, 0, -1])
    grid = load_grid(Grid(**PATH, power_mw=power, inertia=[1, None, 2]))
    assert (grid.ids, grid.lines.dtype, grid.weights.dtype) == (("a", "b", "c"), np.intp, float)
    assert grid.power_mw is power
    tripped = replace(grid, weights=[0, 2])
    assert load_grid(tripped) is tripped
    grid.weights[0] = -1
    with pytest.raises(InputError, match="weight -1 on the line from 'a' to 'b'"):
        check_grid(grid)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"ids": ["a", "b", "a"]}, "repeats the id 'a'"),
        ({"ids": [1, 2, 3]}, "id as text"),
        ({"ids": list("abcd")}, "not connected"),
        ({"lines": []}, "too small"),
        ({"lines": [0, 1]}, "pair of positions"),
        ({"lines": [["0", "1"], ["1", "2"]]}, "whole numbers"),
        ({"lines": [[0, 1], [1, 1.5]]}, "whole numbers"),
        ({"lines": [[0, 1], [1, 3]]}, "position 3"),
        ({"lines": [[0, 1], [1, -1]]}, "position -1"),
        ({"lines": [[0, 1], [2, 2]]}, "'c' itself"),
        ({"lines": [[0, 1], [1, 0]]}, "several lines"),
        ({"weights": [1]}, "one weight per line"),
        ({"weights": [1, np.nan]}, "weight nan"),
        ({"weights": [1, 1j]}, "real numbers"),
        ({"names": ["A"]}, "1 name"),
        ({"power_mw": [1, -1]}, "power_mw of shape"),
        ({"power_mw": [1, np.nan, -1]}, "power_mw nan at node 'b'"),
        ({"capacity_mw": [1, 0, 0]}, "both or neither"),
        ({"capacity_mw": [1, 0, 0], "demand_mw": [0, 0, 0]}, "total demand_mw of 0"),
        ({"damping": [1, 0, 1]}, "damping 0 at node 'b'"),
        ({"columns": {"gain": [1, 2]}}, "gain of shape"),
        ({"columns": {"gain": [1, 2, np.inf]}}, "gain inf at node 'c'"),
    ],
)
def test_a_faulty_grid_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        load_grid(Grid(**PATH | change))


@pytest.mark.parametrize(
    "form", [list, np.array, np.triu, sparse.csr_array, sparse.lil_matrix, pd.DataFrame]
)
def test_matrices(form, weights_of):
    grid = load_grid(form(MATRIX))
    assert weights_of(grid) == {"0-1": 2, "1-2": 0.5}
    assert "adjacency matrix" in grid.notes[0]


def test_sparse_entries_add_up_and_stored_zeros_are_no_lines(weights_of):
    matrix = sparse.coo_array(([1, 1, 3, 0], ([0, 0, 1, 0], [1, 1, 2, 2])), shape=(3, 3))
    assert weights_of(load_grid(matrix)) == {"0-1": 2, "1-2": 3}


def test_frames(weights_of):
    labelled = pd.DataFrame(MATRIX, index=list("uvw"), columns=list("uvw"))
    lines = pd.DataFrame({"source": ["u", "v"], "target": ["v", "w"], "weight": [2, 0.5]})
    for frame in (labelled.iloc[::-1], labelled.replace(0, np.nan), lines):
        assert weights_of(load_grid(frame)) == {"u-v": 2, "v-w": 0.5}


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ([[0, 1], [1]], "different lengths"),
        ([[0, 1], [1, 2], [2, 0]], "square"),
        ([[0, 1], [2, 0]], "not symmetric"),
        (np.zeros((0, 0)), "at least 2 nodes"),
        (sparse.csr_array((3, 3)), "at least 2 nodes"),
        (sparse.csr_array([[1, -1], [-1, 1]]), "Laplacian"),
        (pd.DataFrame({"a": [1, 2, 3]}), "columns from and to"),
        (pd.DataFrame({"from": ["a", None], "to": ["b", "c"]}), "row 1, column 'from'"),
    ],
)
def test_faulty_matrices_and_frames(source, words, refusal):
    assert words in refusal(source)
