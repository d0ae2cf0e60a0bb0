"""A study that goes on from a result starts where that result was, with its settings."""

import json

import numpy as np
import pytest

import swinglab
from small_grids import kicked, pair, town
from swinglab.cli.main import run


@pytest.fixture(scope="module")
def loop():
    """The pair locks near 195 MW on the way up, and stays locked down to 100 MW."""
    return swinglab.sweep(pair(damping=2.2), maximum=300, step=30, lyapunov=False)


@pytest.mark.parametrize("study", [swinglab.simulate, swinglab.lyapunov])
@pytest.mark.parametrize("direction", [None, "up", "down"])
def test_a_sweep_offers_its_state_nearest_the_coupling(loop, study, direction, caplog):
    settings = {"coupling": 125, "duration": 20, "direction": direction, "solver": "batch"}
    stored = loop.sel(direction=direction or "up", coupling_mw=120)
    for result in (study(loop, **settings), study(pair(damping=2.2), initial=loop, **settings)):
        assert (result["initial_frequency"].values == stored["frequency"].values).all()
    assert f"{direction or 'up'}sweep's state at K = 120 MW" in caplog.text


def test_the_branches_of_the_loop_stay_apart(loop):
    counts = [
        swinglab.simulate(loop, coupling=120, direction=way, solver="batch")["unlocked_count"]
        for way in ("up", "down")
    ]
    assert counts == [1, 0]
    up, down = (swinglab.operating_point(loop, coupling=125, direction=d) for d in ("up", "down"))
    assert np.abs(down.state.frequency).max() == 0 < np.abs(up.state.frequency).min()


def test_a_direction_needs_a_sweep():
    with pytest.raises(swinglab.InputError, match="branch of a sweep"):
        swinglab.simulate(pair(), coupling=200, direction="down")


@pytest.fixture(scope="module")
def cure():
    protocol = swinglab.Protocol(gain=2.5, delay=3, cap_mw=400, duration=30, time_cap=100)
    start = {"coupling": 300, "initial": kicked(town(), ["a"])}
    return swinglab.control(town(), **start, protocol=protocol, solver="batch")


def test_the_control_settings_carry_over(cure):
    again = swinglab.control(cure, strategy="frequency", solver="batch").isel(step=-1)
    assert [again[name] for name in ("gain", "delay", "cap_mw", "duration")] == [2.5, 3, 400, 30]
    run = swinglab.simulate(cure, control=["a"], duration=10, solver="batch").attrs
    assert (run["gain"], run["delay"], run["cap_mw"]) == (2.5, 3, 400)
    tuned = swinglab.tune(cure, gains=[1], delays=[4]).attrs
    assert (tuned["cap_mw"], tuned["duration"]) == (400, 30)
    assert swinglab.basin(cure, nodes=["a"], samples=1, control=True).attrs["gain"] == 2.5


def test_an_option_replaces_only_its_own_setting(cure, tmp_path, capsys):
    swinglab.save(cure, tmp_path / "cure.nc")
    for words, expected in ((["--delay", "4"], [2.5, 4, 400]), (["--cap", "none"], [2.5, 3, None])):
        command = ["control", str(tmp_path / "cure.nc"), "--engine", "batch", "--json", *words]
        assert run([*command, "-o", str(tmp_path / "again.nc"), "--overwrite"]) == 0
        (session,) = swinglab.control_sessions(json.loads(capsys.readouterr().out)["output"])
        used = session.protocol
        assert [used.gain, used.delay, used.cap_mw] == expected


@pytest.mark.parametrize("name", ["inertia", "line_weight", "initial_frequency", "gain"])
def test_the_steps_of_an_edited_result_are_computed_again(cure, name, tmp_path):
    edited = cure.copy(deep=True)
    edited[name] *= 1.25
    swinglab.save(edited, tmp_path / "edited.nc")
    (session,) = swinglab.control_sessions(tmp_path / "edited.nc")
    fresh = swinglab.ControlSession(session.operating, protocol=session.protocol, solver="batch")
    energy = fresh.step("a").energy_mwh
    assert energy != cure["energy_mwh"][1]
    assert session.current.energy_mwh == energy
    again = swinglab.control(edited, nodes=["a"], max_nodes=1, solver="batch")
    assert again["energy_mwh"][1] == energy


def test_the_steps_of_a_result_that_was_only_saved_or_cut_are_reused(cure, tmp_path, monkeypatch):
    monkeypatch.setattr("swinglab.cure.session.control_step", lambda *_: pytest.fail("computed"))
    swinglab.save(cure, tmp_path / "cure.nc")
    for source in (
        tmp_path / "cure.nc",
        cure.drop_vars("step_fingerprint").assign_attrs(contents=""),
    ):
        assert swinglab.control(source, solver="batch").equals(cure)
    first = cure.isel(step=slice(1))
    again = swinglab.control(first, max_nodes=0, solver="batch")
    assert again["deviation_hz"] == first["deviation_hz"]
