import networkx as nx
import numpy as np
import pytest

import swinglab
from small_grids import COUPLING, pair, system_of, town
from swinglab.cure.screening import Contingency, _try_cure
from swinglab.studies.screen.dataset import TABLES


def triangle():
    """A generator feeds two loads, over 115 MW lines. Alone, one of them must carry 230 MW."""
    return system_of(nx.cycle_graph("gxy").edges, {"g": 230, "x": -115, "y": -115}, damping=0.5)


def outcomes(result):
    table = TABLES["lines"](result)
    return {a + b: c for a, b, c in zip(table["from"], table["to"], table["outcome"], strict=True)}


@pytest.mark.parametrize(
    ("coupling", "protocol", "expected"),
    [
        (220, None, "no_synchronous_state"),
        (240, swinglab.Protocol(cap_mw=1), "uncured"),
        (240, swinglab.Protocol(100, 1), "uncured"),
        (400, None, "in_step"),
    ],
)
def test_the_outcome_follows_the_margin(coupling, protocol, expected):
    result = swinglab.screen(triangle(), coupling=coupling, protocol=protocol)
    assert outcomes(result) == {"gx": expected, "gy": expected, "xy": "in_step"}
    assert list(outcomes(result))[-1] == "xy"
    assert result["critical_coupling_mw"].values == pytest.approx([230, 230, 115], rel=1e-5)
    assert result["flow_mw"].values == pytest.approx([115, 115, 0], abs=1e-6)
    assert not result["controlled"].any()


def test_a_cure_works_on_the_state_that_disturb_leaves():
    line = swinglab.screen(town(), coupling=500, reclose=2).sortby("rank").isel(line=0)
    assert (line["outcome"], line["controlled_count"]) == ("cured", 1)
    nodes = line["node"].values[line["controlled"].values]
    broken = swinglab.disturb(town(), swinglab.LineTrip("0", "a", 2), coupling=500, solver="batch")
    cure = swinglab.control(broken, nodes=nodes, max_nodes=0, solver="batch")
    assert cure["unlocked_count"][0] > 0 == cure["unlocked_count"][-1]


def test_a_grid_that_locks_late_by_itself_is_not_counted_as_cured():
    coasting = swinglab.State(np.zeros(2), np.array([50.0, -50.0]))
    broken = swinglab.operating_point(pair(1, damping=0.1), coupling=50, initial=coasting)
    found = Contingency("out_of_step", 1, 0, 50, unlocked=(1,))
    later = _try_cure(broken, found, swinglab.Protocol(), swinglab.Solver("batch"))
    assert (later.outcome, later.unlocked, later.controlled) == ("in_step", (), ())


def test_bridges_island_the_grid_and_rank_by_their_power(model):
    result = swinglab.screen(town(model), coupling=COUPLING[model])
    table = TABLES["lines"](result)
    assert [line for line, kind in outcomes(result).items() if kind == "islanded"] == [
        "0a",
        "2b",
        "5c",
    ]
    assert table["island_power_mw"][:3] == pytest.approx([210, -190, 170])
    assert table["flow_mw"][:3] == pytest.approx([-210, 190, -170])
    assert table["rank"].tolist() == list(range(1, 16))
    assert (np.diff(table["peak_frequency"][3:]) <= 0).all()


def test_the_peak_is_that_of_the_whole_run(model):
    system, coupling = town(model, uneven=True), COUPLING[model]
    result = swinglab.screen(system, coupling=coupling, reclose=0.1)
    rest, solver = swinglab.synchronous_state(system, coupling), swinglab.Solver("batch")
    for ends, peak in zip(system.grid.lines, result["peak_frequency"].values, strict=True):
        struck, _ = swinglab.LineTrip(*system.grid.ids_at(ends)).strike(system, rest)
        fault = solver.start(struck, coupling, rest)
        during = fault.sample(0.1, 50).states
        after = solver.start(system, coupling, fault.state).sample(10, 5000).states
        assert peak == pytest.approx(np.abs(np.vstack([during, after])[:, 1]).max(), rel=0.01)
    assert set(result["outcome"].values) == {"in_step"}


def test_a_line_that_is_open_already_is_skipped():
    first = swinglab.disturb(triangle(), swinglab.LineTrip("x", "y"), coupling=400, solver="batch")
    assert outcomes(swinglab.screen(first)) == {"gx": "islanded", "gy": "islanded"}
