"""What a step reports: its outcome, its cost, and how sure its choice was."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import sem

import swinglab
from small_grids import kicked, town
from swinglab.analysis.growth import Growth
from swinglab.cure.step import run_window
from swinglab.cure.strategies import ties

BATCH = swinglab.Solver("batch")


def broken(nodes=("a",), coupling=300):
    return swinglab.operating_point(town(), coupling=coupling, initial=kicked(town(), nodes))


def test_the_cost_does_not_depend_on_how_long_the_control_idles():
    brief, long = (
        run_window(broken(), ["a"], swinglab.Protocol(gain=2, duration=duration), BATCH)
        for duration in (40, 10_000)
    )
    assert long.peak_power_mw == pytest.approx(brief.peak_power_mw, rel=1e-3)
    assert long.energy_mwh == pytest.approx(brief.energy_mwh, rel=2e-3)
    assert len(long.traces.times) <= 2001


def test_the_cost_is_that_of_a_finely_sampled_run():
    point, protocol = broken(), swinglab.Protocol(gain=2, delay=0.7, duration=10)
    step = run_window(point, ["a"], protocol, BATCH)
    control = {"control": ["a"], "gain": 2, "delay": 0.7, "interval": 1e-3, "solver": BATCH}
    run = swinglab.simulate(town(), coupling=300, initial=point.state, duration=10.7, **control)
    phase = run["phase"].sel(node="a").values
    power = np.abs(phase[700:] - phase[:-700]) * 2 * 0.8 / 0.7 / point.system.response[0]
    assert step.peak_power_mw == pytest.approx(power.max(), rel=1e-3)
    assert step.energy_mwh == pytest.approx(np.trapezoid(power, dx=1e-3) / 3600, rel=1e-3)


def test_locking_after_the_control_is_off_is_called_so_everywhere():
    point, seen = broken(coupling=500), set()
    for duration in (0.3, 0.45, 0.9):
        protocol = swinglab.Protocol(gain=2, duration=duration, time_cap=20)
        tuned = swinglab.tune(point, nodes=["a"], gains=[2], delays=[4], protocol=protocol)
        session = swinglab.ControlSession(point, "search", protocol, BATCH)
        step = session.step("a")
        stored = swinglab.control_sessions(swinglab.control_dataset(session))[0].current
        assert step.outcome == stored.outcome == tuned["outcome"].item()
        seen.add(step.outcome)
    assert seen == {"out_of_step", "locked_late", "cured"}


def test_screen_tells_a_late_lock_from_a_cure():
    for duration, outcome in ((0.3, "locked_late"), (0.9, "cured")):
        protocol = swinglab.Protocol(gain=2, duration=duration)
        result = swinglab.screen(town(), coupling=500, reclose=2, protocol=protocol)
        assert set(result["outcome"].values) - {"in_step", "uncured"} == {outcome}


def test_a_grid_that_needs_no_control_is_not_cured():
    result = swinglab.tune(broken([]), nodes=["a"], gains=[1, 2], delays=[4])
    assert set(result["outcome"].values.flat) == {"in_step"}
    assert not result["success"].any() and "recommended_gain" not in result.attrs
    session = swinglab.ControlSession(broken([]), solver=BATCH)
    assert session.step("a").outcome == "in_step"


def test_an_edit_between_steps_is_honoured_in_all_of_them():
    point = broken()
    session = swinglab.ControlSession(point, protocol=swinglab.Protocol(time_cap=20), solver=BATCH)
    session.step("a")
    point.system.inertia[:] *= 10
    fresh = swinglab.ControlSession(point, protocol=session.protocol, solver=BATCH)
    fresh.step("a")
    assert swinglab.control_dataset(session).identical(swinglab.control_dataset(fresh))


def test_more_exponents_change_neither_the_vector_nor_the_cure():
    one, many = (
        swinglab.ControlSession(
            broken("abc"), protocol=swinglab.Protocol(exponents=count, time_cap=500), solver=BATCH
        ).run()
        for count in (1, 5)
    )
    assert one[-1].controlled == many[-1].controlled
    for first, second in zip(one, many, strict=True):
        assert (first.spectrum.vector == second.spectrum.vector).all()
        assert first.spectrum.verdict == second.spectrum.verdict
        assert len(second.spectrum.exponents) == 5


def test_the_error_of_the_vector_is_that_of_its_block_means():
    shares = np.random.default_rng(0).uniform(size=(64, 3))
    growth = Growth.empty(10.0, 1, 3)
    for share in shares:
        growth.add(np.zeros(1), share)
    blocks = shares.reshape(16, 4, 3).mean(axis=1)
    assert growth.estimate(0.005, "").vector_errors == pytest.approx(sem(blocks))


def test_a_choice_within_the_errors_is_a_tie():
    session = swinglab.ControlSession(broken("abc"), solver=BATCH)
    system, step = session.operating.system, session.current
    vector = np.zeros(system.grid.size)
    vector[system.grid.indices("abc")] = 0.50, 0.48, 0.40
    spectrum = replace(step.spectrum, vector=vector, vector_errors=np.full_like(vector, 0.01))
    session.steps[0] = replace(step, spectrum=spectrum)
    assert ties(system, session.steps[0], "b", False) == ("a",)
    assert (session.step().controlled, session.current.tied_with) == (("a",), ("b",))
    assert swinglab.control_sessions(swinglab.control_dataset(session))[0].current.tied_with == (
        "b",
    )
