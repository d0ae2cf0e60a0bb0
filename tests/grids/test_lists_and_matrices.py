import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.io import mmwrite, savemat
from scipy.sparse import coo_array

from swinglab.grids.load import load_grid

MATRIX = np.array([[0, 1.5, 0, 1], [1.5, 0, 2, 0], [0, 2, 0, 0], [1, 0, 0, 0]])
WEIGHTS = {"0-1": 1.5, "0-3": 1, "1-2": 2}


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 3\n",
        "1\t2\n2\t3",
        "1;2\r\n2;3\r\n",
        "# a comment\n1 2  # another\n\n2 3\n",
        "My small grid\n1 2\n2 3\n",
        "Grid\n1,2\n2,3\n",
        "1.0,2\n2.0,3\n",
        "1.000000000000000000e+00 2.000000000000000000e+00\n2.00e+00 3.00e+00\n",
        "1 2 {}\n2 3 {}\n",
        "u v\n1 2\n2 3\n",
    ],
)
def test_bare_lists(save, weights_of, text):
    assert weights_of(load_grid(save("list.txt", text))) == {"1-2": 1, "2-3": 1}


def test_ids_that_look_like_numbers_or_headings_survive(save):
    assert load_grid(save("a.txt", "007 7\n7 1.10\n1.10 1.1\n")).ids == ("007", "7", "1.10", "1.1")
    assert load_grid(save("b.txt", "h i\ni j\nj k\n")).ids == ("h", "i", "j", "k")
    assert load_grid(save("d.txt", "a start\nstart end\nend b\n")).size == 4
    assert load_grid(save("c.txt", "#1,#2\n#2,%3\n")).ids == ("#1", "#2", "%3")


def test_networkx_edge_list(tmp_path, weights_of):
    graph = nx.Graph([("a", "b", {"colour": "red", "weight": 2.5}), ("b", "c", {})])
    nx.write_edgelist(graph, tmp_path / "grid.edgelist")
    assert weights_of(load_grid(tmp_path / "grid.edgelist")) == {"a-b": 2.5, "b-c": 1}


def test_small_squares(save, weights_of):
    as_list = load_grid(save("a.txt", "1 2 3\n2 3 1\n3 1 2\n"))
    assert weights_of(as_list) == {"1-2": 3, "2-3": 1, "1-3": 2}
    as_matrix = load_grid(save("b.txt", "0 1 0\n1 0 1\n0 1 0\n"))
    assert weights_of(as_matrix) == {"0-1": 1, "1-2": 1}
    assert load_grid(save("c.txt", "0 1\n2 0\n")).size == 3


@pytest.mark.parametrize("matrix", [MATRIX, np.triu(MATRIX), np.tril(MATRIX), MATRIX + np.eye(4)])
def test_numpy_matrices(tmp_path, weights_of, matrix):
    np.save(tmp_path / "a.npy", matrix)
    np.savetxt(tmp_path / "a.txt", matrix, header="adjacency")
    for name in ("a.npy", "a.txt"):
        assert weights_of(load_grid(tmp_path / name)) == WEIGHTS


@pytest.mark.parametrize(
    "text",
    [
        "Title\n0;1,5;0;1\n1,5;0;2;0\n0;2;0;0\n1;0;0;0\n",
        ",0,1,2,3\n0,0,1.5,0,1\n1,1.5,0,2,0\n2,0,2,0,0\n3,1,0,0,0\n",
        ",0,1,2,3\n3,1,0,0,0\n0,0,1.5,0,1\n1,1.5,0,2,0\n2,0,2,0,0\n",
        "id,0,1,2,3\n0,,1.5,,1\n1,1.5,,2,\n2,,2,,\n3,1,,,\n",
        "0,1,2,3\n0,1.5,0,1\n1.5,0,2,0\n0,2,0,0\n1,0,0,0\n",
    ],
)
def test_matrices_from_spreadsheets_and_pandas(save, weights_of, text):
    assert weights_of(load_grid(save("a.csv", text))) == WEIGHTS


def test_matrix_whose_ids_are_letters(save):
    frame = nx.to_pandas_adjacency(nx.path_graph("ghijkl"))
    for index in (True, False):
        grid = load_grid(save("a.csv", frame.to_csv(index=index)))
        assert (grid.ids, len(grid.lines)) == (tuple("ghijkl"), 5)


@pytest.mark.parametrize(
    ("matrix", "expected"),
    [
        (np.diag(MATRIX.sum(axis=0)) - MATRIX, "not a Laplacian"),
        (MATRIX + np.triu(MATRIX), "not symmetric"),
        (np.where(MATRIX == 2, np.nan, MATRIX), "nan between nodes '1' and '2'"),
        (MATRIX[:3], "shape (3, 4)"),
        (MATRIX.astype(object), "never loaded"),
    ],
)
def test_bad_matrices(tmp_path, refusal, matrix, expected):
    np.save(tmp_path / "a.npy", matrix)
    assert expected in refusal(tmp_path / "a.npy")


