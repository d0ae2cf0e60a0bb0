"""Controllers against SciPy's method of steps, and against characteristic roots."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import newton

import swinglab
from own_equations import controller
from small_grids import dense_rates, kicked, pair, town, town_graph
from swinglab.cure.step import run_window

NODES, ON, OFF, END, DELAY = ["5", "a"], 1.3, 3.1, 3.5, 0.7
GAINS, LATENCIES = np.array([1.7, 0.6]), np.array([0.0, 0.25])
FILTER = controller(
    "-gain * max(min(level, 2), -2) + past(level, latency) / 3",
    {"level": "(past(frequency, latency) - level) / delay + neighbour_difference(phase) / 9"},
    parameters={"latency": 0.0},
    variables={"level": 0.5},
)


def laws(name, system, at, past, where):
    """The acceleration and the rate of the controller's variable, written out a second time."""
    alpha, adjacency = system.damping[where], np.zeros((system.grid.size,) * 2)
    adjacency[tuple(system.grid.lines.T)] = 1
    adjacency += adjacency.T
    phases, frequencies = (at[:2] @ adjacency - at[:2] * adjacency.sum(0))[:, where]
    own = at[2, where]
    if name == "pyragas":
        return -GAINS * alpha / DELAY * (past(0, LATENCIES) - past(0, LATENCIES + DELAY)), 0
    if name == "proportional":
        return -GAINS * alpha * past(1, LATENCIES), 0
    if name == "difference":
        return own, GAINS * alpha / DELAY * frequencies
    push = -GAINS * own.clip(-2, 2) + past(2, LATENCIES) / 3
    return push, (past(1, LATENCIES) - own) / DELAY + phases / 9


def truth(name, system, state):
    where, pieces = system.grid.indices(NODES), []

    def terms(time, at):
        def past(row, lags):
            def value(node, then):
                piece = next(piece for piece in pieces if piece.t_max >= then - 1e-12)
                return piece(then).reshape(3, -1)[row, node]

            pairs = zip(where, lags, strict=True)
            return np.array([value(n, time - lag) if lag else at[row, n] for n, lag in pairs])

        return laws(name, system, at, past, where)

    def rates(time, flat, on):
        at, result = flat.reshape(3, -1), np.zeros((3, system.grid.size))
        result[:2] = dense_rates(system, 300, at[:2]).reshape(2, -1)
        if on:
            push, result[2, where] = terms(time, at)
            result[1, where] += push
        return result.ravel()

    values = np.append(state.values, np.full(system.grid.size, 0.5 * (name == "own")))
    for span in pairwise(np.linspace(0, END, 71)):
        options = {"rtol": 1e-11, "atol": 1e-11, "dense_output": True}
        solution = solve_ivp(
            rates, span, values, "DOP853", args=(ON < np.mean(span) < OFF,), **options
        )
        pieces.append(solution.sol)
        values = solution.y[:, -1]
    return values.reshape(3, -1)[:2]


def with_columns():
    graph = town_graph(uneven=True)
    for node, gain, latency in zip(NODES, GAINS, LATENCIES, strict=True):
        graph.nodes[node].update(gain=gain, latency=latency)
    return swinglab.build_system(graph)


@pytest.mark.parametrize("name", ["pyragas", "proportional", "difference", "own"])
def test_a_run_with_a_gain_and_a_latency_per_node(name, engine):
    system = with_columns()
    control = {"control": NODES, "delay": DELAY, "control_on": ON, "control_off": OFF}
    control["controller"] = FILTER if name == "own" else name
    start = {"coupling": 300, "initial": kicked(system), "solver": swinglab.Solver(engine, 1e-9)}
    result = swinglab.simulate(system, duration=END, **control, **start)
    found = np.array([result["final_phase"], result["final_frequency"]])
    assert found == pytest.approx(truth(name, system, start["initial"]), abs=2e-6)


