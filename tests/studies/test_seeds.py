import csv
import json
import time

import numpy as np
import pytest

import swinglab
from small_grids import kicked, pair, town, town_graph
from swinglab.cli.main import run
from swinglab.studies.seeds import compute, report
from swinglab.studies.seeds.dataset import TABLES, SeedOutcome, seeds_dataset

SOLVER = swinglab.Solver("batch", workers=1)
SETTINGS = {"coupling": 260.0, "protocol": swinglab.Protocol(time_cap=100), "solver": SOLVER}


def drawn(seed):
    return swinglab.build_system(town_graph(), power="gaussian", seed=seed)


@pytest.fixture(scope="module")
def ensemble():
    return swinglab.control_over_seeds(drawn(0), 3, **SETTINGS)


def test_each_seed_gives_what_control_gives_for_it(ensemble):
    cured = ensemble.dropna("seed", subset=["coupling_mw"])
    row = cured.isel(seed=int(np.argmax(cured["unlocked_count"].values))).sel(strategy="frequency")
    alone = swinglab.control(drawn(int(row["seed"])), strategy="frequency", **SETTINGS)
    assert row["unlocked_count"] == alone["unlocked_count"][0] > 0
    for name in ("stabilized_at", "synchronized_at"):
        np.testing.assert_equal(float(row[name]), float(alone[name][0]))
    assert row["critical_coupling_mw"] == alone.attrs["critical_coupling_mw"]


def test_a_seed_below_its_critical_coupling_counts_for_nothing():
    low, high = sorted(swinglab.info(drawn(seed))["critical_coupling_mw"] for seed in (0, 1))
    settings = SETTINGS | {"coupling": (low + high) / 2, "max_nodes": 0}
    result = swinglab.control_over_seeds(drawn(0), 2, **settings)
    assert result["tested"].sel(claim="coexistence") == 1
    with pytest.raises(swinglab.ImpossibleError, match="No seed can be cured"):
        swinglab.control_over_seeds(drawn(0), 2, **SETTINGS | {"coupling": 1.0})


def test_an_interrupted_ensemble_goes_on_where_it_stopped(ensemble, tmp_path, monkeypatch):
    original, computed, stop = compute._trial, [], [2]

    def trial(system, seed, *rest):
        if seed in stop:
            while not (tmp_path / "e.nc.partial" / "1.npz").exists():
                time.sleep(0.01)
            raise swinglab.SwinglabError("cut")
        computed.append(seed)
        return original(system, seed, *rest)

    monkeypatch.setattr(compute, "_trial", trial)
    with pytest.raises(swinglab.SwinglabError, match="cut"):
        swinglab.control_over_seeds(drawn(0), 3, output=tmp_path / "e.nc", **SETTINGS)
    stop.clear()
    swinglab.control_over_seeds(drawn(0), 3, output=tmp_path / "e.nc", resume=True, **SETTINGS)
    assert computed == [0, 1, 2]
    assert swinglab.load(tmp_path / "e.nc").equals(ensemble)


def test_counts_and_wilson_intervals(tmp_path):
    outcomes = [1.0] * 15 + [0.0] * 5 + [np.nan] * 2
    trials = [
        SeedOutcome(n, 1.0, holds=np.array([value, np.nan])) for n, value in enumerate(outcomes)
    ]
    settings = {"strategies": ["random"], "nodes": [], "solitary_only": False}
    result = seeds_dataset(pair(), SOLVER, trials, {"a": ("A", "r"), "b": ("B", "r")}, settings)
    swinglab.export(result, tmp_path / "claims.csv")
    first, second = csv.DictReader((tmp_path / "claims.csv").read_text().splitlines())
    z = 1.959964
    centre, half = (15 + z**2 / 2) / (20 + z**2), z * np.sqrt(15 * 5 / 20 + z**2 / 4) / (20 + z**2)
    assert (first["held"], first["tested"]) == ("15", "20")
    interval = [float(first["share_low"]), float(first["share_high"])]
    assert interval == pytest.approx([centre - half, centre + half])
    assert (second["tested"], second["share_low"]) == ("0", "")


def test_the_command_judges_only_what_its_strategy_can_test(tmp_path, capsys):
    words = ["control", "synthetic:10", "--seeds", "2", "--coupling", "900", "--time-cap", "50"]
    assert run([*words, "--strategy", "random", "-o", str(tmp_path / "s.nc"), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["seeds"] == [4, 5]
    assert list(answer["synchronized_at"]) == ["random"]
    assert "random_no_synchrony" in answer["claims"]
    assert "first_beats_second" not in answer["claims"]
    assert (tmp_path / "s.png").exists()
    assert run([*words, "--initial", "x.csv", "-o", str(tmp_path / "t.nc")]) == 2
    assert "is for one seed" in capsys.readouterr().err


def test_late_locks_reach_the_result_the_summary_and_the_json(tmp_path, monkeypatch):
    point = swinglab.operating_point(town(), coupling=500, initial=kicked(town(), ["a"]))
    monkeypatch.setattr(compute.Start, "locate", lambda *_: point)
    for duration, outcome in ((0.3, "out_of_step"), (0.45, "locked_late"), (0.9, "cured")):
        protocol = swinglab.Protocol(gain=2, duration=duration, time_cap=20)
        plan = {"strategies": ["frequency"], "max_nodes": 1, "protocol": protocol}
        swinglab.control_over_seeds(town(), 1, output=tmp_path / f"{outcome}.nc", **plan)
        result = swinglab.load(tmp_path / f"{outcome}.nc")
        assert result["step_outcome"].sel(controlled_count=1).item() == outcome
        answer, said = report.answer(result), " ".join(report.summary(result))
        assert answer["outcome"] == {"frequency": [outcome]}
        assert answer["step_outcomes"] == {"frequency": [["out_of_step", outcome]]}
        assert list(TABLES["runs"](result)["run_outcome"]) == [outcome]
        is_late = outcome == "locked_late"
        assert ("1 of the 1 seeds that it synchronised locked late (4)" in said) == is_late
        drawn_labels = swinglab.plot(result).axes[-1].get_legend_handles_labels()[1]
        assert ("locked late" in drawn_labels) == is_late


def test_seeds_that_were_left_out_are_taken_up_on_resuming_with_force(tmp_path):
    settings = SETTINGS | {"coupling": 1.0, "max_nodes": 0, "output": tmp_path / "e.nc"}
    with pytest.raises(swinglab.ImpossibleError, match="No seed can be cured"):
        swinglab.control_over_seeds(drawn(0), 1, **settings)
    result = swinglab.control_over_seeds(drawn(0), 1, force=True, resume=True, **settings)
    assert (result["coupling_mw"].item(), result.attrs["force"]) == (1, 1)
