import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

import swinglab
from small_grids import COUPLING, dense_jacobian, dense_rates, pair, system_of, town
from swinglab.analysis.synchronous import critical_coupling, rest_state_near


@given(st.integers(2, 40), st.integers(0, 999))
def test_on_a_tree_the_largest_flow_is_critical(size, seed):
    tree = nx.random_labeled_tree(size, seed=seed)
    system = swinglab.build_system(tree, seed=seed)
    power, flows = dict(zip(system.grid.ids, system.power_mw, strict=True)), {}
    for line in tree.edges:
        side = nx.node_connected_component(nx.restricted_view(tree, [], [line]), line[0])
        flows[frozenset(map(str, line))] = abs(sum(power[str(node)] for node in side))
    critical = critical_coupling(system)
    assert critical.coupling_mw == pytest.approx(max(flows.values()), rel=1e-5)
    assert [frozenset(line) for line in critical.lines] == [max(flows, key=flows.get)]


def test_a_triangle_carries_more_than_its_direct_line():
    """The direct line takes sin δ and the detour sin(δ/2): the fold lies beyond a right angle."""
    system = system_of(["gl", "gm", "ml"], {"g": 100.0, "l": -100.0, "m": 0.0})
    most = -minimize_scalar(lambda d: -np.sin(d) - np.sin(d / 2), bounds=(0, 3)).fun
    critical = critical_coupling(system)
    assert critical.coupling_mw == pytest.approx(100 / most, rel=1e-5)
    assert (len(critical.lines), abs(critical.power_mw)) == (2, pytest.approx(100, rel=1e-13))


def test_a_bridge_that_holds_is_not_blamed_for_a_loop_that_tears():
    power = {"g": 100.0, "l": -45.0, "m": 0.0, "leaf": -55.0}
    critical = critical_coupling(system_of(["gl", "gm", "ml", ("l", "leaf")], power))
    assert 55 < critical.coupling_mw < 57
    assert ("g", "l") in critical.lines


def test_the_machine_pair_folds_where_its_closed_form_peaks():
    def transfer(angle):
        return np.sin(angle) * (1.2 / (1 + 0.5 * (1 - np.cos(angle)))) ** 2

    most = -minimize_scalar(lambda angle: -transfer(angle), bounds=(0, 3)).fun
    system = pair(model="machine", field_voltage=1.2, reactance=0.5)
    assert critical_coupling(system).coupling_mw == pytest.approx(100 / most, rel=1e-5)


def test_the_synchronous_state_rests_and_is_stable(model):
    system = town(model, uneven=True)
    coupling = 1.001 * critical_coupling(system).coupling_mw
    rest = swinglab.synchronous_state(system, coupling)
    np.testing.assert_allclose(dense_rates(system, coupling, rest.values), 0, atol=1e-8)
    assert np.sort(np.linalg.eigvals(dense_jacobian(system, coupling, rest)).real)[-2] < -1e-3
    with pytest.raises(swinglab.ImpossibleError, match=r"K_c = .* Bottleneck: line"):
        swinglab.synchronous_state(system, coupling / 1.002)


def test_a_saddle_is_not_taken_for_the_synchronous_state():
    angle = np.arcsin(100 / 300)
    for phase, stable in ((angle, True), (np.pi - angle, False)):
        state = swinglab.State(np.array([phase, 0.0]), np.zeros(2))
        assert (rest_state_near(pair(), 300, state) is not None) == stable


def test_a_moving_state_is_not_at_rest(model):
    system = town(model)
    rest = swinglab.synchronous_state(system, COUPLING[model])
    moving = swinglab.State(rest.phase, rest.frequency + 0.1, rest.voltage)
    assert rest_state_near(system, COUPLING[model], moving) is None


def test_without_power_any_coupling_will_do():
    assert critical_coupling(pair(0.0)).coupling_mw == 0


def test_germany_has_its_published_counts_and_critical_coupling():
    facts = swinglab.info(swinglab.build_system(power="real"))
    names = ("nodes", "lines", "dead_ends", "dead_tree_nodes", "generators", "consumers")
    assert [facts[name] for name in names] == [464, 644, 123, 148, 69, 308]
    assert facts["critical_coupling_mw"] == pytest.approx(1470.1, abs=0.05)
