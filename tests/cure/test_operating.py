from types import SimpleNamespace

import numpy as np
import pytest

import swinglab
from small_grids import pair, town
from swinglab.analysis.sweep import SweepSettings, carry_through, natural_step
from swinglab.cure import operating
from swinglab.models.state import random_state


def test_auto_finds_a_broken_state_above_the_critical_coupling(caplog):
    system = town()
    point = swinglab.operating_point(system, unlocked=2, solver="batch")
    result = swinglab.simulate(system, coupling=point.coupling, initial=point.state, solver="batch")
    assert point.coupling > swinglab.info(system)["critical_coupling_mw"]
    assert 1 <= result["unlocked_count"] <= 3
    assert "not" in caplog.text and "chaotic" in caplog.text


def test_a_sweep_gives_the_same_point_as_sweeping_afresh():
    system = town()
    direct = swinglab.operating_point(system, coupling=250, solver="batch")
    swept = swinglab.sweep(
        system, maximum=300, step=natural_step(system), lyapunov=False, solver="batch"
    )
    chosen = swinglab.operating_point(swept, coupling=250, solver="batch")
    np.testing.assert_equal(direct.state.values, chosen.state.values)


def test_naming_the_automatic_coupling_repeats_its_state():
    system = pair(27.0, damping=0.2)
    found = swinglab.operating_point(system, unlocked=3, solver="batch")
    named = swinglab.operating_point(system, coupling=float(f"{found.coupling:.10g}"))
    np.testing.assert_equal(found.state.values, named.state.values)


def test_a_sweep_that_ends_below_the_critical_coupling_is_refused():
    swept = swinglab.sweep(town(), maximum=100, step=50, lyapunov=False, solver="batch")
    with pytest.raises(swinglab.ImpossibleError, match="larger --max"):
        swinglab.operating_point(swept)


def test_a_grid_that_heals_by_itself_needs_no_control(caplog):
    result = swinglab.control(pair(damping=10.0), solver="batch")
    assert result["synchronized_at"].item() == 0
    assert "nothing to cure" in caplog.text


def test_the_default_seed_is_chaotic_on_germany_and_gets_cured():
    result = swinglab.control(solver="batch")
    assert result["verdict"][0] == "chaotic"
    assert result["unlocked_count"][0] >= 5
    assert result["unlocked_count"][-1] == 0
    assert result["unlocked"][0, result["vector"][0].argmax("node")]


@pytest.mark.parametrize("verdict", ["chaotic", "regular"])
def test_the_sweep_ends_early_only_at_the_point_that_a_whole_one_would_choose(monkeypatch, verdict):
    monkeypatch.setattr(operating, "measure_spectrum", lambda *_: SimpleNamespace(verdict=verdict))
    system, solver, passed = town(), swinglab.Solver("batch"), []
    found = operating.find_on_upsweep(system, solver, 2, on_point=passed.append)
    settings = SweepSettings(maximum=600, step=natural_step(system))
    whole = carry_through(
        system, settings.couplings(system), random_state(system), settings, solver
    )
    chosen = operating.choose_point(system, whole, solver, 2)
    assert found.coupling == chosen.coupling
    np.testing.assert_equal(found.state.values, chosen.state.values)
    assert (passed[-1].coupling == found.coupling) == (verdict == "chaotic")
