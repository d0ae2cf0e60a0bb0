"""Stopping early must give what the full-length run gives."""

import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import swinglab
from single_machine import COUPLING as BUS_COUPLING
from single_machine import single_machine
from small_grids import COUPLING, town
from swinglab.analysis.flows import line_angles
from swinglab.analysis.profile import measure_profile
from swinglab.analysis.transient.basin import BasinSettings, draw_kicks, try_kicks
from swinglab.analysis.transient.certificate import Certificate
from swinglab.analysis.transient.settling import waiting_times

SOLVER = swinglab.Solver("batch", workers=1)


@pytest.mark.parametrize("load", [0.1, 0.5, 0.9])
def test_the_barrier_of_a_single_machine_is_its_saddle(load):
    system = single_machine(load, damping=1)
    rest = swinglab.synchronous_state(system, BUS_COUPLING)
    angle = math.asin(load)
    height = BUS_COUPLING * (2 * math.cos(angle) - load * (math.pi - 2 * angle))
    escape = math.sqrt(2 * system.response[0] * height)

    def bound(speed, turns=0):
        state = swinglab.State(rest.phase + np.array([turns * math.tau, 0]), np.array([speed, 0]))
        return Certificate(system, BUS_COUPLING, rest).speed_bound(state)

    assert bound(0.99 * escape) == pytest.approx(0.99 * escape)
    assert bound(0.99 * escape, turns=7) == pytest.approx(0.99 * escape)
    assert bound(1.01 * escape) == math.inf


@given(st.integers(0, 10**6), st.floats(0.05, 0.5))
def test_a_trapped_state_never_slips_or_passes_its_bound(seed, size):
    system, coupling = town(uneven=True), COUPLING["kuramoto"]
    rest = swinglab.synchronous_state(system, coupling)
    state = swinglab.State(*rest.values + np.random.default_rng(seed).normal(0, size, (2, 11)))
    bound = Certificate(system, coupling, rest).speed_bound(state)
    assume(math.isfinite(bound))
    states = SOLVER.start(system, coupling, state).sample(20, 2000).states
    assert np.abs(states[:, 1]).max() <= bound
    assert np.abs(line_angles(system, states[:, 0].T)).max() < np.pi


@pytest.mark.parametrize("node", ["a", "0"])
def test_early_stops_agree_with_long_and_finely_sampled_runs(model, node):
    system, coupling, limit = town(model), COUPLING[model], 20.0
    rest, place = swinglab.synchronous_state(system, coupling), system.grid.index(node)
    settings = BasinSettings(16, 25.0, limit, *waiting_times(system))
    kicks = draw_kicks(system, place, settings)
    quick = try_kicks(system, coupling, rest, place, kicks, settings, None, SOLVER)
    full = []
    for phase, frequency in kicks:
        _, state = swinglab.Kick(node, frequency, phase).strike(system, rest)
        run = SOLVER.start(system, coupling, state)
        peak = max(abs(frequency), np.abs(run.sample(10, 4000).states[:, 1]).max())
        run.advance(150)
        full.append([measure_profile(run, 40).synchronized, peak <= limit])
    assert quick.tolist() == full
    assert 0 < quick.mean() < 1
