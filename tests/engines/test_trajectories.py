from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import swinglab
from small_grids import COUPLING, kicked, pair, town, true_state
from swinglab.models.feedback import Feedback
from swinglab.models.state import random_state


def final(engine, system, coupling, state, until, feedback=None, tolerance=1e-9):
    run = swinglab.Solver(engine, tolerance).start(system, coupling, state, feedback)
    run.advance(until)
    return run.state.values


def test_uncoupled_nodes_follow_the_closed_form(engine):
    system = pair(damping=0.7)
    state = swinglab.State(np.array([0.3, -1.0]), np.array([2.0, 5.0]))
    limit, decay = system.free_frequency, np.exp(-0.7 * 6)
    phase = state.phase + limit * 6 + (state.frequency - limit) * (1 - decay) / 0.7
    frequency = limit + (state.frequency - limit) * decay
    np.testing.assert_allclose(final(engine, system, 0, state, 6), [phase, frequency], atol=1e-7)


@pytest.mark.parametrize(
    "control",
    [
        None,
        {"on": 2.9, "off": 6.13},
        {"on": 0.7, "off": 6.13},
        {"on": 2.9, "off": 6.13, "cap_mw": 60},
        {"on": 0.2, "off": 1.5, "delay": 0.03},
    ],
    ids=["free", "switched", "before a real past exists", "capped", "delay shorter than a step"],
)
def test_both_engines_match_scipy(engine, model, control):
    options = {"voltage_time": 0.7, "field_voltage": 1.1, "reactance": 0.6, "frequency_hz": 60}
    system = town(model, uneven=True, **options)
    feedback = control and Feedback(
        system.grid.indices("ac"), **{"gain": 1.3, "delay": 2.3} | control
    )
    job = (system, COUPLING[model], kicked(system), 8.0, feedback)
    np.testing.assert_allclose(final(engine, *job), true_state(*job), atol=2e-5, rtol=0)


def test_feedback_can_look_back_on_the_state_before_a_kick(engine):
    system = town(uneven=True)
    rest, kick = swinglab.synchronous_state(system, 300), kicked(system, "a")
    kick.phase[system.grid.index("a")] += 2.0
    job = (system, 300, kick, 5.0, Feedback(system.grid.indices("a"), 2.0, 1.5, 0.0, past=rest))
    np.testing.assert_allclose(final(engine, *job), true_state(*job), atol=2e-5, rtol=0)


def test_samples_fall_on_their_times_across_switches(engine):
    system = town(uneven=True)
    feedback = Feedback(system.grid.indices("ab"), 1.0, 1.1, on=1.25, off=3.0)
    samples = (
        swinglab.Solver(engine, 1e-9).start(system, 300, kicked(system), feedback).sample(4, 8)
    )
    np.testing.assert_allclose(samples.times, np.arange(1, 9) / 2)
    for time, values in zip(samples.times, samples.states, strict=True):
        truth = true_state(system, 300, kicked(system), time, feedback)
        np.testing.assert_allclose(values, truth, atol=1e-5, rtol=0)


def test_the_error_falls_with_the_tolerance(engine, model):
    system = town(model, uneven=True)
    job = (system, COUPLING[model], kicked(system), 10.0)
    for tolerance in (1e-4, 1e-6, 1e-8):
        error = np.abs(final(engine, *job, tolerance=tolerance) - true_state(*job)).max()
        assert error < 300 * tolerance


def test_tangent_vectors_are_derivatives_of_the_flow(engine, model):
    system, coupling, h = town(model, uneven=True), COUPLING[model], 1e-5
    state, random = kicked(system), np.random.default_rng(0)
    vectors = random.normal(size=(2, *system.shape))
    run = swinglab.Solver(engine, 1e-9).start(system, coupling, state)
    run.add_tangents(vectors, random)
    run.advance(2.0)
    for start, end in zip(vectors, run.tangents, strict=True):
        ahead, behind = (
            true_state(system, coupling, swinglab.State(*(state.values + step * start)), 2.0)
            for step in (h, -h)
        )
        np.testing.assert_allclose(end, (ahead - behind) / (2 * h), atol=1e-4)


@given(st.integers(2, 30), st.integers(0, 12), st.integers(0, 99), st.booleans(), st.booleans())
def test_batch_matches_scipy_on_random_grids(size, extra_lines, seed, machine, weighted):
    graph, random = nx.random_labeled_tree(size, seed=seed), np.random.default_rng(seed)
    graph.add_edges_from(random.choice(size, 2, replace=False).tolist() for _ in range(extra_lines))
    for *_, data in graph.edges(data=True):
        data["weight"] = random.uniform(0.2, 3) if weighted else 1.0
    system = swinglab.build_system(graph, model="machine" if machine else "kuramoto", seed=seed)
    job = (system, random.uniform(0, 900), random_state(system), 0.5)
    np.testing.assert_allclose(final("batch", *job), true_state(*job), atol=1e-6, rtol=0)


def test_interleaved_runs_keep_their_own_parameters(engine):
    system, solver = town(uneven=True), swinglab.Solver(engine, 1e-9)
    runs = {k: solver.start(system, k, kicked(system)) for k in (300, 800)}
    for time in (1, 2):
        for run in runs.values():
            run.advance(time)
    for k, run in runs.items():
        np.testing.assert_allclose(
            run.state.values, true_state(system, k, kicked(system), 2), atol=1e-6
        )


def test_a_run_that_blows_up_says_so(engine):
    system = pair()
    feedback = Feedback(np.arange(2), gain=300.0, delay=0.5, on=0.5)
    with pytest.raises(swinglab.IntegrationError, match=r"blew up.*Lower the gain"):
        final(engine, system, 300, random_state(system), 500, feedback, tolerance=1e-4)


def test_parameters_in_the_wrong_unit_are_refused_at_once(engine):
    system = replace(pair(), inertia=np.full(2, 1e-6))
    with pytest.raises(swinglab.IntegrationError, match="inertia in kg"):
        final(engine, system, 300, random_state(system), 1)
