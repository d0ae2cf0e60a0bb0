"""Kicks in lanes, against SciPy, against single runs, and against each other."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import swinglab
from own_equations import SWING, TURBINE, model
from small_grids import COUPLING, dense_rates, pair, town
from swinglab.analysis.transient.basin import BasinSettings, Kicking, draw_kicks, try_kicks
from swinglab.analysis.transient.certificate import Certificate
from swinglab.engines.batch.ensemble.kicks import follow_kicks

BATCH = swinglab.Solver("batch", workers=1)
DEAD_BAND = model(f"{SWING} - 0.5 * max(frequency - 1, 0)")


def some_kicks(system, count, reach=30):
    random = np.random.default_rng(3)
    nodes = random.choice(system.grid.indices(list("abc05")), count)
    return nodes, random.uniform(-1, 1, (count, 2)) * (np.pi, reach)


def in_lanes(system, coupling, nodes, jumps, limit, waits=(40, 10), tolerance=1e-5):
    trap = Certificate(system, coupling, swinglab.synchronous_state(system, coupling)).trap()
    return follow_kicks(system, coupling, trap, nodes, jumps, waits, limit, tolerance)


@pytest.mark.parametrize("uneven", [False, True])
def test_the_peak_frequency_is_found_to_a_quarter_of_a_per_cent(model, uneven):
    system, coupling = town(model, uneven), COUPLING[model]
    rest = swinglab.synchronous_state(system, coupling)
    for node, jump in zip(*some_kicks(system, 6, reach=4), strict=True):
        start = rest.values
        start[:2, node] += jump
        rates = lambda _, values: dense_rates(system, coupling, values)  # noqa: E731
        times = np.linspace(0, 4, 4001)
        run = solve_ivp(rates, (0, 4), start.ravel(), "DOP853", times, rtol=1e-9, atol=1e-9)
        peak = np.abs(run.y.reshape(*system.shape, -1)[1]).max()
        for share, survives in ((0.9975, False), (1.0025, True)):
            kick = np.array([node]), jump[None]
            outcomes, _ = in_lanes(system, coupling, *kick, share * peak, waits=(3, 1))
            assert outcomes[0, 1] == survives


@pytest.mark.parametrize(
    ("options", "coupling"),
    [
        ({}, 300),
        ({"uneven": True}, 330),
        ({"model": "machine"}, 900),
        ({"loss_angle": 0.15}, 330),
        ({"model": TURBINE, "damping": 0.5}, 300),
        ({"model": DEAD_BAND, "damping": 0.5}, 300),
    ],
    ids=["plain", "uneven", "machine", "lossy", "turbine", "kink"],
)
def test_the_verdicts_are_those_of_single_runs(options, coupling):
    system, settings = town(**options), BasinSettings(1, 30, 22, 40, 10)
    rest, (nodes, jumps) = swinglab.synchronous_state(system, coupling), some_kicks(system, 24)
    outcomes, is_decided = in_lanes(system, coupling, nodes, jumps, 22)
    singly = [
        try_kicks(system, coupling, rest, node, jump[None], settings, None, BATCH)[0]
        for node, jump in zip(nodes, jumps, strict=True)
    ]
    assert is_decided.all()
    assert outcomes.any(axis=0).all() and not outcomes.all(axis=0).any()
    np.testing.assert_array_equal(outcomes, singly)


def test_loss_angles_that_differ_by_line():
    graph = swinglab.load_grid(town().grid)
    angles = np.random.default_rng(0).uniform(0, 0.3, len(graph.lines))
    system = swinglab.build_system(replace(graph, loss_angles=angles), damping=0.8)
    rest, (nodes, jumps) = swinglab.synchronous_state(system, 330), some_kicks(system, 16)
    settings = BasinSettings(1, 30, 22, 40, 10)
    singly = [
        try_kicks(system, 330, rest, node, jump[None], settings, None, BATCH)[0]
        for node, jump in zip(nodes, jumps, strict=True)
    ]
    np.testing.assert_array_equal(in_lanes(system, 330, nodes, jumps, 22)[0], singly)


def test_a_verdict_does_not_depend_on_the_lane_or_on_the_other_kicks():
    """Some transients are chaotic, so that other steps would show in their verdicts."""
    system = swinglab.build_system("synthetic:12", per_unit=True, damping=0.1)
    random, options = np.random.default_rng(0), {"limit": 11, "waits": (200, 20)}
    nodes, jumps = random.integers(12, size=1500), random.uniform(-1, 1, (1500, 2)) * (np.pi, 12)
    together, order = in_lanes(system, 6, nodes, jumps, **options)[0], random.permutation(1500)
    shuffled = in_lanes(system, 6, nodes[order], jumps[order], **options)[0]
    np.testing.assert_array_equal(shuffled, together[order])
    assert (in_lanes(system, 6, nodes, jumps, tolerance=1.2e-5, **options)[0] != together).any()


def test_a_run_that_blows_up_is_explained_as_a_single_run_would():
    runaway = model(f"{SWING} + 0.002 * frequency ** 3")
    with pytest.raises(swinglab.IntegrationError, match=r"mine\.toml"):
        swinglab.basin(town(model=runaway), coupling=300, nodes=["a"], max_frequency=40, samples=9)


def test_jobs_draw_their_own_share_of_a_nodes_kicks():
    system, settings = town(), BasinSettings(250, 30, 30, 40, 10)
    whole = draw_kicks(system, 3, settings)
    np.testing.assert_array_equal(draw_kicks(system, 3, settings, 200, 100), whole[200:])
    rest = swinglab.synchronous_state(system, 300)
    kicking = Kicking(system, 300, rest, (3, 8), settings, None, BATCH)
    shares = kicking.shares({job: kicking.count(job) for job in (range(2), range(2, 6))})
    outcomes = kicking.in_lanes(np.full(250, 8), draw_kicks(system, 8, settings))
    np.testing.assert_array_equal(shares[0, :, 8], outcomes.mean(axis=0))
    assert np.isnan(kicking.shares({range(2): kicking.count(range(2))})).all()


def test_a_grid_too_stiff_to_follow_is_refused_as_in_a_single_run():
    with pytest.raises(swinglab.IntegrationError, match="needs steps below"):
        swinglab.basin(town(damping=1e7), coupling=300, nodes=["a"], samples=1)


def test_times_so_long_that_a_nanosecond_is_lost_in_them():
    """The same swings, ten million times as slow, have the same verdicts."""
    slow, usual = 1e-7, pair(1.0, per_unit=True, damping=0.3)
    nodes, jumps = np.zeros(16, int), np.random.default_rng(0).uniform(-1, 1, (16, 2)) * (3, 6)
    expected, _ = in_lanes(usual, 2, nodes, jumps, 5, (40, 10))
    system = pair(1.0, per_unit=True, damping=0.3 * slow, inertia=slow**-2)
    trap = Certificate(system, 2, swinglab.synchronous_state(system, 2)).trap()._replace(near=0.0)
    waits = 40 / slow, 10 / slow
    found, _ = follow_kicks(system, 2, trap, nodes, jumps * (1, slow), waits, 5 * slow, 1e-9)
    assert expected.any(axis=0).all() and not expected.all(axis=0).any()
    np.testing.assert_array_equal(found, expected)
