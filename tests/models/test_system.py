import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import swinglab
from small_grids import town, town_graph
from swinglab.grids.power import gaussian_power
from swinglab.grids.topology import dead_trees, neighbourhood_degrees
from swinglab.models.state import initial_state


@given(st.integers(2, 500), st.integers(0, 2**32))
def test_gaussian_power_balances_and_repeats(size, seed):
    power = gaussian_power(size, seed)
    assert abs(power.sum()) < 1e-8
    np.testing.assert_equal(power, gaussian_power(size, seed))


def test_gaussian_power_has_the_moments_of_its_mixture():
    power, mean, width = gaussian_power(400_000, 0), 105, 52.5
    assert (power**2).mean() == pytest.approx(mean**2 + width**2, rel=0.005)
    assert (power**4).mean() == pytest.approx(
        mean**4 + 6 * mean**2 * width**2 + 3 * width**4, rel=0.01
    )


@pytest.mark.parametrize(
    ("grid", "power", "damping"),
    [
        ("germany", "gaussian", 5 / 6),
        (town_graph(), "real", 2),
        (nx.path_graph(3), "gaussian", 5 / 6),
    ],
)
def test_default_power_and_damping(grid, power, damping):
    system = swinglab.build_system(grid)
    assert (system.power, system.damping[0]) == (power, damping)


def test_an_explicit_value_beats_the_grids_column():
    assert np.ptp(swinglab.build_system(town_graph(uneven=True)).damping) > 0
    assert set(swinglab.build_system(town_graph(uneven=True), damping=0.3).damping) == {0.3}


def test_dead_trees_and_neighbourhood_degrees():
    grid = swinglab.load_grid(nx.lollipop_graph(3, 2))
    assert dead_trees(grid).tolist() == [False, False, False, True, True]
    assert neighbourhood_degrees(grid).tolist() == [3, 3, 2, 3, 2]


@pytest.mark.parametrize(
    ("phase", "message"),
    [(np.zeros(4), "4 values.*11 nodes"), (np.full(11, np.nan), "Give a finite number")],
)
def test_a_bad_state_is_refused(phase, message):
    with pytest.raises(swinglab.InputError, match=message):
        initial_state(town(), swinglab.State(phase, np.zeros(11)))
