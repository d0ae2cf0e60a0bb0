import itertools

import networkx as nx
import numpy as np
import pytest

import swinglab
from small_grids import COUPLING, LEAVES, kicked, town_graph
from swinglab.cure import search
from swinglab.cure.step import run_window
from swinglab.engines.jitc.modules import missing_tool

PROTOCOL = swinglab.Protocol(gain=3, time_cap=200)


def broken(model="kuramoto", nodes=LEAVES, graph=None):
    system = swinglab.build_system(graph or town_graph(), model=model, damping=0.6)
    state = kicked(system, nodes)
    return swinglab.operating_point(system, coupling=COUPLING[system.model], initial=state)


def branch():
    """Leaf a has become two nodes on a strong line, which turn together."""
    graph = town_graph()
    graph.add_edge("a", "x", weight=10)
    nx.set_node_attributes(graph, {"a": 105.0, "x": 105.0}, "power_mw")
    return broken(nodes=["a", "x", "b"], graph=graph)


def cures(operating, nodes, engine="batch"):
    step = run_window(operating, nodes, PROTOCOL, swinglab.Solver(engine))
    return step.profile.synchronized


def needed(operating, strategy, engine):
    session = swinglab.ControlSession(operating, strategy, PROTOCOL, engine)
    session.run()
    return np.inf if session.synchronized_at is None else session.synchronized_at


def require_promises(operating, engine):
    session = swinglab.ControlSession(
        operating, "search", PROTOCOL, swinglab.Solver(engine, workers=1)
    )
    nodes = session.run()[-1].controlled
    assert session.synchronized_at == len(nodes) > 0
    assert len(nodes) <= min(needed(operating, rival, engine) for rival in search.RIVALS)
    for fewer in itertools.combinations(nodes, len(nodes) - 1):
        assert not cures(operating, fewer, engine)
    return session


def test_the_set_cures_is_minimal_and_is_no_larger_than_the_strategies(model):
    require_promises(broken(model), "batch")


def test_a_branch_that_turns_as_one_needs_fewer_nodes_than_are_unlocked():
    session = require_promises(branch(), "batch")
    assert session.synchronized_at < session.steps[0].profile.unlocked_count


@pytest.mark.skipif(bool(missing_tool()), reason="jitc cannot compile here")
def test_by_default_batch_proposes_and_jitc_confirms():
    session = swinglab.ControlSession(broken(), "search", PROTOCOL, swinglab.Solver(workers=2))
    assert [step.engine for step in session.run()] == ["jitc", "batch", "batch", "jitc"]
    assert session.synchronized_at == 3


@pytest.mark.parametrize("proposal", [("a",), ("7", "c", "6", "b", "a")])
def test_a_wrong_or_wasteful_proposal_is_overruled(proposal, monkeypatch):
    monkeypatch.setattr(search, "_grow", lambda problem, trials: proposal)
    session = swinglab.ControlSession(broken(), "search", PROTOCOL, "batch")
    assert sorted(session.search()) == LEAVES


def test_a_session_searches_once_and_again_after_a_choice_of_its_own(monkeypatch):
    calls = []

    def counted(*arguments):
        calls.append(arguments)
        return search.search(*arguments)

    monkeypatch.setattr("swinglab.cure.session.search", counted)
    session = swinglab.ControlSession(broken(), "search", PROTOCOL, "batch")
    first = session.step().controlled
    session.undo()
    assert (session.suggest(),) == first
    assert len(calls) == 1
    session.step("7")
    assert sorted(session.search()) == ["7", *LEAVES]
    session.undo()
    assert sorted(session.search()) == LEAVES
    session.protocol = swinglab.Protocol(gain=2)
    session.suggest()
    assert len(calls) == 4


def test_a_grid_in_step_needs_no_search(caplog):
    assert swinglab.ControlSession(broken(nodes=[]), "search", solver="batch").search() == ()
    assert not caplog.text


@pytest.mark.parametrize("protocol", [swinglab.Protocol(gain=0.01), swinglab.Protocol(100, 1)])
def test_a_hopeless_search_says_so(protocol, caplog):
    session = swinglab.ControlSession(broken(nodes=["a"]), "search", protocol, "batch")
    session.run()
    assert session.synchronized_at is None
    assert "found no set" in caplog.text
