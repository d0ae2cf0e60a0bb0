"""Arrays and mappings as input, edits in place, and systems made by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import swinglab
from small_grids import kicked, pair, town, true_state
from swinglab.cure.operating import OperatingPoint


@pytest.mark.parametrize("name", ["inertia", "damping", "power_mw", "weights"])
def test_an_edit_after_a_run_is_honoured(engine, name):
    system = town()
    settings = {"coupling": 300, "duration": 2, "initial": kicked(system)}
    settings["solver"] = swinglab.Solver(engine, 1e-9)
    before = swinglab.simulate(system, **settings)
    kept = before.copy(deep=True)
    getattr(system.grid if name == "weights" else system, name)[:] *= 3
    after = swinglab.simulate(system, **settings)
    truth = true_state(system, 300, settings["initial"], 2)
    assert after["final_frequency"].values == pytest.approx(truth[1], abs=1e-5)
    assert before.identical(kept)


def test_the_critical_coupling_follows_an_edit():
    system = pair(100.0)
    assert swinglab.info(system)["critical_coupling_mw"] == pytest.approx(100)
    system.power_mw[:] *= 2
    assert swinglab.info(system)["critical_coupling_mw"] == pytest.approx(200)
    system.grid.weights[:] = 4
    assert swinglab.info(system)["critical_coupling_mw"] == pytest.approx(50)


def test_systems_on_one_grid_do_not_share_their_power():
    first = pair()
    second = swinglab.build_system(first.grid)
    first.power_mw[:] *= 2
    assert second.power_mw.tolist() == [100, -100]


def test_unbalanced_power_has_no_critical_coupling_and_no_rest():
    system = replace(pair(), power_mw=[100, -60])
    for ask in (swinglab.info, lambda given: swinglab.synchronous_state(given, 500)):
        with pytest.raises(swinglab.InputError, match=r"sums to \+40 MW"):
            ask(system)
    drifting = swinglab.simulate(system, coupling=500, duration=60, solver="batch")
    assert drifting["mean_frequency"].values == pytest.approx(system.free_frequency.mean(), 1e-4)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"inertia": np.array([1e4, -1.0])}, "inertia of node 'l' is -1"),
        ({"damping": np.ones(3)}, "damping has 3 values"),
        ({"power_mw": np.array([np.nan, 0])}, "power of node 'g' is nan"),
        ({"frequency_hz": 0.0}, "frequency"),
    ],
)
def test_a_system_made_by_hand_is_checked(change, words):
    with pytest.raises(swinglab.InputError, match=words):
        swinglab.simulate(replace(pair(), **change), coupling=200)


@pytest.mark.parametrize(
    "given",
    [[30, -30], np.array([30.0, -30]), {"l": -30, "g": 30}, pd.Series({"l": -30, "g": 30})],
)
def test_values_per_node(given):
    system = swinglab.build_system(pair().grid, power=given, damping={"l": 0.5}, inertia=[1e4, 2e4])
    assert system.power_mw.tolist() == [30, -30]
    assert (system.damping.tolist(), system.inertia.tolist()) == ([2, 0.5], [1e4, 2e4])


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ([1, 2, -3], "3 values"),
        ({"x": 1}, "no node 'x'"),
        ([5, 5], "unbalanced"),
        ([1j, 0], "real"),
    ],
)
def test_bad_values_per_node(given, words):
    with pytest.raises(swinglab.InputError, match=words):
        swinglab.build_system(pair().grid, power=given)


def test_a_state_as_an_array_or_a_mapping():
    system, state = town(), kicked(town())
    ids, values = system.grid.ids, state.values
    frame = pd.DataFrame({"phase": values[0], "frequency": values[1]}, index=ids)[::-1]
    by_id = dict(zip(ids, values.T, strict=True))
    for initial in (values, values.T, values.ravel(), frame, frame.to_dict(), by_id):
        result = swinglab.simulate(
            system, coupling=300, duration=1, initial=initial, solver="batch"
        )
        assert (result["initial_phase"].values == values[0]).all()
        assert (result["initial_frequency"].values == values[1]).all()
    with pytest.raises(swinglab.InputError, match="shape"):
        swinglab.simulate(system, coupling=300, initial=np.zeros(5))


def test_an_inertia_in_seconds_gets_a_hint(caplog):
    pair(inertia=5)
    assert "H in seconds" in caplog.text


def test_an_ensemble_keeps_power_that_was_edited():
    system = swinglab.build_system(town().grid, power="gaussian")
    system.power_mw[:] = town().power_mw
    brief = {"protocol": swinglab.Protocol(time_cap=20), "strategies": ["random"], "max_nodes": 0}
    result = swinglab.control_over_seeds(system, 2, coupling=300, **brief)
    assert result["critical_coupling_mw"].values == pytest.approx(210)


def test_work_without_a_critical_coupling_is_kept_or_refused_beforehand(tmp_path, monkeypatch):
    system, output = replace(pair(), power_mw=[100, -60]), tmp_path / "sweep.nc"
    swinglab.sweep(system, maximum=600, step=600, lyapunov=False, output=output)
    swept = swinglab.load(output)
    assert np.isnan(swept.attrs["critical_coupling_mw"])
    top = swept["mean_frequency"].sel(direction="up", coupling_mw=600).values
    assert top == pytest.approx(system.free_frequency.mean(), 1e-4)

    point = OperatingPoint(system, 600, swinglab.State(np.zeros(2), np.zeros(2)))
    session = swinglab.ControlSession(point, protocol=swinglab.Protocol(time_cap=5), solver="batch")
    assert np.isnan(swinglab.control_dataset(session).attrs["critical_coupling_mw"])

    monkeypatch.setattr(swinglab.Solver, "start", lambda *_: pytest.fail("the work began"))
    for source in (system, swept):
        for coupling in (600, "auto"):
            with pytest.raises(swinglab.InputError, match="unbalanced"):
                swinglab.control(source, coupling=coupling, force=True)
