"""What swinglab writes, it reads back: grids, states and CSV text."""

import csv
import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from swinglab.grids.load import load_grid
from swinglab.grids.native import write_grid
from swinglab.grids.power import real_power
from swinglab.grids.state_file import read_state_columns, write_state_columns
from swinglab.support.csv_text import write_csv
from swinglab.support.errors import InputError

AWKWARD = [
    "=1+1",
    "'=x",
    "-1",
    "+a",
    "@b",
    "# c",
    "#",
    "% d",
    "007",
    "1.0",
    "1",
    "NA",
    "a,b",
    "a;b",
]
AWKWARD += ['"q"', "x\ny", "id", "from", "to", "Köln", "KÖLN", "a\tb", "1,234", "'"]
ids = st.lists(
    st.one_of(st.sampled_from(AWKWARD), st.text("ab1 ,;\t|\"'=#-.\nö", min_size=1).map(str.strip)),
    min_size=3,
    unique=True,
).filter(all)


@settings(derandomize=True, deadline=None, max_examples=100)
@given(ids, st.integers(0, 9))
@example(AWKWARD, 0)
@example(["a", "from", "to", "b"], 0)
@example(["a", "id", "b"], 0)
def test_any_ids_survive(tmp_path_factory, names, seed):
    folder = tmp_path_factory.mktemp("grid")
    grid = load_grid(nx.path_graph(names))
    write_grid(grid, folder)
    again = load_grid(folder)
    assert (again.ids, again.lines.tolist()) == (tuple(names), grid.lines.tolist())

    phase, frequency = np.random.default_rng(seed).normal(size=(2, grid.size)) * 1e3
    write_state_columns(folder / "state.csv", grid, {"phase": phase, "frequency": frequency})
    state = read_state_columns(folder / "state.csv", grid, [])
    assert {name: values.tolist() for name, values in state.items()} == {
        "phase": phase.tolist(),
        "frequency": frequency.tolist(),
    }


def test_a_written_grid_keeps_its_power_weights_and_credit(tmp_path):
    grid = load_grid()
    inertia = np.where(np.arange(grid.size) % 2, np.nan, 1 / 3)
    grid = replace(grid, weights=np.linspace(0.1, 3, len(grid.lines)), inertia=inertia)
    write_grid(grid, tmp_path / "copy")
    again = load_grid(tmp_path / "copy")
    assert np.array_equal(real_power(again), real_power(grid))
    for column in ("weights", "inertia", "lon", "capacity_mw"):
        assert np.array_equal(getattr(again, column), getattr(grid, column), equal_nan=True)
    assert (again.names, again.credit, again.notes) == (grid.names, grid.credit, ())


def test_a_synthetic_grid_stays_labelled(tmp_path):
    write_grid(load_grid("synthetic:9"), tmp_path / "copy")
    assert load_grid(tmp_path / "copy").synthetic


def test_nothing_is_replaced_unasked(save, tmp_path):
    lines, other = save("lines.csv", "mine"), save("other.txt", "mine")
    with pytest.raises(InputError, match="--overwrite"):
        write_grid(load_grid("synthetic:9"), tmp_path)
    assert sorted(tmp_path.iterdir()) == [lines, other]
    write_grid(load_grid("synthetic:9"), tmp_path, overwrite=True)
    assert (load_grid(tmp_path).size, other.read_text()) == (9, "mine")


def test_csv_cells(tmp_path):
    row = ["=1+1", " @x", "-1", -1.5, np.float64(0.1) + 0.2, np.int64(3), math.nan, None, "a\rb"]
    write_csv(tmp_path / "a.csv", ["+h"], [row])
    with (tmp_path / "a.csv").open(newline="") as file:
        assert list(csv.reader(file)) == [
            ["'+h"],
            ["'=1+1", "' @x", "-1", "-1.5", "0.30000000000000004", "3", "", "", "a\nb"],
        ]


def test_a_failed_write_leaves_no_file(tmp_path):
    with pytest.raises(ZeroDivisionError):
        write_csv(tmp_path / "a.csv", ["x"], ([1 / x] for x in (1, 0)))
    assert not list(tmp_path.iterdir())


def test_state_in_another_order_style_and_unit(save):
    text = "State\nID;Theta [deg];Omega [Hz];Voltage\n1.0;−90;0,5;1\n0;180;0;0,9\n"
    state = read_state_columns(
        save("s.csv", text.encode("utf-16")), load_grid(nx.path_graph(2)), []
    )
    assert state["phase"] == pytest.approx([math.pi, -math.pi / 2])
    assert state["frequency"] == pytest.approx([0, math.pi])
    assert state["voltage"].tolist() == [0.9, 1]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("0,0,0\n", "has 1 row, but the grid graph has 2 nodes. It lacks '1'"),
        ("0,0,0\n5,0,0\n", "row 3, column 'id': the grid graph has no node '5'"),
        ("1,0,0\n1.0,0,0\n", "the id '1' is repeated"),
        ("0,0,0\n1,0,nan\n", "row 3, column 'frequency': 'nan' is not a finite number"),
    ],
)
def test_bad_states(save, rows, expected):
    with pytest.raises(InputError, match=expected):
        read_state_columns(
            save("s.csv", "id,phase,frequency\n" + rows), load_grid(nx.path_graph(2)), []
        )
