"""Lossy lines, against the equations written out densely and against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import swinglab
from small_grids import kicked, pair, town
from swinglab.analysis.transient.basin import BasinSettings, draw_kicks
from swinglab.analysis.transient.certificate import Certificate
from swinglab.models.rates import Rates


def lossy_town(model, kind):
    system, random = town(model, uneven=True), np.random.default_rng(5)
    angles, factors = random.uniform(0, 0.4, (2, len(system.grid.lines)))
    if kind == "one angle":
        return replace(system, loss_angle=0.25)
    fields = {"loss_angles": angles}
    if kind == "unsymmetric":
        fields |= {"back_loss_angles": angles[::-1], "back_weights": system.grid.weights + factors}
    return replace(system, grid=replace(system.grid, **fields))


def dense_rates(system, coupling, values):
    grid, (w, a) = system.grid, np.zeros((2, system.grid.size, system.grid.size))
    forth, back = tuple(grid.lines.T), tuple(grid.lines.T[::-1])
    w[forth], a[forth] = grid.weights, system.loss_angle or grid.loss_angles
    unsymmetric = grid.back_weights is not None
    w[back], a[back] = (
        (grid.back_weights, grid.back_loss_angles) if unsymmetric else (w[forth], a[forth])
    )
    phase, frequency, *voltage = values.reshape(system.shape)
    e, delta = voltage[0] if voltage else np.ones_like(phase), phase[:, None] - phase
    i_p = (w * (e[:, None] * np.sin(a) + e * np.sin(delta - a))).sum(axis=1)
    i_q = (w * (e[:, None] * np.cos(a) - e * np.cos(delta - a))).sum(axis=1)
    swing = system.response * (system.power_mw - coupling * e * i_p) - system.damping * frequency
    sag = {"kuramoto": [], "machine": [i_q], "droop": [2e-4 * coupling * e * i_q]}[system.model]
    return np.concatenate([frequency, swing, *(1 - e - drop for drop in sag)])


def truth(system, start, until):
    options = {"method": "DOP853", "rtol": 1e-12, "atol": 1e-12}
    return solve_ivp(
        lambda _, y: dense_rates(system, 900, y), (0, until), start.ravel(), **options
    ).y[:, -1]


CASES = [("kuramoto", "one angle"), ("kuramoto", "unsymmetric"), ("droop", "per line")]


@pytest.mark.parametrize(("model", "kind"), CASES)
def test_a_trajectory_and_its_tangent(model, kind, engine):
    system, state = lossy_town(model, kind), kicked(town(model, uneven=True))
    direction = np.random.default_rng(0).normal(size=system.shape)
    run = swinglab.Solver(engine, 1e-10).start(system, 900, state)
    run.add_tangents(direction[None], np.random.default_rng(0))
    run.advance(1.0)
    assert run.state.values.ravel() == pytest.approx(truth(system, state.values, 1), abs=1e-7)
    ahead, behind = (truth(system, state.values + h * direction, 1) for h in (1e-6, -1e-6))
    assert run.tangents.ravel() == pytest.approx((ahead - behind) / 2e-6, abs=1e-3)


@pytest.mark.parametrize(("model", "kind"), [*CASES, ("machine", "per line")])
def test_the_synchronous_state_turns_and_is_at_rest_in_its_frame(model, kind):
    system = lossy_town(model, kind)
    rest = swinglab.synchronous_state(system, 1500)
    rates = dense_rates(system, 1500, rest.values).reshape(system.shape)
    assert abs(rest.frequency[0]) > 1e-2 and np.ptp(rates[0]) == 0
    assert rates[1:] == pytest.approx(0, abs=1e-9)
    step = 1e-6 * np.random.default_rng(0).normal(size=system.dimension)
    ahead, behind = (dense_rates(system, 1500, rest.values.ravel() + h) for h in (step, -step))
    change = Rates(system, 1500, rest.values).jacobian() @ step
    assert change == pytest.approx((ahead - behind) / 2, abs=1e-11)


def test_a_pair_in_closed_form():
    """The angle obeys K cos a sin δ = P, and each node pays K sin a (1 − cos δ) of the losses."""
    system = pair(100.0, loss_angle=0.3, damping=0.5)
    assert swinglab.info(system)["critical_coupling_mw"] == pytest.approx(100 / math.cos(0.3), 1e-6)
    loss = 250 * math.sin(0.3) * (1 - math.cos(math.asin(100 / 250 / math.cos(0.3))))
    frequency = -system.response[0] * loss / 0.5
    assert swinglab.synchronous_state(system, 250).frequency == pytest.approx(frequency)
    loop = swinglab.sweep(system, maximum=250, step=250, initial=np.zeros((2, 2)), lyapunov=False)
    result = swinglab.disturb(system, swinglab.Kick("g", 0.1), coupling=250, solver="batch")
    assert result["flow_mw"][-1].item() == pytest.approx(100 + loss, rel=1e-4)
    assert (
        loop.attrs["loss_angle"]
        == swinglab.simulate(result, duration=1, solver="batch").attrs["loss_angle"]
    )


def test_no_energy_is_used_where_there_is_none():
    for angle, certain in ((0.0, True), (0.2, False)):
        system = pair(loss_angle=angle)
        rest = swinglab.synchronous_state(system, 400)
        nudged = replace(rest, frequency=rest.frequency + np.array([1.0, 0.0]))
        assert math.isfinite(Certificate(system, 400, rest).speed_bound(nudged)) == certain


def test_basin_stability_is_that_of_full_runs():

    system = town(loss_angle=0.2)
    result = swinglab.basin(system, coupling=300, nodes=["a"], samples=16, max_frequency=30)
    kicks = draw_kicks(system, system.grid.index("a"), BasinSettings(16, 30, 30, 1, 1))
    outcomes = [
        swinglab.disturb(system, swinglab.Kick("a", f, p), coupling=300, solver="batch").attrs[
            "outcome"
        ]
        for p, f in kicks
    ]
    assert 0 < result["stability"].sel(node="a") == outcomes.count("in_step") / 16 < 1


def test_control_that_does_not_vanish_at_rest_says_so(caplog):
    system = town(loss_angle=0.2)
    start = {"coupling": 300, "initial": kicked(town(), "a"), "solver": "batch"}
    cure = swinglab.control(system, protocol=swinglab.Protocol(gain=2, time_cap=20), **start)
    assert cure["step_outcome"][-1] == "cured"
    assert "acts as extra damping" in caplog.text


@pytest.mark.parametrize("angle", [-0.1, 15, math.nan])
def test_an_angle_that_is_none_is_refused(angle):
    with pytest.raises(swinglab.InputError, match="in rad"):
        pair(loss_angle=angle)
