import numpy as np
import pytest
from scipy.optimize import fsolve

import swinglab
from small_grids import COUPLING, dense_jacobian, kicked, pair, town
from swinglab.analysis.growth import Growth


def at_rest(system, coupling, **options):
    rest = swinglab.synchronous_state(system, coupling)
    eigenvalues = np.sort(np.linalg.eigvals(dense_jacobian(system, coupling, rest)).real)[::-1]
    return swinglab.lyapunov(system, coupling=coupling, initial=rest, **options), eigenvalues


def test_benettin_finds_the_eigenvalues_at_rest(engine, model):
    system = town(model, uneven=True)
    options = {"exponents": "all", "transient": 200, "duration": 600, "solver": engine}
    result, eigenvalues = at_rest(system, COUPLING[model], **options)
    assert result["lyapunov_engine"] == engine
    np.testing.assert_allclose(result["exponents"], eigenvalues, atol=0.01)
    np.testing.assert_allclose(result["vector"], system.grid.size**-0.5, atol=1e-6)


@pytest.mark.parametrize(
    ("system", "coupling", "count"),
    [
        (town(), 300, 22),
        (town(uneven=True), 300, 22),
        (town("machine", uneven=True), 900, 33),
        (swinglab.build_system("synthetic:80", damping=9.0), 900, 6),
    ],
    ids=["one damping", "uneven", "machine", "sparse and overdamped"],
)
def test_a_synchronous_state_gets_its_closed_answer(system, coupling, count):
    result, eigenvalues = at_rest(system, coupling, exponents=count)
    assert (result["lyapunov_engine"], result["verdict"]) == ("eigenvalues", "regular")
    np.testing.assert_allclose(result["exponents"], eigenvalues[:count], atol=1e-6)


def test_delayed_exponents_are_the_characteristic_roots(engine):
    alpha, gain, delay, system = 0.9, 1.2, 3.0, pair(damping=0.9)
    roots = set()
    for spring in (0, 2 * system.response[0] * np.sqrt(250**2 - 100**2)):

        def residual(parts, spring=spring):
            z = complex(*parts)
            value = z * z + alpha * z + spring + gain * alpha / delay * (1 - np.exp(-z * delay))
            return value.real, value.imag

        for guess in np.arange(-9, 9.1, 0.25):
            root, _, found, _ = fsolve(residual, [-0.4, guess], full_output=True)
            roots |= {tuple(root.round(5))} if found == 1 else set()
    options = {"control": ["g", "l"], "gain": gain, "delay": delay, "duration": 600}
    result, _ = at_rest(system, 250, exponents=5, transient=100, solver=engine, **options)
    expected = sorted((real for real, _ in roots), reverse=True)[:5]
    np.testing.assert_allclose(result["exponents"], expected, atol=0.008)


def test_the_full_spectrum_pairs_up_around_half_the_damping():
    system = town()
    options = {"exponents": "all", "duration": 1500, "solver": "batch"}
    exponents = swinglab.lyapunov(system, coupling=60, **options)["exponents"].values
    assert exponents.sum() == pytest.approx(-0.8 * 11, abs=1e-6)
    np.testing.assert_allclose(exponents + exponents[::-1], -0.8, atol=0.01)


def test_each_free_leaf_adds_a_zero_exponent():
    system = town()
    options = {"initial": kicked(system, "ab"), "exponents": 5, "solver": "batch"}
    result = swinglab.lyapunov(system, coupling=300, **options)
    assert result["verdict"] == "regular"
    assert (np.abs(result["exponents"]) < 0.01).sum() == 3


def test_the_engines_agree_on_chaos_within_their_errors(engine):
    """Chaos in small grids dies out, so this takes a state of `germany` in which it lasts."""
    start = swinglab.simulate(coupling=350, duration=200, solver="batch")
    tight = swinglab.Solver("batch", 1e-7)
    long = swinglab.lyapunov(start, transient=50, duration=1000, solver=tight)
    result = swinglab.lyapunov(start, transient=50, solver=engine)
    assert result["verdict"].item() == long["verdict"].item() == "chaotic"
    margin = 4 * np.hypot(result["errors"].item(), long["errors"].item())
    assert result["exponents"].item() == pytest.approx(long["exponents"].item(), abs=margin)


@pytest.mark.parametrize(
    ("rates", "verdict"),
    [
        (0.1 + 0.02 * np.cos(np.arange(100)), "chaotic"),
        (0.001 * np.cos(np.arange(100)), "regular"),
        (0.5 * np.cos(np.arange(100) / 4), "undecided"),
        (np.repeat([0.3, 0.0], [45, 55]), "undecided"),
    ],
    ids=["steady growth", "none", "too noisy", "transient chaos"],
)
def test_verdicts(rates, verdict):
    growth = Growth.empty(10.0, 1, 1)
    for rate in rates:
        growth.add(np.array([10 * rate]), np.ones(1))
    spectrum = growth.estimate(0.005, "batch")
    assert spectrum.verdict == verdict
    assert spectrum.exponents[0] == pytest.approx(rates.mean())


def test_errors_are_standard_errors_in_constant_memory():
    growth = Growth.empty(1.0, 200, 1)
    for noise in np.random.default_rng(0).normal(size=(2560, 200)):
        growth.add(noise, np.ones(1))
    assert growth.blocks.shape == (20, 200)
    assert growth.estimate(0.005, "batch").errors.mean() == pytest.approx(2560**-0.5, rel=0.08)
