"""The search for a state like the paper's Italian one."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import swinglab
from swinglab.analysis.lyapunov import LyapunovSettings
from swinglab.analysis.profile import Profile
from swinglab.analysis.sweep import SweepPoint
from swinglab.paper import italy, programme, surveys
from swinglab.paper.archive import Archive
from swinglab.support.checkpoint import NO_CHECKPOINT

SOLVER = swinglab.Solver("batch", workers=1)
GRID = replace(swinglab.load_grid("synthetic:30"), name="italy")


def scenario(name):
    return programme.scenario_for(name, quick=True, seed=4, seeds=None)


def profile(clusters, solitary):
    sizes = [100, *clusters, *[1] * solitary]
    return Profile(np.zeros(sum(sizes)), 0.0, np.repeat(np.arange(len(sizes)), sizes))


@pytest.mark.parametrize(
    ("clusters", "solitary", "distance"),
    [((8, 5), 7, 0), ((), 20, 26), ((20,), 0, 24), ((5, 5, 2), 6, 6)],
)
def test_the_distance_counts_nodes(clusters, solitary, distance):
    assert italy.distance(profile(clusters, solitary)) == distance


@pytest.mark.parametrize(
    ("chaotic", "chosen"), [({1, 2, 3}, (5, 2, True)), ({1, 3}, (5, 3, True)), ((), (5, 2, False))]
)
def test_the_nearest_chaotic_state_wins(monkeypatch, chaotic, chosen):
    far, same, near = (
        SweepPoint(coupling, None, profile(clusters, 7))
        for coupling, clusters in ((1, (3,)), (2, (8, 5)), (3, (8, 4)))
    )
    monkeypatch.setattr(italy, "SEEDS", 3)
    monkeypatch.setattr(italy, "over_seeds", lambda *_: [[far], [same, near], []])
    monkeypatch.setattr(
        italy,
        "measure_spectrum",
        lambda _, k, *__: SimpleNamespace(verdict="chaotic" if k in chaotic else "regular"),
    )
    state = italy.find_state(scenario("italy-sweep"), GRID, SOLVER, NO_CHECKPOINT)
    assert (state.seed, state.coupling, state.chaotic) == chosen
    assert "seeds 4 to 6" in state.describe()
    assert "have 3 states" in state.describe()


def test_the_studies_start_from_the_very_state_that_was_found(monkeypatch, tmp_path):
    monkeypatch.setattr(italy, "SEEDS", 2)
    monkeypatch.setattr(italy, "FEWEST", 1)
    monkeypatch.setattr("swinglab.cure.operating.CHAOS_TEST", LyapunovSettings(duration=10))
    archive = Archive(tmp_path, {}, resume=False, overwrite=False)
    sweep = scenario("italy-sweep").changed(sweep={"lyapunov": False})
    state = surveys.italian_state(archive, sweep, GRID, SOLVER)
    control = scenario("italy-strategies").changed(control={"max_nodes": 0})
    for study in (sweep, control):
        archive.obtain(programme.leading_to(state, study), GRID, SOLVER)

    candidates = archive._record.part("italy-search").load(str(state.seed - 4))
    (found,) = (point for point in candidates if point.coupling == state.coupling)
    result = archive.results["italy-strategies"]
    np.testing.assert_array_equal(result["initial_phase"], found.state.phase)
    assert state.coupling > result.attrs["critical_coupling_mw"]
    monkeypatch.setattr(surveys, "find_state", lambda *_: pytest.fail("searched again"))
    assert surveys.italian_state(archive, sweep, GRID, SOLVER) == state


def test_a_folder_from_before_the_search_keeps_its_sweep(tmp_path):
    archive = Archive(tmp_path, {}, resume=False, overwrite=False)
    sweep = scenario("italy-sweep").changed(sweep={"lyapunov": False, "maximum_kc": 0.2})
    archive.obtain(sweep, GRID, SOLVER)
    assert surveys.italian_state(archive, sweep, GRID, SOLVER) is None
    assert (tmp_path / "italy-sweep.nc").exists()


def test_a_map_from_before_the_search_gives_way_to_that_of_the_chosen_seed(monkeypatch, tmp_path):
    state = italy.ItalianState(9, 400.0, (4, 23), 1, 1, True)
    monkeypatch.setattr(surveys, "find_state", lambda *_: state)
    archive = Archive(tmp_path, {}, resume=False, overwrite=False)
    archive.obtain(scenario("italy-map"), GRID, SOLVER)
    assert surveys.italian_state(archive, scenario("italy-sweep"), GRID, SOLVER) == state
    archive.obtain(programme.leading_to(state, scenario("italy-map")), GRID, SOLVER)
    assert archive.results["italy-map"].attrs["seed"] == 9
