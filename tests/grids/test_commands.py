"""`swinglab grids` and `swinglab convert`"""

import json

import pytest

from swinglab.cli.main import run
from swinglab.grids.load import load_grid


@pytest.fixture
def answer(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def answer(*words):
        assert run([*map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return answer


def test_grids(answer, capsys):
    listed = {entry["name"]: entry for entry in answer("grids")["grids"]}
    assert list(listed) == ["germany", "elmod", "italy", "europe", "scigrid", "elmod2012"]
    assert (listed["germany"]["offline"], listed["italy"]["offline"]) == (True, False)
    assert run(["grids"]) == 0
    assert "italy: 152 nodes, 194 lines, downloaded on first use" in capsys.readouterr().out


def test_convert_reports_and_replaces_nothing(answer, save, capsys):
    source = save("list.txt", "a b\nb c\nx y\n")
    converted = answer("convert", source, "--largest-island")
    assert load_grid(converted["output"]).ids == ("a", "b", "c")
    assert "dropped 2 nodes" in converted["notes"][-1]
    assert run(["convert", "germany", "-o", converted["output"]]) == 2
    assert "--overwrite" in capsys.readouterr().err


def test_arguments_load_the_same_grid_again(answer):
    grid = load_grid("synthetic:30", seed=7, weights="unit")
    again = load_grid(answer("convert", *grid.arguments)["output"])
    assert again.lines.tolist() == grid.lines.tolist()


def test_critical_coupling_of_elmod(answer, shared_grids):
    facts = answer("info", "elmod", "--power", "real")
    assert facts["critical_coupling_mw"] == pytest.approx(985.3, abs=0.05)
