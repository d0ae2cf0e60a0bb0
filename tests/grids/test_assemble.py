"""What every import merges, drops, rebalances or refuses."""

import subprocess
import sys

import numpy as np
import pytest

from swinglab.grids import draft
from swinglab.grids.load import load_grid
from swinglab.grids.power import real_power
from swinglab.grids.topology import dead_ends, dead_trees
from swinglab.support.text import MAX_FILE_MB

PARALLEL = "from,to,weight,rating,x\na,b,1,100,0.5\nb,a,2,100,0.5\nb,c,4,600,-1\nc,c,9,9,9\n"


def test_germany():
    grid = load_grid()
    power = real_power(grid)
    assert (grid.size, len(grid.lines), (power > 0).sum(), (power < 0).sum()) == (464, 644, 69, 308)
    assert (dead_ends(grid).sum(), dead_trees(grid).sum()) == (123, 148)
    assert (grid.from_catalogue, grid.total_power_mw, grid.notes) == (True, 36000, ())
    assert load_grid(grid) is grid


def test_germany_needs_no_heavy_library():
    code = "import sys; from swinglab.grids.load import *; load_grid(); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    assert not {"pandas", "pooch", "networkx", "powerio"} & set(modules.stdout.decode().split())


@pytest.mark.parametrize(
    ("weights", "expected"),
    [("given", [3, 4]), ("unit", [1, 1]), ("rating", [0.5, 1.5]), ("susceptance", [1.6, 0.4])],
)
def test_parallel_lines_and_weights(save, weights, expected):
    grid = load_grid(save("list.csv", PARALLEL), weights=weights)
    assert grid.weights == pytest.approx(expected)
    assert "Dropped 1 self-loop." in grid.notes
    assert any(note.startswith("Merged 1 parallel line") for note in grid.notes)


def test_parallel_lines_without_weights_count_as_one(save):
    assert load_grid(save("list.csv", "a,b\na,b\nb,c\n")).weights.tolist() == [1, 1]


def test_lines_listed_both_ways_are_not_doubled(save):
    assert load_grid(save("list.csv", "a,b,2\nb,a,2\nb,c,3\nc,b,3\n")).weights.tolist() == [2, 3]


def test_lines_out_of_service(save, weights_of):
    grid = load_grid(save("list.csv", "from,to,in_service\na,b,TRUE\nb,c,1\nc,a,false\n"))
    assert weights_of(grid) == {"a-b": 1, "b-c": 1}
    assert grid.notes == ("Dropped 1 line out of service.",)


@pytest.mark.parametrize(
    ("lines", "options", "expected"),
    [
        ("a,b,1\nb,c,0\n", {}, "the line from 'b' to 'c' has the weight 0"),
        ("a,b,1\nb,c,-2\n", {}, "has the weight -2"),
        ("a,b\n", {"weights": "rating"}, "gives its lines no rating"),
        ("from,to,x\na,b,1\nb,c,0\n", {"weights": "susceptance"}, "has no susceptance"),
        ("a,b\n", {"weights": "length"}, "Unknown --weights 'length'"),
        ("a,a\n", {}, "at least 2 nodes"),
        ("from,to\n", {}, "at least 2 nodes"),
        (
            "a,b\nb,c\nx,y\n",
            {},
            "2 nodes ('x', 'y'). Add the missing lines, or pass --largest-island",
        ),
    ],
)
def test_refusals(save, refusal, lines, options, expected):
    assert expected in refusal(save("list.csv", lines), **options)


def test_largest_island_is_rebalanced_and_reported(folder):
    source = folder(nodes="id,p\nx,5\na,5\nb,-10\nc,0\n", lines="a,b\nb,c\n")
    grid = load_grid(source, largest_island=True)
    assert (grid.ids, grid.power_mw.tolist()) == (("a", "b", "c"), [10, -10, 0])
    assert "Kept the largest of 2 islands and dropped 1 node ('x')." in grid.notes
    assert "mismatch of -5 MW" in grid.notes[-1]
    assert grid.arguments == (str(source.resolve()), "--largest-island")


def test_unbalanced_power(folder, refusal):
    source = folder(nodes="id,p\na,90\nb,30\nc,-60\n", lines="a,b\nb,c\n")
    assert "sums to +60 MW" in refusal(source)
    assert load_grid(source, rebalance=True).power_mw.tolist() == [45, 15, -60]
    source = folder(nodes="id,p\na,90\nb,30\nc,60\n")
    assert "consumers a negative one" in refusal(source, rebalance=True)


def test_rounding_is_evened_out_and_leaves_zeros(folder):
    nodes = "id,p\na,33.33\nb,66.66\nc,0\nd,-100\n"
    power = load_grid(folder(nodes=nodes, lines="a,b\nb,c\nc,d\n")).power_mw
    assert abs(power.sum()) < 1e-12
    assert power[2] == 0
    assert np.allclose(power, [100 / 3, 200 / 3, 0, -100])


def test_limits(save, refusal, monkeypatch):
    with save("huge.csv", "a,b\n").open("r+b") as file:
        file.truncate(MAX_FILE_MB * 10**6 + 1)
    assert f"the limit is {MAX_FILE_MB} MB" in refusal(file.name)
    assert "the limit is 1,000,000" in refusal("synthetic:1000001")
    assert "3,100,000 rows" in refusal(save("long.csv", "a,b\n" * 3_100_000))
    monkeypatch.setattr(draft, "MAX_NODES", 2)
    assert "has 3 nodes, and the limit is 2" in refusal(save("list.csv", "a,b\nb,c\n"))


def test_sources_that_are_no_grid(save, refusal, tmp_path):
    assert "Did you mean 'germany'?" in refusal("germnay")
    assert "There is no grid" in refusal("")
    assert "There is no grid" in refusal("x" * 5000)
    assert "has no lines.csv" in refusal(tmp_path)
    assert "type int" in refusal(5)
    assert "pickle" in refusal(save("grid.pkl", "x"))
    assert "lists nodes but no lines" in refusal(save("nodes.csv", "id,power_mw\na,1\nb,-1\n"))


def test_a_folder_named_like_the_catalogue_is_pointed_out(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "germany").mkdir()
    (tmp_path / "germany" / "lines.csv").write_text("a,b\n")
    assert "./germany" in load_grid("germany").notes[0]
    assert load_grid("./germany").size == 2
