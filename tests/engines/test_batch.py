import numpy as np
import pytest

import swinglab
from small_grids import COUPLING, dense_jacobian, kicked, town, true_state
from swinglab.engines.batch.run import BatchRun
from swinglab.engines.stiffness import fastest_rate
from swinglab.engines.tangents import gram_schmidt
from swinglab.models.feedback import Feedback


@pytest.mark.parametrize(("model", "order"), [("kuramoto", 6), ("machine", 8)])
def test_order_of_convergence(model, order):
    system = town(model, uneven=True)
    job = (system, COUPLING[model], kicked(system))
    errors = []
    for steps in (40, 80):
        run = BatchRun(*job, None, 1.0)
        run._bundles[0].march(False, False, 0.0, 2 / steps, steps, run._no_samples)
        errors.append(np.abs(run.state.values - true_state(*job, 2.0)).max())
    # DOP853's leading error term is so small that the next one shows until rounding does.
    assert order - 0.3 < np.log2(errors[0] / errors[1]) < order + (0.6 if order == 6 else 2.3)


def test_the_step_shrinks_when_nodes_speed_up():
    """From rest, with a first step far too long for the 130 rad/s that the leaves reach."""
    system = swinglab.build_system(town().grid, inertia=5e3, damping=1.0)
    state = swinglab.State(*np.zeros(system.shape))
    run = swinglab.Solver("batch", 1e-7).start(system, 20.0, state)
    run.advance(6.0)
    np.testing.assert_allclose(run.state.values, true_state(system, 20.0, state, 6.0), atol=1e-4)


def test_stiffness_bounds_the_jacobian_closely(model):
    system = town(model, uneven=True)
    rest = swinglab.synchronous_state(system, COUPLING[model])
    fastest = np.abs(np.linalg.eigvals(dense_jacobian(system, COUPLING[model], rest))).max()
    assert fastest <= fastest_rate(system, COUPLING[model], rest.values, None) < 1.2 * fastest


@pytest.mark.parametrize("controlled", [False, True])
def test_threads_do_not_change_tangent_vectors(controlled):
    system, results = town(), []
    feedback = Feedback(system.grid.indices("a"), 1.0, 2.0, on=2.0) if controlled else None
    for workers in (1, 3):
        random = np.random.default_rng(0)
        run = swinglab.Solver("batch", workers=workers).start(system, 300, kicked(system), feedback)
        run.advance(3.0)
        run.add_tangents(random.normal(size=(14, *system.shape)), random)
        run.advance(9.0)
        results.append((run.orthonormalise(), run.tangents))
    np.testing.assert_equal(*results)


def test_gram_schmidt_matches_lapack_on_nearly_parallel_vectors():
    vectors = 1 + 1e-6 * np.random.default_rng(0).normal(size=(6, 30))
    expected = np.abs(np.diag(np.linalg.qr(vectors.T, mode="r")))
    np.testing.assert_allclose(gram_schmidt(vectors), expected, rtol=1e-8)
    np.testing.assert_allclose(vectors @ vectors.T, np.eye(6), atol=1e-14)
