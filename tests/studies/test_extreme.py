import networkx as nx
import numpy as np
import pytest

import swinglab
from small_grids import system_of
from swinglab.studies.extreme.claims import EVENT_CRITERIA
from swinglab.studies.extreme.compute import extreme_event
from swinglab.studies.extreme.dataset import event_from

CORE = list("012345")


def event_on(edges, power, gain=3.0, **options):
    system = system_of(edges, power, damping=0.8)
    options |= {"coupling": 300.0, "initial": swinglab.synchronous_state(system, 300.0)}
    protocol, solver = swinglab.Protocol(gain=gain), swinglab.Solver("batch")
    return system, extreme_event(system, protocol=protocol, solver=solver, **options)


def test_a_node_that_unlocks_cuts_off_its_leaf_and_only_it_can_bring_it_back(tmp_path):
    edges = [*nx.complete_graph(CORE).edges, ("k", "0"), ("k", "1"), ("k", "leaf")]
    # The leaf has too little power to keep turning once its neighbour is back.
    power = dict.fromkeys(CORE, -30.0) | {"k": 190.0, "leaf": -10.0}
    system, _ = event_on(edges, power, output=tmp_path / "event.nc")
    event = event_from(swinglab.load(tmp_path / "event.nc"))

    shift = event.operating.system.power_mw - system.power_mw
    assert np.ptp(shift) == pytest.approx(4 * system.power_mw.std())
    assert shift.sum() == pytest.approx(0, abs=1e-9)
    assert [step.controlled for step in event.steps] == [(), ("leaf",), ("k",)]
    free = event.operating.system.free_frequency[event.site]
    assert event.steps[0].profile.mean_frequency[event.site] == pytest.approx(free, rel=0.02)
    assert [criterion.judge(event).holds for criterion in EVENT_CRITERIA] == [True] * 3
    _, powerless = event_on(edges, power, gain=0.0)
    assert [c.judge(event_from(powerless)).holds for c in EVENT_CRITERIA] == [True, True, False]


def test_a_node_that_stays_locked_fails_the_claim():
    edges = [*nx.complete_graph(CORE).edges, ("0", "leaf")]
    _, result = event_on(edges, dict.fromkeys(CORE, 0.5) | {"leaf": -3.0})
    assert [c.judge(event_from(result)).holds for c in EVENT_CRITERIA] == [False, None, None]
    titles = [axes.get_title("left") for axes in swinglab.plot(result).axes[:2]]
    assert titles == ["Dead trees controlled", "Event node controlled"]


def test_a_grid_without_dead_trees_has_no_site():
    with pytest.raises(swinglab.ImpossibleError, match="No locked node carries a dead tree"):
        event_on(nx.complete_graph(CORE).edges, dict(zip(CORE, [9.0, -9.0] * 3, strict=True)))
