"""The roots against collocation, closed forms, simulation and Lyapunov exponents."""

import csv
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import BarycentricInterpolator
from scipy.optimize import minimize_scalar
from scipy.special import lambertw

import swinglab
from own_equations import SWING, TURBINE, controller, model
from small_grids import COUPLING, LEAVES, dense_jacobian, pair, system_of, town
from swinglab.analysis.modes import roots as root_finding
from swinglab.analysis.modes.contours import Box, Counter
from swinglab.analysis.modes.linear import LinearSystem
from swinglab.analysis.modes.linearise import linearise
from swinglab.analysis.modes.roots import is_linearly_stable, rightmost_roots

UCI = Path(__file__).parents[3] / "shared/grids/published/uci-first-200.csv"
PYRAGAS = swinglab.Controller.load("pyragas")


def roots_of(result):
    return result["real"].values + 1j * result["imag"].values


def assert_leading(found, truth, within=1e-6):
    """The same real parts in order, and each found root is a true one."""
    truth = truth[truth.imag > -1e-7]
    truth = truth[np.argsort(-truth.real)]
    np.testing.assert_allclose(found.real, truth.real[: len(found)], atol=within)
    assert np.abs(found[:, None] - truth).min(axis=1).max() < within


def collocated(now, taps, points=70):
    """The roots of ẋ = now x + Σ value x[column](t − lag), with a Chebyshev grid for each past."""
    size, columns = len(now), sorted({column for _, column, _, _ in taps})
    span = max(lag for *_, lag in taps)
    times = span * (np.cos(np.pi * np.arange(points + 1) / points) - 1) / 2
    basis = BarycentricInterpolator(times, np.eye(points + 1))
    matrix = np.zeros((size + points * len(columns),) * 2)
    matrix[:size, :size] = now
    places = {
        column: [column, *range(size + k * points, size + (k + 1) * points)]
        for k, column in enumerate(columns)
    }
    for own in places.values():
        matrix[np.ix_(own[1:], own)] = basis.derivative(times)[1:]
    for row, column, value, lag in taps:
        matrix[row, places[column]] += value * basis(-lag)
    return np.linalg.eigvals(matrix)


def without_shift(roots):
    return np.delete(roots, np.abs(roots).argmin())


def true_roots(system, coupling, nodes=(), gain=1.0, delay=1.0, latency=0.0):
    rest, size = swinglab.synchronous_state(system, coupling), system.grid.size
    now, taps = dense_jacobian(system, coupling, rest), []
    for node in system.grid.indices(nodes):
        push = gain * system.damping[node] / delay
        taps += [(size + node, node, -push, latency), (size + node, node, push, latency + delay)]
    return without_shift(collocated(now, taps) if taps else np.linalg.eigvals(now))


@pytest.fixture(params=["eigenvalues", "contours"])
def either_method(request, monkeypatch):
    if request.param == "contours":
        monkeypatch.setattr(root_finding, "LARGEST_DENSE", 0)


@pytest.mark.usefixtures("either_method")
@pytest.mark.parametrize("uneven", [False, True])
def test_without_control_they_are_the_jacobians_eigenvalues(model, uneven):
    system = town(model, uneven)
    result = swinglab.modes(system, coupling=COUPLING[model], count=100)
    truth = true_roots(system, COUPLING[model])
    assert result.sizes["mode"] == (truth.imag > -1e-7).sum()
    assert_leading(roots_of(result), truth)
    assert result.attrs["stable"] and result.attrs["certain"]


