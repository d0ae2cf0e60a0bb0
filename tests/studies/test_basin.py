import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest

import swinglab
from single_machine import COUPLING, single_machine
from small_grids import COUPLING as TOWN_COUPLING
from small_grids import town
from swinglab.analysis.transient.basin import wilson_interval


def machine_basin(system, **options):
    return swinglab.basin(system, coupling=COUPLING, nodes="machine", **options).sel(node="machine")


@pytest.mark.parametrize("damping", [0.3, 1.0])
def test_stability_is_one_up_to_the_homoclinic_line_and_falls_beyond(damping):
    line = 4 / math.pi * damping / math.sqrt(single_machine(0, 1).response[0] * COUPLING)
    below, above, far = (
        float(machine_basin(single_machine(ratio * line, damping), max_frequency=30)["stability"])
        for ratio in (0.97, 1.03, 2)
    )
    assert below == 1
    assert far < above < 0.9


def test_survivability_of_a_pendulum_is_the_area_below_an_energy():
    """With next to no damping, the fastest moment has ω² + 4uK sin²(θ/2) under the root."""
    system, limit = single_machine(0.0, damping=0.05), 15.0
    swing = 4 * system.response[0] * COUPLING * np.sin(np.linspace(0, np.pi, 999) / 2) ** 2
    found = machine_basin(system, samples=300, max_frequency=limit)
    low, high = found["survivability_interval"].values
    assert low < np.sqrt(1 - swing / limit**2).mean() < high < 0.9


@given(st.integers(1, 500), st.floats(0, 1))
def test_intervals_are_wilsons(samples, share):
    count = round(share * samples)
    expected = binomtest(count, samples).proportion_ci(method="wilson")
    assert wilson_interval(np.array(count / samples), samples) == pytest.approx(expected, abs=1e-7)


def test_control_widens_the_basin_and_no_gain_changes_nothing(model):
    options = {"coupling": TOWN_COUPLING[model], "nodes": "a", "samples": 20, "control": True}
    found = swinglab.basin(town(model), **options).sel(node="a")
    assert found["stability"] + 0.2 < found["controlled_stability"]
    idle = swinglab.basin(town(model), protocol=swinglab.Protocol(gain=0), **options).sel(node="a")
    assert idle["controlled_stability"] == idle["stability"] == found["stability"]


def test_a_kick_that_takes_longer_than_the_time_allowed_is_a_failure():
    """Without power the machine always stops, but from 100 rad/s only after some 15 s."""
    options = {"samples": 10, "max_frequency": 100}
    system = single_machine(0.0, damping=0.15)
    assert machine_basin(system, settle=1, **options)["stability"] < 0.5
    assert machine_basin(system, **options)["stability"] == 1


def test_control_that_blows_up_counts_as_failure():
    options = {"coupling": 500, "nodes": "a", "samples": 3, "control": True}
    found = swinglab.basin(town(), protocol=swinglab.Protocol(100, 1), **options).sel(node="a")
    assert found["controlled_stability"] == found["controlled_survivability"] == 0


def test_a_node_gets_the_same_kicks_whatever_else_is_asked():
    alone, among = (
        swinglab.basin(town(), coupling=500, nodes=nodes, samples=110, solver=solver)
        for nodes, solver in (("b", swinglab.Solver(workers=1)), (["0", "b"], "auto"))
    )
    assert alone.sel(node="b").equals(among.sel(node="b"))
    assert alone["stability"].notnull().sum() == 1
    assert alone["dead_tree"].to_series().loc[lambda inside: inside].index.tolist() == list("abc")


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"samples": 0}, swinglab.InputError, "number of samples"),
        ({"max_frequency": math.nan}, swinglab.InputError, "largest kick"),
        ({"frequency_limit": -1}, swinglab.InputError, "frequency limit"),
        ({"control": True, "settle": 30}, swinglab.InputError, "Raise --settle"),
        ({"nodes": ["z"]}, swinglab.InputError, "no node 'z'"),
        ({"coupling": 100}, swinglab.ImpossibleError, "K_c"),
    ],
)
def test_refusals(options, error, words):
    with pytest.raises(error, match=words):
        swinglab.basin(town(), **options)
