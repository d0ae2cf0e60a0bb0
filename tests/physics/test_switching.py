"""Faults that clear and lines that trip within one run, against SciPy's event location."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import swinglab
from single_machine import COUPLING, single_machine
from small_grids import dense_rates, pair, town
from swinglab.analysis.transient.clearing import SlipWindow, critical_clearing_time
from swinglab.analysis.transient.switching import start_disturbed
from swinglab.models.feedback import Feedback


def cascade(system, coupling, disturbance, share, until, solver, control=None):
    rest = swinglab.synchronous_state(system, coupling)
    run, switching = start_disturbed(system, coupling, rest, disturbance, solver, control, share)
    run.advance(until)
    return run, switching.trips


def true_cascade(system, coupling, kick, share, until):
    values = kick.strike(system, swinglab.synchronous_state(system, coupling))[1].values.ravel()
    weights, (start, end), time, trips = system.grid.weights.copy(), system.grid.lines.T, 0.0, []
    while time < until:
        now = replace(system, grid=replace(system.grid, weights=weights.copy()))

        def loads(y):
            return np.abs(np.sin(y[start] - y[end])) * (weights > 0)

        def event(_, y):
            return loads(y).max() - share

        event.terminal = True
        options = {"method": "DOP853", "rtol": 1e-11, "atol": 1e-11, "max_step": 0.005}
        found = solve_ivp(
            lambda _, y, s=now: dense_rates(s, coupling, y),
            (time, until),
            values,
            events=event,
            **options,
        )
        time, values = found.t[-1], found.y[:, -1]
        if found.status == 1:
            trips.append((time, int(loads(values).argmax())))
            weights[trips[-1][1]] = 0
    return values, trips


def test_a_cascade_through_islanding(engine):
    system, solver = town(uneven=True), swinglab.Solver(engine, 1e-10)
    run, trips = cascade(system, 400, kick := swinglab.Kick("1", 14), 0.55, 3, solver)
    values, expected = true_cascade(system, 400, kick, 0.55, 3)
    assert len(expected) > 2
    assert [trip.line for trip in trips] == [line for _, line in expected]
    assert [trip.time for trip in trips] == pytest.approx([time for time, _ in expected], abs=1e-6)
    assert run.state.values.ravel() == pytest.approx(values, abs=1e-4)


@pytest.mark.parametrize(("margin", "trips"), [(-1e-6, 1), (1e-6, 0)])
def test_a_crest_that_only_grazes_the_limit(margin, trips):
    """Without damping or power, a kick of ω swings the pair's line to cos δ = 1 − ω² / 4K."""
    system = pair(0.0, per_unit=True, damping=0)
    crest = math.sin(math.acos(1 - 0.9**2 / 4))
    solver = swinglab.Solver("batch", 1e-11)
    assert len(cascade(system, 1, swinglab.Kick("g", 0.9), crest + margin, 3, solver)[1]) == trips


def test_the_controller_keeps_its_past_across_a_switch(engine):
    system, solver = town(), swinglab.Solver(engine, 1e-9)
    control = Feedback(system.grid.indices("a0"), 2.0, 0.7, on=0.0)
    pulse = swinglab.PowerStep("a", 150, 0.4)
    run, _ = cascade(system, 400, pulse, None, 2.1, solver, control)
    watched, _ = cascade(system, 400, pulse, 0.9999, 2.1, solver, control)

    rest, pieces = swinglab.synchronous_state(system, 400), []
    values, size = rest.values.ravel(), system.grid.size
    for begin in np.arange(21) / 10:
        now = pulse.strike(system, rest)[0] if begin < 0.39 else system

        def rates(time, y, now=now):
            earlier = next((p for p in pieces if p.t_max >= time - 0.7 - 1e-12), None)
            past = earlier(time - 0.7)[:size] if time > 0.7 else rest.phase
            result = dense_rates(now, 400, y)
            result[size + control.nodes] -= (2 * 0.8 / 0.7 * (y[:size] - past))[control.nodes]
            return result

        options = {"rtol": 1e-11, "atol": 1e-11, "dense_output": True}
        found = solve_ivp(rates, (begin, begin + 0.1), values, "DOP853", **options)
        pieces.append(found.sol)
        values = found.y[:, -1]
    assert run.state.values.ravel() == pytest.approx(values, abs=2e-6)
    assert watched.state.values.ravel() == pytest.approx(values, abs=2e-6)


def clearing(system, fault, control=None):
    rest, solver = swinglab.synchronous_state(system, COUPLING), swinglab.Solver("batch", 1e-8)
    return critical_clearing_time(
        system, COUPLING, rest, fault, SlipWindow(6, True), solver, control
    )


def test_a_bus_fault_without_damping_has_the_equal_area_time():
    system, start = single_machine(0.5, 0), math.asin(0.5)
    critical = math.acos((math.pi - 2 * start) * 0.5 - math.cos(start))
    expected = math.sqrt(2 * (critical - start) / (system.response[0] * 0.5 * COUPLING))
    assert clearing(system, swinglab.BusFault("machine", 0.1)) == pytest.approx(expected, rel=1e-3)


def test_the_clearing_time_under_control_divides_the_runs_that_slip_from_the_others():
    system = single_machine(0.5, 0.5)
    control = Feedback(system.grid.indices(["machine"]), 3.0, 0.3, on=0.0)
    found = clearing(system, swinglab.BusFault("machine", 0.1), control)
    assert found > 1.1 * clearing(system, swinglab.BusFault("machine", 0.1))
    for factor, slips in ((0.998, False), (1.002, True)):
        fault, solver = swinglab.BusFault("machine", factor * found), swinglab.Solver("batch", 1e-8)
        run, _ = cascade(system, COUPLING, fault, None, 6, solver, control)
        assert (np.ptp(run.state.phase) > np.pi) == slips


@pytest.mark.parametrize("study", ["basin", "screen", "sweep", "control"])
def test_a_study_that_must_settle_refuses_an_undamped_grid(study):
    with pytest.raises(swinglab.InputError, match="a --damping above 0"):
        getattr(swinglab, study)(town(damping=0))
