"""Strategies as functions, and the record of who chose each node."""

import csv

import numpy as np
import pytest

import swinglab
from small_grids import kicked, town

START = {"coupling": 300, "initial": kicked(town()), "solver": "batch"}
QUICK = swinglab.Protocol(gain=2, time_cap=20)


def weakest_first(system, steps):
    return np.where(steps[-1].profile.unlocked, 1 / np.abs(system.power_mw), 0.0)


@pytest.mark.parametrize(
    "strategy", [weakest_first, lambda *_: ["c", "b", "a"], lambda *_: {"a": 1, "b": 2, "c": 3}]
)
def test_a_function_ranks_by_ids_or_by_scores(strategy):
    result = swinglab.control(town(), strategy=strategy, protocol=QUICK, **START)
    assert swinglab.control_sessions(result)[0].current.controlled == ("c", "b", "a")


def test_results_say_who_chose_each_node(tmp_path):
    result = swinglab.control(town(), nodes=["a"], strategy=weakest_first, protocol=QUICK, **START)
    swinglab.save(result, tmp_path / "own.nc")
    swinglab.export(tmp_path / "own.nc", tmp_path / "own.csv")
    rows = list(csv.DictReader((tmp_path / "own.csv").read_text().splitlines()))
    assert [row["chosen_by"] for row in rows] == ["", "hand", "weakest_first", "weakest_first"]
    (session,) = swinglab.control_sessions(tmp_path / "own.nc")
    session.undo()
    with pytest.raises(swinglab.InputError, match="weakest_first"):
        session.step()
    session.strategy = "frequency"
    assert session.step().chosen_by == "frequency"


@pytest.mark.parametrize("answer", [None, [0, 1], ["nowhere"], np.ones(3)])
def test_an_answer_that_is_no_ranking_is_refused(answer):
    with pytest.raises(swinglab.InputError, match=r"strategy|no node"):
        swinglab.control(town(), strategy=lambda *_: answer, protocol=QUICK, **START)


def test_a_mistyped_strategy_is_refused_at_once():
    session = swinglab.ControlSession(swinglab.operating_point(town(), **START))
    with pytest.raises(swinglab.InputError, match="Unknown strategy 'frequncy'"):
        session.strategy = "frequncy"