def test_damaged_array(tmp_path, save, refusal):
    np.save(tmp_path / "a.npy", MATRIX)
    whole = (tmp_path / "a.npy").read_bytes()
    for damaged in (whole[:-8], whole.replace(b"}", b"[")):
        assert "damaged" in refusal(save("b.npy", damaged))


def test_bad_text_matrices(save, refusal):
    assert "row 2, column 3" in refusal(save("a.txt", "0 1 0 1\n1 0 x 0\n0 1 0 0\n1 0 0 0\n"))
    assert "nor a square matrix" in refusal(save("a.txt", "0 1 0 1\n1 0 1 0\n0 1 0 0\n"))


@pytest.mark.parametrize(
    "first", ["4 4", "4 4 4", "4", "V1 V2", "head tail", "% 4 4", '"" "X1" "X2"']
)
def test_a_first_row_that_is_no_line(save, weights_of, first):
    rows = ["1 2", "2 3", "3 4", "1 3"]
    if first.startswith('""'):
        rows = [f'"{number}" {row}' for number, row in enumerate(rows, 1)]
    grid = load_grid(save("a.txt", "\n".join([first, *rows])))
    assert set(weights_of(grid)) == {"1-2", "2-3", "3-4", "1-3"}
    assert not any("self-loop" in note for note in grid.notes)


def test_a_first_row_that_counts_wrongly_is_a_line(save):
    assert load_grid(save("a.txt", "4 5\n1 2\n2 3\n3 4\n1 3\n")).size == 5


@pytest.mark.parametrize("index", [True, False])
def test_lists_from_pandas(save, weights_of, index):
    frame = pd.DataFrame([("a", "b", 2.0), ("b", "c", 3.0), ("c", "d", 1.0)])
    grid = load_grid(save("a.csv", "My grid\n" + frame.to_csv(index=index)))
    assert weights_of(grid) == {"a-b": 2, "b-c": 3, "c-d": 1}


def test_a_doubtful_header_of_pandas_is_pointed_out(save):
    assert "If pandas wrote it" in " ".join(load_grid(save("a.csv", "0,1\n1,2\n2,3\n")).notes)


def test_a_matrix_from_r(save, weights_of):
    rows = [f'"{number}",' + ",".join(map(str, row)) for number, row in enumerate(MATRIX, 1)]
    grid = load_grid(save("a.csv", "\n".join(['"","V1","V2","V3","V4"', *rows])))
    assert weights_of(grid) == {"1-2": 1.5, "1-4": 1, "2-3": 2}


def test_ids_that_differ_only_in_case_are_pointed_out(save):
    grid = load_grid(save("a.csv", "from,to\nUlm,Bonn\nBonn,ULM\n"))
    assert grid.size == 3
    assert "'Ulm', 'ULM'" in grid.notes[0]


@pytest.mark.parametrize("form", [np.array, coo_array])
def test_matrix_market_and_matlab_count_from_1(tmp_path, weights_of, form):
    mmwrite(tmp_path / "a.mtx", form(MATRIX))
    savemat(tmp_path / "b.mat", {"Problem": {"A": form(MATRIX), "B": np.eye(2)}, "P": [1.0, -1]})
    for name in ("a.mtx", "b.mat"):
        grid = load_grid(tmp_path / name)
        assert weights_of(grid) == {"1-2": 1.5, "1-4": 1, "2-3": 2}
    assert grid.unread_power == ("the variable 'P' (2 values, 1 MW and -1 MW)",)


def test_bad_matrix_files(tmp_path, save, refusal):
    savemat(tmp_path / "a.mat", {"K": MATRIX, "L": MATRIX})
    assert "it holds 'K', 'L'" in refusal(tmp_path / "a.mat")
    banner = "%%MatrixMarket matrix coordinate pattern symmetric\n"
    assert "promises" in refusal(save("a.mtx", banner + "3 3 99999999999\n2 1\n"))
    assert "limit" in refusal(save("a.mtx", banner + "9999999999 9999999999 1\n2 1\n"))


def test_a_ring_listed_backwards_keeps_its_first_line(save):
    assert len(load_grid(save("a.txt", "4 3\n3 2\n2 1\n1 4\n")).lines) == 4


def test_counts_that_include_nodes_without_lines_are_pointed_out(save):
    assert "If it counts" in " ".join(load_grid(save("a.txt", "9 3\n1 2\n2 3\n3 4\n")).notes)


@pytest.mark.parametrize(
    ("kind", "entry"), [("real", "2 1 1,5"), ("integer", "2 1 1.5"), ("pattern", "2 1 5")]
)
def test_matrix_market_entries_are_not_cut_short(save, refusal, kind, entry):
    text = f"%%MatrixMarket matrix coordinate {kind} symmetric\n2 2 1\n{entry}\n"
    assert f"'{entry}' is no entry" in refusal(save("a.mtx", text))


def test_matrix_market_from_fortran_with_a_repeated_entry(save):
    text = "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n2 1 2.0D+01\n2 1 1\n"
    grid = load_grid(save("a.mtx", text))
    assert grid.weights.tolist() == [21]
    assert "listed more than once" in " ".join(grid.notes)