@pytest.mark.parametrize(
    ("name", "latency", "characteristic"),
    [
        ("pyragas", 0.3, lambda s: np.exp(-0.3 * s) * (1 - np.exp(-s))),
        ("proportional", 0.0, lambda s: s),
        ("proportional", 0.4, lambda s: s * np.exp(-0.4 * s)),
    ],
)
def test_the_exponents_under_control_are_the_characteristic_roots(
    name, latency, characteristic, engine
):
    """The pair's swing solves s² + α s + 2 K + g α c(s) = 0, and leads after the common shift."""
    system = pair(0.0, per_unit=True, damping=0.3)
    root = newton(lambda s: s**2 + 0.3 * s + 4 + 0.15 * characteristic(s), 2j)
    chosen = swinglab.Controller.load(name).with_values(latency=latency)
    control = {"control": ["g", "l"], "controller": chosen, "gain": 0.5, "delay": 1}
    result = swinglab.lyapunov(
        system,
        coupling=2,
        initial=np.zeros((2, 2)),
        exponents=3,
        duration=1500,
        solver=engine,
        **control,
    )
    assert result["exponents"].values == pytest.approx([0, root.real, root.real], abs=3e-3)


def test_the_exponents_include_the_variables_of_the_controller(engine):
    """A low-pass filter of the frequency: (s² + α s + μ) (τ s + 1) + g s = 0, for μ = 0 and 2 K."""
    smooth = controller(
        "-gain * level", {"level": "(frequency - level) / delay"}, variables={"level": 0}
    )
    cubics = (np.polyadd(np.polymul([1, 0.3, mu], [2, 1]), [0.5, 0]) for mu in (0, 4))
    roots = np.sort(np.concatenate([np.roots(cubic).real for cubic in cubics]))[::-1]
    control = {"control": ["g", "l"], "controller": smooth, "gain": 0.5, "delay": 2}
    start = {"coupling": 2, "initial": np.zeros((2, 2)), "duration": 1500, "solver": engine}
    result = swinglab.lyapunov(
        pair(0.0, per_unit=True, damping=0.3), exponents=6, **start, **control
    )
    assert result["exponents"].values == pytest.approx(roots, abs=3e-3)


def test_the_cost_of_proportional_control_follows_the_frequency():
    system, late = town(), swinglab.Controller.load("proportional").with_values(latency=0.2)
    point = swinglab.operating_point(system, coupling=300, initial=kicked(system))
    protocol = swinglab.Protocol(gain=2, delay=1, duration=5, controller=late)
    step = run_window(point, ["a"], protocol, swinglab.Solver("batch"))
    control = {"control": ["a"], "gain": 2, "delay": 1, "controller": late, "solver": "batch"}
    run = swinglab.simulate(
        system, coupling=300, initial=point.state, duration=6, interval=1e-3, **control
    )
    power = np.abs(run["frequency"].sel(node="a").values[800:-200]) * 2 * 0.8 / system.response[0]
    assert step.peak_power_mw == pytest.approx(power.max(), rel=3e-3)
    assert step.energy_mwh == pytest.approx(np.trapezoid(power, dx=1e-3) / 3600, rel=3e-3)


def test_a_stored_cure_keeps_its_controller_and_its_gains(tmp_path):
    protocol = swinglab.Protocol({"a": 3.0, "b": 2.0}, controller=FILTER.with_values(latency=0.1))
    start = {"coupling": 300, "initial": kicked(town()), "max_nodes": 1, "solver": "batch"}
    protocol = replace(protocol, time_cap=20)
    swinglab.control(town(), protocol=protocol, output=tmp_path / "cure.nc", **start)
    assert swinglab.control_sessions(tmp_path / "cure.nc")[0].protocol == protocol
    onward = swinglab.simulate(tmp_path / "cure.nc", control=["a"], duration=5, solver="batch")
    assert onward.attrs["controller_text"] == FILTER.text
