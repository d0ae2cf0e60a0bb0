"""What the lanes' kernel computes for itself must equal the NumPy version that single runs use."""

import math

import numba
import numpy as np
import pytest

import swinglab
from small_grids import town
from swinglab.analysis.transient.certificate import Certificate
from swinglab.engines.batch.ensemble import lanes, observers
from swinglab.engines.batch.schemes import DRIFTS, drift_factors
from swinglab.engines.batch.simd import load
from swinglab.engines.batch.vectors import LANES


@pytest.mark.parametrize(
    ("options", "coupling", "largest"),
    [({"uneven": True}, 330, 1.0), ({"loss_angle": 0.15}, 330, 0.03)],
    ids=["by-energy", "by-nearness"],
)
def test_the_bound_on_later_frequencies(options, coupling, largest, monkeypatch):
    for name in ("_energy", "_wrapped"):  # run as Python, which saves compiling them
        monkeypatch.setattr(observers, name, getattr(observers, name).py_func)
    system, random = town(**options), np.random.default_rng(0)
    rest = swinglab.synchronous_state(system, coupling)
    certificate, bounds = Certificate(system, coupling, rest), []
    for size in np.linspace(largest / 100, largest, 100):
        values = rest.values + random.uniform(-size, size, system.shape)
        values[0] += random.uniform(0, 7) + math.tau * random.integers(-3, 4, system.grid.size)
        in_lanes, scratch = np.repeat(values, LANES, axis=1), np.zeros(system.grid.size)
        bounds.append(observers.speed_bound.py_func(certificate.trap(), in_lanes, 3, scratch))
        assert bounds[-1] == pytest.approx(certificate.speed_bound(swinglab.State(*values)))
    assert 0.2 < np.isfinite(bounds).mean() < 0.8


def test_the_drift_factors():
    """The cap on the step keeps a stage's length times the friction below 1.1."""
    friction = np.array([0, 1e-9, 0.8, 5, -5])
    steps = np.linspace(0.01, 1.1 / (5 * np.abs(DRIFTS).max()), LANES)
    found = np.zeros((len(DRIFTS), 2, len(friction), LANES))

    @numba.njit
    def fill(friction, steps, out):
        lanes._drift_factors(friction, load(steps, 0), out)

    fill(np.repeat(friction, LANES), steps, found)
    for lane, step in enumerate(steps):
        expected = np.empty(found.shape[:-1])
        drift_factors(friction, step, expected)
        np.testing.assert_allclose(found[..., lane], expected, rtol=1e-14)