@settings(max_examples=15)
@given(
    name=st.sampled_from(["kuramoto", "machine"]),
    uneven=st.booleans(),
    nodes=st.sets(st.sampled_from([*LEAVES, *"0145"]), min_size=1, max_size=3),
    gain=st.floats(0.05, 15),
    delay=st.floats(0.05, 4),
    latency=st.sampled_from([0, 0.3]),
    count=st.integers(1, 12),
)
def test_under_delayed_control_none_is_missed(name, uneven, nodes, gain, delay, latency, count):
    system, late = town(name, uneven), PYRAGAS.with_values(latency=latency)
    options = {"control": nodes, "gain": gain, "delay": delay, "controller": late}
    result = swinglab.modes(system, coupling=COUPLING[name], count=count, **options)
    truth = true_roots(system, COUPLING[name], nodes, gain, delay, latency)
    assert result.sizes["mode"] == count and result.attrs["certain"]
    assert_leading(roots_of(result), truth)
    assert result.attrs["stable"] == (truth.real.max() < 0)


def test_one_delayed_variable_has_the_roots_of_lamberts_function():
    one, zero = np.ones(1), np.zeros(1, dtype=np.intp)
    linear = LinearSystem(zero, zero, -1.2 * one, 2 * one, zero + 1, zero)
    truth = [lambertw(-2.4, branch) / 2 for branch in range(25)]
    np.testing.assert_allclose(rightmost_roots(linear, 25).values, truth, atol=1e-10)
    assert not is_linearly_stable(linear)
    assert is_linearly_stable(replace(linear, values=-0.99 * np.pi / 4 * one))
    assert not is_linearly_stable(replace(linear, values=-1.01 * np.pi / 4 * one))


def star(leaves):
    power = {"hub": 20.0 * leaves} | {f"n{k}": -20.0 for k in range(leaves)}
    return system_of([("hub", leaf) for leaf in list(power)[1:]], power, damping=0.8)


def test_a_multiple_root_counts_as_often_as_it_occurs_with_a_shape_each():
    system = star(5)
    leaves = system.grid.ids[1:]
    result = swinglab.modes(system, coupling=300, control=leaves, gain=2, delay=1.3, count=12)
    assert_leading(roots_of(result), true_roots(system, 300, leaves, 2, 1.3))
    roots = roots_of(result)
    fourfold = (np.abs(roots[:, None] - roots) < 1e-7).sum(axis=1) == 4
    shapes = (result["shape_amplitude"] * np.exp(1j * result["shape_angle"])).values[fourfold][:4]
    assert np.linalg.matrix_rank(shapes, tol=1e-3) == 4
    np.testing.assert_allclose(shapes.sum(axis=1), 0, atol=1e-6)


def test_a_large_ring_keeps_its_double_roots():
    size = 1600
    ring = system_of(nx.cycle_graph(size).edges, dict.fromkeys(range(size), 0.0), damping=0.8)
    stiffness = 4 * ring.response[0] * 300 * np.sin(np.pi * np.arange(1, 6) / size) ** 2
    result = swinglab.modes(ring, coupling=300)
    np.testing.assert_allclose(result["real"], np.repeat(np.sqrt(0.16 - stiffness) - 0.4, 2))


def test_roots_that_crowd_too_closely_are_not_passed_off_as_the_rightmost(monkeypatch, caplog):
    monkeypatch.setattr(root_finding, "MOST_WORK", 0)
    monkeypatch.setattr(root_finding, "CHEAP", 0)
    system = swinglab.build_system("synthetic:60", damping=0.8)
    result = swinglab.modes(system, coupling=900, control=["1"], delay=1, count=4)
    truth, edge = true_roots(system, 900, ["1"]), result.attrs["complete_above"]
    assert not result.attrs["certain"] and result.attrs["stable"]
    assert "crowd too closely" in caplog.text
    assert np.abs(roots_of(result)[:, None] - truth).min(axis=1).max() < 1e-6
    assert (result["real"] > edge).sum() == ((truth.real > edge) & (truth.imag >= 0)).sum()


