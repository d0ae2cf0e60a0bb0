"""Files that the release wrote, on the `town` of small_grids. They are never written again."""

import shutil

import numpy as np
import pytest

import swinglab
from release.runs import STORED
from swinglab_gui.model.preferences import Preferences

TABLES = {
    "simulate": "nodes traces",
    "lyapunov": "exponents nodes",
    "sweep": "points nodes",
    "control": "steps nodes traces",
    "disturb": "nodes traces",
    "screen": "lines",
    "tune": "settings nodes",
    "basin": "nodes",
    "seeds": "claims runs verdicts",
    "extreme": "cases nodes traces",
    "map": "nodes",
}
RESULTS = STORED / "results"


@pytest.mark.parametrize("kind", TABLES)
def test_a_result_opens_draws_and_exports(kind, tmp_path):
    result = swinglab.load(RESULTS / f"{kind}.nc")
    assert result.attrs["kind"] == kind
    # The strongest leaf's line is the bottleneck.
    strongest = float(abs(result["power_mw"].sel(node=["a", "b", "c"])).max())
    assert swinglab.info(result)["critical_coupling_mw"] == pytest.approx(strongest, abs=0.01)
    assert swinglab.plot(result).axes
    for table in TABLES[kind].split():
        swinglab.export(result, tmp_path / f"{table}.csv", table=table)
        assert len((tmp_path / f"{table}.csv").read_text("utf-8").splitlines()) > 2


def test_a_control_result_steps_on(tmp_path):
    (session,) = swinglab.control_sessions(RESULTS / "control.nc")
    assert (session.operating.coupling, session.protocol.gain) == (300, 3)
    assert session.steps[0].profile.unlocked_count == 3
    session.solver = swinglab.Solver("batch")
    step = session.step("a")
    assert (step.controlled, step.profile.unlocked_count) == (("b", "a"), 1)
    documented = {
        step: "protocol state peak_power_mw energy_mwh",
        step.profile: "mean_frequency deviation_hz cluster unlocked solitary synchronized",
        step.spectrum: "exponents errors verdict vector duration",
        step.traces: "times nodes frequency",
    }
    for part, names in documented.items():
        assert [name for name in names.split() if not hasattr(part, name)] == []
    swinglab.save(swinglab.control_dataset(session), tmp_path / "on.nc")
    (again,) = swinglab.control_sessions(tmp_path / "on.nc")
    assert again.undo().controlled == ("b",)


def test_a_native_grid_opens():
    grid = swinglab.load_grid(STORED / "town")
    assert (grid.name, grid.size, len(grid.lines)) == ("town", 11, 15)
    assert grid.power_mw[grid.indices(["a", "b", "c"])].tolist() == [210, -190, 170]
    assert np.all(grid.damping == 0.8)


def test_a_scenario_runs_as_written(today):
    sessions = swinglab.control_sessions(today[0] / "comparison.nc")
    assert [session.strategy for session in sessions] == ["frequency", "random"]
    for session in sessions:
        assert (session.operating.coupling, session.protocol.gain) == (300, 3)
    assert sorted(sessions[0].current.controlled) == ["a", "b", "c"]


def test_the_apps_preferences_are_read(tmp_path, monkeypatch):
    shutil.copy(STORED / "app.json", tmp_path)
    monkeypatch.setenv("SWINGLAB_CONFIG", str(tmp_path))
    preferences = Preferences()
    assert (preferences.theme, preferences.recent) == ("dark", ["/grids/cure.nc", "/grids/town"])
