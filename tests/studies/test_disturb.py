import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import swinglab
from small_grids import COUPLING, system_of, town, town_graph, true_state
from swinglab import Kick, LineTrip, PowerStep


def disturb(system, disturbance, **options):
    options = {"coupling": COUPLING[system.model], "solver": "batch"} | options
    return swinglab.disturb(system, disturbance, **options)


def names(result, mask):
    return result["node"].values[result[mask].values].tolist()


def without_line(model, start, end, uneven=False):
    graph = town_graph(uneven)
    graph.remove_edge(start, end)
    return swinglab.build_system(graph, model=model, damping=None if uneven else 0.8)


@pytest.mark.parametrize("kind", ["kick", "pulse", "step", "reclosing", "trip"])
def test_the_run_matches_scipy_stage_by_stage(kind, model, engine):
    system, coupling = town(model, uneven=True), COUPLING[model]
    stepped = replace(system, power_mw=system.power_mw + 80 * (np.array(system.grid.ids) == "b"))
    tripped = without_line(model, "0", "1", uneven=True)
    disturbance, during, after = {
        "kick": (Kick("b", 3, -0.5), system, system),
        "pulse": (PowerStep("b", 80, 0.37), stepped, system),
        "step": (PowerStep("b", 80), stepped, stepped),
        "reclosing": (LineTrip("1", "0", 0.37), tripped, system),
        "trip": (LineTrip("0", "1"), tripped, tripped),
    }[kind]
    values, cleared = swinglab.synchronous_state(system, coupling).values, disturbance.duration or 0
    values[:2, system.grid.index("b")] += (-0.5, 3) if kind == "kick" else 0
    for stage, duration in ((during, cleared), (after, 2.0)):
        values = true_state(stage, coupling, swinglab.State(*values), duration)
    solver = swinglab.Solver(engine, tolerance=1e-9)
    result = disturb(system, disturbance, settle=1, average=1, solver=solver)
    assert result["time"][-1] == pytest.approx(cleared + 2)
    assert (np.diff(result["time"]) > 0).all()
    assert result["phase"].values[-1] == pytest.approx(values[0], abs=1e-6)
    assert result["frequency"].values[-1] == pytest.approx(values[1], abs=1e-5)


def test_a_lasting_step_shifts_the_frequency_and_hands_over_a_balanced_grid(model):
    system = town(model, uneven=True)
    result = disturb(system, PowerStep("3", -120))
    expected = -120e6 / (100 * math.pi * (system.inertia * system.damping).sum())
    assert result.attrs["outcome"] == "in_step"
    assert result["mean_frequency"].values == pytest.approx(expected, abs=1e-4)
    assert result["slip_time"].isnull().all()
    onward = swinglab.simulate(result, duration=4, solver="batch")
    assert np.abs(onward["frequency"]).max() < 1e-3


def test_a_kicked_leaf_stays_out_of_step_until_it_is_controlled(model, tmp_path):
    result = disturb(town(model), Kick("a", 25), output=tmp_path / "kick.nc")
    assert (result.attrs["outcome"], names(result, "unlocked")) == ("out_of_step", ["a"])
    assert 0.15 < result["slip_time"].sel(node="a") < 0.35
    (session,) = swinglab.control_sessions(swinglab.control(tmp_path / "kick.nc", solver="batch"))
    assert (session.synchronized_at, session.current.controlled) == (1, ("a",))


def test_a_tripped_line_is_as_good_as_removed(model):
    tripped = swinglab.info(disturb(town(model), LineTrip("0", "1")))
    removed = swinglab.info(without_line(model, "0", "1"))
    assert tripped["grid"] == "town without 0–1"
    assert tripped["critical_coupling_mw"] == pytest.approx(removed["critical_coupling_mw"])
    for fact in ("lines", "dead_ends", "dead_tree_nodes", "bottleneck"):
        assert tripped[fact] == removed[fact]


def test_an_island_is_beyond_control_even_without_power():
    system = system_of(nx.path_graph("gli").edges, {"g": 100, "l": -100, "i": 0})
    result = disturb(system, LineTrip("l", "i"))
    assert result.attrs["outcome"] == "islanded"
    assert names(result, "islanded") == names(result, "unlocked") == ["i"]
    for study in (swinglab.control, swinglab.tune, swinglab.basin, swinglab.screen):
        with pytest.raises(swinglab.ImpossibleError, match="islands"):
            study(result)
    with pytest.raises(swinglab.ImpossibleError, match="islands"):
        swinglab.control(result, force=True, solver="batch")


def test_an_overload_leaves_no_synchronous_state():
    result = disturb(town(), PowerStep("a", 440))
    assert result.attrs["outcome"] == "no_synchronous_state"
    assert result.attrs["critical_coupling_mw"] == pytest.approx(210 + 440 * 10 / 11, rel=1e-5)


@pytest.mark.parametrize(
    ("make", "options", "words"),
    [
        (lambda: Kick("z", 1), {}, "no node 'z'"),
        (lambda: Kick("a", math.inf), {}, "finite"),
        (lambda: Kick("a", 1), {"clearing_time": True}, "no clearing time"),
        (lambda: PowerStep("a", 1, 0), {}, "above 0"),
        (lambda: LineTrip("a", "b"), {}, "lead to '0'"),
        (lambda: LineTrip("a", "a"), {}, "No line"),
        (lambda: Kick("a", 1), {"average": 0}, "averaging"),
        (lambda: "a", {}, "Give a Kick"),
    ],
)
def test_refusals(make, options, words):
    with pytest.raises(swinglab.InputError, match=words):
        disturb(town(), make(), **options)