def test_two_machines_swing_against_each_other_and_the_lighter_takes_more_part():
    system = pair(inertia={"g": 6e4, "l": 2e4}, damping=0.5)
    mode = swinglab.modes(system, coupling=500).isel(mode=0)
    natural = np.sqrt(system.response.sum() * np.sqrt(500**2 - 100**2))
    assert mode["damping_ratio"] == pytest.approx(0.25 / natural)
    assert mode["mode_frequency_hz"] == pytest.approx(np.sqrt(natural**2 - 0.25**2) / 2 / np.pi)
    np.testing.assert_allclose(mode["participation"], [0.25, 0.75])
    np.testing.assert_allclose(mode["shape_amplitude"], [1 / 3, 1])
    np.testing.assert_allclose(np.abs(mode["shape_angle"]), [np.pi, 0], atol=1e-9)


def test_participation_is_that_of_the_left_and_right_eigenvectors():
    system = town("machine", uneven=True)
    result = swinglab.modes(system, coupling=900, count=6)
    rest = swinglab.synchronous_state(system, 900)
    values, right = np.linalg.eig(dense_jacobian(system, 900, rest))
    shares = np.abs(right.T * np.linalg.inv(right)).reshape(-1, *system.shape).sum(axis=1)
    shares = shares[np.abs(roots_of(result)[:, None] - values).argmin(axis=1)]
    np.testing.assert_allclose(result["participation"], shares / shares.sum(1)[:, None], atol=1e-6)


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({}, "pyragas"),
        ({"loss_angle": 0.25}, "pyragas"),
        ({"model": TURBINE}, "proportional"),
    ],
)
def test_the_roots_are_the_lyapunov_exponents_under_the_same_control(engine, options, name):
    system = town(uneven=True, **options)
    late = swinglab.Controller.load(name).with_values(latency=0.2)
    control = {"control": LEAVES, "gain": 3, "delay": 1.1, "controller": late}
    result = swinglab.modes(system, coupling=400, count=3, **control)
    expected = [0, *np.repeat(result["real"].values, np.where(result["imag"], 2, 1))]
    spectrum = swinglab.lyapunov(result, exponents=4, duration=600, control=LEAVES, solver=engine)
    np.testing.assert_allclose(spectrum["exponents"], np.sort(expected)[::-1][:4], atol=6e-3)


@pytest.mark.parametrize("cap", [None, 0.1])
def test_with_losses_the_control_moves_the_synchronous_state(cap):
    system = town(uneven=True, loss_angle=0.3)
    control = {"coupling": 400, "control": LEAVES, "gain": 3, "delay": 1.1, "cap_mw": cap}
    free, result = swinglab.modes(system, coupling=400), swinglab.modes(system, **control)
    run = swinglab.simulate(free, duration=90, solver=swinglab.Solver("batch", 1e-9), **control)
    np.testing.assert_allclose(run["final_frequency"], result.attrs["common_frequency"], atol=1e-6)
    turned = (run["final_phase"] - result["initial_phase"]).values
    assert np.ptp(turned) < 1e-6
    assert abs(result.attrs["common_frequency"] - free.attrs["common_frequency"]) > 1e-4
    if cap:  # A saturated control no longer answers a deviation.
        np.testing.assert_allclose(result["real"], free["real"], atol=1e-3)


@pytest.mark.usefixtures("either_method")
def test_an_integrating_controller_adds_a_root_at_zero_for_each_node():
    system = town(uneven=True)
    result = swinglab.modes(system, coupling=300, control=LEAVES, controller="difference", count=9)
    now = dense_jacobian(system, 300, swinglab.synchronous_state(system, 300))
    size = system.grid.size
    for leaf, core in zip(
        system.grid.indices(LEAVES), system.grid.indices(list("025")), strict=True
    ):
        now[size + leaf, [core, leaf]] += np.array([1, -1]) * system.damping[leaf] / 4
    assert_leading(roots_of(result), np.append(np.zeros(3), without_shift(np.linalg.eigvals(now))))
    assert result.attrs["stable"] and np.isnan(result["damping_ratio"][:3]).all()
    np.testing.assert_allclose(result["participation"].sum("node"), 1)


