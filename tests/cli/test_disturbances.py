"""`swinglab disturb`, `screen`, `tune` and `basin`"""

import csv
import json
import shlex

import networkx as nx
import pytest

import swinglab
from small_grids import town_graph
from swinglab.cli.main import run
from swinglab.studies.study import all_studies

# Read as a formula by matplotlib and by spreadsheets, and as two ids without its quotes.
LEAF = r"=$\a,{}$"


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    swinglab.write_grid(swinglab.load_grid(nx.relabel_nodes(town_graph(), {"a": LEAF})), "town")

    def command(line, code=0):
        line = line.replace("TOWN", "town --damping 0.8 --coupling 500 --engine batch")
        assert run([word.replace("LEAF", LEAF) for word in shlex.split(line)]) == code
        printed = capsys.readouterr()
        return printed.err if code else json.loads(printed.out) if "--json" in line else printed.out

    return command


def rows_of(command, file):
    """The main table, after drawing the result and exporting each of its other tables."""
    command(f"plot {file}.nc -o {file}.svg")
    for table in reversed(
        all_studies()[swinglab.load(f"{file}.nc").attrs["kind"]].part("dataset").TABLES
    ):
        command(f"export {file}.nc --table {table} --overwrite")
    with open(f"{file}.csv", encoding="utf-8") as text:  # noqa: PTH123
        return list(csv.DictReader(text))


def test_from_a_kick_to_a_tuned_cure(command):
    told = command("disturb TOWN --kick LEAF --kick-frequency 25")
    assert "Cure it with: swinglab control disturb-town.nc" in told
    assert [row["id"] for row in rows_of(command, "disturb-town") if row["slip_time"]] == [
        f"'{LEAF}"
    ]
    cure = command("control disturb-town.nc --strategy search --engine batch --json")
    assert (cure["synchronized_at"], cure["steps"][-1]["controlled"]) == (1, [LEAF])
    tune = "tune control-town.nc --gains 0.5:2:3 --delays 1,2,4"
    answer = command(f"{tune} --json")
    assert (answer["gain"], answer["success"]) == ([0.5, 1, 2], [[True] * 3] * 3)
    assert (answer["recommended"]["gain"], answer["recommended"]["delay"]) == (1, 2)
    assert "Recommended: --gain 1 --delay 2." in command(tune)
    assert len(rows_of(command, "tune-town")) == 9
    assert "No setting works" in command("tune control-town.nc --gains 100 --delays 1 -o none.nc")
    assert rows_of(command, "none")[0]["outcome"] == "blown_up"


def test_trips(command):
    answer = command("disturb TOWN --trip 2,b --clearing-time --json")
    assert (answer["outcome"], answer["islanded"]) == ("islanded", ["b"])
    assert answer["critical_coupling_mw"] is None
    assert "islands" in command("control disturb-town.nc", code=3)
    for ratio, slips in ((0.95, False), (1.05, True)):
        duration = ratio * answer["critical_clearing_time"]
        reclosed = command(f"disturb TOWN --trip 2,b --clear-after {duration} --json")
        assert any(reclosed["slip_time"]) == slips
    assert "common frequency by +" in command("disturb TOWN --power-step b --by 50")


def test_screen(command):
    answer = command("screen TOWN --json")
    assert answer["counts"]["islanded"] + answer["counts"]["in_step"] == 15
    worst = answer["lines"][0]
    assert (worst["rank"], worst["to"], worst["unlocked"]) == (1, LEAF, [LEAF])
    assert [row["outcome"] for row in rows_of(command, "screen-town")].count("islanded") == 3
    assert "Island the grid: 3 of 15 trips" in command("screen TOWN")


def test_basin(command):
    line = """basin TOWN --nodes '"LEAF",7' --samples 8 --max-frequency 30 --control"""
    answer = command(f"{line} --json")
    assert answer["ids"] == ["7", LEAF]
    for share, (low, high) in zip(answer["stability"], answer["interval"], strict=True):
        assert 0 <= low <= share <= high <= 1
    assert [float(row["stability"]) for row in rows_of(command, "basin-town")] == answer[
        "stability"
    ]
    assert f"{LEAF}, in a dead tree" in command(line)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("disturb TOWN", "Give one disturbance"),
        ("disturb TOWN --kick b --kick-phase 1 --trip 0,1", "Give one disturbance"),
        ("disturb TOWN --kick b", "--kick-frequency or --kick-phase"),
        ("disturb TOWN --kick b --kick-phase 1 --clear-after 1", "--clear-after does not go"),
        ("disturb TOWN --trip 0,1 --by 3", "--by does not go"),
        ("disturb TOWN --trip 0", "two ends"),
        ("screen TOWN --reclose -1", "above 0"),
        ("tune TOWN --gains 1:2", "FIRST:LAST:COUNT"),
        ("tune TOWN --delays 0:2:3", "above 0"),
        ("basin TOWN --gain 2", "Add --control"),
    ],
)
def test_bad_input_gets_one_message(command, line, words):
    assert words in command(line, code=2)
