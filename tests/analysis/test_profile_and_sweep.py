import numpy as np
import pytest
import xarray as xr

import swinglab
from small_grids import kicked, pair, system_of, town
from swinglab.analysis import sweep
from swinglab.studies.sweep.dataset import sweep_from


def test_free_rotors_give_the_closed_form_deviation(engine):
    system = pair(damping=2.0)
    result = swinglab.simulate(system, coupling=0, duration=40, average=20, solver=engine)
    np.testing.assert_allclose(result["mean_frequency"], system.free_frequency, atol=1e-6)
    assert result["deviation_hz"] == pytest.approx(system.free_frequency[0] / (2 * np.pi))


def test_the_main_cluster_drifts_and_still_counts_as_locked():
    system = town()
    result = swinglab.simulate(system, coupling=500, initial=kicked(system, "a"), solver="batch")
    assert result["node"][result["unlocked"]].values.tolist() == ["a"]
    assert result["solitary"].equals(result["unlocked"])
    assert (result["mean_frequency"].drop_sel(node="a") < -1).all()


def test_a_dead_tree_that_turns_as_one_is_unlocked_but_not_solitary():
    power = {"x": 200.0, "y": 200.0} | dict.fromkeys("abcd", -100.0)
    system = system_of(["ab", "bc", "cd", "da", "ax", "xy"], power, damping=0.8)
    state = swinglab.State(np.zeros(6), system.free_frequency)
    result = swinglab.simulate(system, coupling=450, initial=state, solver="batch")
    assert result["node"][result["unlocked"]].values.tolist() == ["x", "y"]
    assert not result["solitary"].any()


def test_the_pairs_loop_spans_from_the_fold_to_the_homoclinic_line():
    system = pair(damping=0.8)
    result = swinglab.sweep(system, maximum=2400, step=40, lyapunov=False, solver="batch")
    locked = result["coupling_mw"].where(result["unlocked_count"] == 0).min("coupling_mw")
    # The angle obeys one pendulum with 2uK and 2uP, whose weak-damping line is 4α√(2uK)/π = 2uP.
    homoclinic = 2 * system.response[0] * (np.pi * 100 / (4 * 0.8)) ** 2
    assert locked.sel(direction="up") == pytest.approx(homoclinic, abs=60)
    assert locked.sel(direction="down") == 120


def test_lyapunov_runs_and_workers_leave_the_carried_state_alone(engine):
    options = {"maximum": 300, "step": 100, "transient": 20, "average": 20, "time_cap": 100}
    plain, one, two = (
        swinglab.sweep(
            town(), lyapunov=wanted, solver=swinglab.Solver(engine, workers=n), **options
        )
        for wanted, n in ((False, 1), (True, 1), (True, 2))
    )
    xr.testing.assert_identical(one, two)
    xr.testing.assert_identical(plain["phase"], one["phase"])
    assert one["exponents"].notnull().all()


def test_the_shortcut_at_rest_gives_what_integration_gives(monkeypatch, model):
    system, solver = town(model), swinglab.Solver("batch", 1e-8)
    job = (system, 1000, swinglab.synchronous_state(system, 900), sweep.SweepSettings(), solver)
    quick = sweep.settle(*job)
    monkeypatch.setattr(sweep, "rest_state_near", lambda *_: None)
    slow = sweep.settle(*job)
    assert quick.profile.deviation_hz == 0 < slow.profile.deviation_hz < 1e-9
    np.testing.assert_allclose(np.diff(quick.state.values), np.diff(slow.state.values), atol=1e-8)


def test_an_open_sweep_ends_a_little_beyond_synchrony():
    points = sweep_from(swinglab.sweep(pair(damping=2.0), lyapunov=False, solver="batch"))["up"]
    first = next(point.coupling for point in points if point.profile.synchronized)
    assert 1.1 * first <= points[-1].coupling < 1.1 * first + points[1].coupling


def test_the_papers_rounded_range_has_its_151_couplings():
    assert len(sweep.SweepSettings(3142, 20.94).couplings(pair())) == 151
    assert len(sweep.SweepSettings(4500, 25.13).couplings(pair())) == 180