def test_a_control_that_pins_a_phase_leaves_no_root_out():
    pinning = controller("-gain * past(phase, delay)")
    system = town(uneven=True)
    result = swinglab.modes(system, coupling=300, control=["a"], controller=pinning, delay=0.1)
    node, rest = system.grid.indices(["a"])[0], swinglab.synchronous_state(system, 300)
    now = dense_jacobian(system, 300, rest)
    assert_leading(
        roots_of(result), collocated(now, [(system.grid.size + node, node, -1, 0.1)], 20)
    )
    assert result["initial_phase"][node] == pytest.approx(0, abs=1e-8)
    assert result.attrs["common_frequency"] == 0


def test_a_state_that_is_unstable_by_itself_still_has_its_modes():
    hunting = model(
        f"{SWING} + response * steam",
        variables={"steam": 0.0},
        rates={"steam": "30 * frequency - steam"},
    )
    result = swinglab.modes(pair(model=hunting, damping=0.5), coupling=500, count=1)
    together = np.roots([1, 1.5, 0.5 - 30 * pair().response[0]]).max()
    assert not result.attrs["stable"]
    assert result["real"][0] == pytest.approx(together)


BOUND = -1 / minimize_scalar(lambda x: np.sin(x) / x, bounds=(4, 5), method="bounded").fun


@given(
    seed=st.integers(0, 99),
    share=st.floats(0.1, 1),
    delay=st.floats(0.05, 20),
    strength=st.floats(1.05, 20),
)
def test_a_gain_below_the_bound_never_destabilises(seed, share, delay, strength):
    random = np.random.default_rng(seed)
    own = {"damping": random.uniform(0.05, 2, 14), "inertia": random.uniform(1e4, 9e4, 14)}
    system = swinglab.build_system(swinglab.load_grid("synthetic:14", seed=seed), **own)
    coupling = strength * swinglab.info(system)["critical_coupling_mw"]
    nodes = system.grid.ids[: round(share * 14)]
    options = {"control": nodes, "gain": 4.603, "delay": delay, "count": 1}
    assert swinglab.modes(system, coupling=coupling, **options)["real"][0] < 0


def test_the_bound_is_sharp():
    assert 4.603 < BOUND < 4.604
    system, stiffness = pair(damping=0.01), np.sqrt(500**2 - 100**2)
    # At the limit the mode turns by 4.493 rad in one delay, and the control adds to its stiffness.
    delay = 4.4934 / np.sqrt(2 * system.response[0] * stiffness)
    options = {"coupling": 500, "control": ["g", "l"], "delay": delay}
    assert swinglab.modes(system, gain=4.603, **options).attrs["stable"]
    assert not swinglab.modes(system, gain=4.61, **options).attrs["stable"]


@pytest.mark.skipif(not UCI.exists(), reason="the UCI grid stability data are not at hand")
def test_the_uci_grid_stability_data():
    rows = list(csv.DictReader(UCI.read_text().splitlines(), delimiter=";"))
    found = []
    for row in rows:
        power, gain, latency = (
            np.array([float(row[f"{name}{k}"]) for k in "1234"]) for name in ("p", "g", "tau")
        )
        star = nx.relabel_nodes(nx.star_graph(3), str)
        system = swinglab.build_system(star, power=power - power.mean(), per_unit=True, damping=0.1)
        late = PYRAGAS.with_values(latency=latency, gain=gain / 0.1)
        options = {"control": system.grid.ids, "controller": late, "delay": 2}
        found.append(float(swinglab.modes(system, coupling=8, count=1, **options)["real"][0]))
    assert len(found) == 200
    np.testing.assert_allclose(found, [float(row["stab"]) for row in rows], atol=1e-6, rtol=0)


@pytest.mark.parametrize("distance", [1e-3, 1e-5])
def test_a_line_beside_a_crowd_of_roots_counts_them_right(distance):
    system = swinglab.build_system("synthetic:80", damping=0.8)
    rest, truth = swinglab.synchronous_state(system, 900), true_roots(system, 900)
    counter = Counter(linearise(system, 900, rest.values, None).linear)
    random = np.random.default_rng(0)
    boxes = [
        Box(-0.4 + side * distance, 1, random.uniform(0.01, 1), random.uniform(30, 40))
        for side in [1, -1] * 15
    ]
    assert counter.counts(boxes) == [sum(box.holds(root, 0) for root in truth) for box in boxes]


@pytest.mark.parametrize("nodes", [(), LEAVES])
def test_a_fast_variable_does_not_blur_the_slow_roots(nodes):
    system = town("machine", uneven=True, voltage_time=1e-6)
    options = {"gain": 1, "delay": 1} if nodes else {}
    result = swinglab.modes(system, coupling=900, control=nodes, **options)
    assert_leading(roots_of(result), true_roots(system, 900, nodes))


def test_a_lag_that_spans_too_many_swings_is_refused():
    with pytest.raises(swinglab.ImpossibleError, match="too many roots to count"):
        swinglab.modes(town(), coupling=300, control=LEAVES, gain=1e12)


@pytest.mark.parametrize("size", range(2, 9))
@pytest.mark.parametrize("name", ["difference", "proportional"])
def test_a_root_at_zero_that_is_defective_with_the_shift_has_its_shares(name, size):
    power, damping = np.linspace(-0.5, 0.5, size), 4.0 * (name == "difference")
    system = swinglab.build_system(nx.path_graph(size), power=power, per_unit=True, damping=damping)
    options = {"control": ["0"], "controller": name, "gain": 2, "delay": 0.5}
    result = swinglab.modes(system, coupling=8, count=1, **options)
    assert roots_of(result).tolist() == [0] and result.attrs["stable"]
    assert result["participation"].sum(skipna=False) == pytest.approx(1)


def test_a_part_of_a_multiple_root_has_the_participation_of_its_shape():
    mode = swinglab.modes(star(5), coupling=300, count=1).isel(mode=0)
    squares = mode["shape_amplitude"] ** 2
    np.testing.assert_allclose(mode["participation"], squares / squares.sum(), atol=1e-6)


@pytest.mark.usefixtures("either_method")
@pytest.mark.parametrize("lag", [0, 0.2])
def test_a_variable_that_tracks_the_phase_shifts_and_turns_with_it(lag):
    """The same law, written once with the tracked phase and once with its distance."""
    tracking = controller(
        f"-sin(past(phase, {lag}) - past(level, {lag}))",
        {"level": "2 * sin(phase - level)"},
        variables={"level": 0.0},
    )
    distant = controller(
        f"-sin(past(gap, {lag}))", {"gap": "frequency - 2 * sin(gap)"}, variables={"gap": 0.0}
    )
    system = town(uneven=True, loss_angle=0.2)
    found, truth = (
        swinglab.modes(system, coupling=400, control=LEAVES, controller=law)
        for law in (tracking, distant)
    )
    np.testing.assert_allclose(roots_of(found), roots_of(truth), atol=1e-8)
    assert found.attrs["common_frequency"] == pytest.approx(truth.attrs["common_frequency"])


def test_of_an_undamped_crowd_the_slowest_are_listed(monkeypatch):
    system = swinglab.build_system("synthetic:90", damping=0, loss_angle=0.05)
    truth = swinglab.modes(system, coupling=3000)
    monkeypatch.setattr(root_finding, "LARGEST_DENSE", 0)
    result = swinglab.modes(system, coupling=3000)
    np.testing.assert_allclose(roots_of(result), roots_of(truth), atol=1e-6)
    assert result.attrs["stable"]


@pytest.mark.usefixtures("either_method")
def test_a_critically_damped_mode_is_two_real_roots(monkeypatch):
    monkeypatch.setattr("swinglab.analysis.modes.modes.swing_roots", lambda *_: None)
    system = swinglab.build_system(nx.star_graph(4), power=[0] * 5, per_unit=True, damping=4)
    roots = roots_of(swinglab.modes(system, coupling=4))
    np.testing.assert_allclose(roots[roots.imag == 0], [-2] * 6 + [-4], atol=1e-6)
