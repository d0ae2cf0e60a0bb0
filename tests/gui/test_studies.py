import numpy as np
import pytest
from PySide6.QtCore import Qt

import swinglab
from swinglab.grids.topology import dead_ends


def assert_same(result, other, *names):
    for name in names:
        np.testing.assert_array_equal(result[name], other[name], err_msg=name)


def assert_round_trip(user, launch, path, *names):
    """The command repeats the page, and so does that of the page once saved and reopened."""
    result = user.bench.page_model.result
    assert_same(result, user.repeat(), *names)
    user.save(path)
    later = launch(path)
    assert later.bench.context.page == user.bench.context.page
    assert later.page.headline.words == user.page.headline.words
    assert not later.page.stale.isVisible()
    assert_same(result, later.repeat(), *names)
    return later


def heaviest_dead_end(user):
    system = user.bench.context.scene.system
    return system.grid.ids[np.argmax(np.abs(system.power_mw) * dead_ends(system.grid))]


def test_kick_a_node_watch_it_and_cure_it(user, launch, tmp_path):
    node = heaviest_dead_end(user)
    user.right_click([node], "Kick it")
    result, page = user.bench.disturb.result, user.page
    assert page.headline.words == "The grid stays out of step: 1 node unlocked"
    user.qtbot.keyClick(page.slider, Qt.Key.Key_End)
    user.wait()
    np.testing.assert_array_equal(page.map.picture.layer.values, result["frequency"][-1])
    assert "has slipped" in page.map.picture.states(user.bench.context.scene.grid.index(node))

    later = assert_round_trip(user, launch, tmp_path / "kick.nc", "frequency")
    later.press("Cure it")
    assert later.page.headline.words.startswith("Synchronised by controlling 1 node;")
    assert later.bench.control.shown.controlled == (node,)
    assert not later.page.stale.isVisible()


@pytest.mark.parametrize("entry", ["Step its power for 1 s", "Step its power permanently"])
def test_power_steps_repeat_on_the_command_line(user, entry):
    user.right_click([heaviest_dead_end(user)], entry)
    assert_same(user.bench.disturb.result, user.repeat(), "frequency")


def test_an_islanding_trip_offers_no_cure_and_still_opens(user, launch, tmp_path):
    grid = user.bench.context.scene.grid
    node = grid.index(heaviest_dead_end(user))
    (line,) = grid.lines[(grid.lines == node).any(axis=1)]
    user.right_click([grid.ids[node]], f"to {grid.ids[line.sum() - node]}")
    assert user.page.headline.words == "1 node cut off"
    assert [b.isEnabled() for b in user.page.buttons if b.text() == "Cure it"] == [False]
    assert_same(user.bench.disturb.result, user.repeat(), "frequency")

    later = launch(tmp_path / "repeated.nc")
    assert later.page.headline.words == "1 node cut off"
    later.click(later.window.copier)
    assert "intact grid" in later.message


def test_a_right_click_on_a_line_trips_it(user):
    scene = user.bench.context.scene
    lengths = np.hypot(*np.diff(scene.positions[scene.grid.lines], axis=1)[:, 0].T)
    ends = scene.grid.ids_at(scene.grid.lines[lengths.argmax()])
    user.right_click(ends, "Trip it for 1 s")
    assert user.bench.disturb.result.attrs["disturbance"] == "line {}–{} open for 1 s".format(*ends)
    assert_same(user.bench.disturb.result, user.repeat(), "frequency")


def test_screening_ranks_the_lines_and_plays_a_trip(user, launch, tmp_path):
    user.go("screen")
    user.type(reclose=0.5)
    user.press("Screen all lines")
    result, table = user.bench.screen.result, user.page.lines
    assert sum(int(value.words) for value, _ in user.page.figures.labels) == len(result["rank"])
    assert_round_trip(user, launch, tmp_path / "trips.nc", "outcome", "rank", "peak_frequency")

    table.selectRow(0)
    worst = user.bench.screen.chosen
    assert result["rank"][worst] == 1
    user.press("Watch this trip")
    assert_same(user.bench.disturb.result, {"unlocked": result["unlocked"][worst]}, "unlocked")


def test_a_reopened_map_runs_again_on_its_own_irregular_axes(operating_file, launch, tmp_path):
    gains, delays = [0.5, 1.0, 3.0], [1.0, 2.0]
    protocol = swinglab.Protocol(duration=10.0, settle=10.0, average=10.0)
    settings = {"gains": gains, "delays": delays, "protocol": protocol, "solver": "batch"}
    saved = swinglab.tune(operating_file, output="tune.nc", **settings)
    user = launch(tmp_path / "tune.nc")
    page, opened = user.bench.tune, user.bench.tune.result
    assert [user.field(key).text() for key in ("gains", "delays")] == ["0.5, 1, 3", ""]
    assert [user.field(key).isVisible() for key in ("first_gain", "first_delay")] == [False, True]

    user.press("Map gain and delay")
    assert page.result is not opened
    assert_same(saved, page.result, "gain", "delay", "outcome", "energy_mwh")
    assert {"0.5,1,3", "1:2:2"} <= set(page.options(page.study))

    for typed in ("1, x", "1,5, 2,5"):
        user.type(gains=typed)
        assert f"cannot be '{typed}'" in user.message
    page.form.type("gains", "", "")
    assert page.arguments(page.scene, page.form.values)["gains"] == [0.5, 1.225, 3.0]


def test_tuning_recommends_a_setting_that_cures(finder, launch, tmp_path):
    finder.press("Run to the end")
    cure = finder.bench.control.shown.controlled
    finder.go("tune")
    finder.type(gain_count=4, delay_count=3, settle=40, average=20)
    finder.press("Map gain and delay")
    result = finder.bench.tune.result
    assert set(result["node"][result["controlled"]]) == set(cure)
    later = assert_round_trip(finder, launch, tmp_path / "map.nc", "outcome", "energy_mwh")
    later.click_at(later.page.charts[0], 2, 0)
    assert "g = 0.1, τ = 16 s" in later.page.detail.words

    control = finder.bench.control
    spare = next(node for node in control.scene.grid.ids if node not in cure)
    control.control(spare)
    finder.wait()
    assert "other nodes" in finder.bench.tune.staleness()[0]
    control.back()
    finder.press("Use this setting")
    finder.click(finder.page.renew)
    step = finder.bench.control.shown
    assert step.protocol.gain == result.attrs["recommended_gain"]
    assert step.protocol.delay == result.attrs["recommended_delay"]
    assert step.profile.synchronized


def test_basins_colour_the_map(user, launch, tmp_path):
    node = heaviest_dead_end(user)
    user.go("basin")
    user.type(samples=8, settle=45, nodes=f"{node}, 1")
    user.click(user.field("control"))
    user.press("Kick the nodes")
    result = user.bench.basin.result
    assert np.isfinite(result["stability"]).sum() == 2
    np.testing.assert_array_equal(user.page.map.picture.layer.values, result["stability"])
    user.choose(user.page.map.layers, "Stability with control")
    np.testing.assert_array_equal(
        user.page.map.picture.layer.values, result["controlled_stability"]
    )
    names = ("stability", "survivability", "controlled_stability")
    assert_round_trip(user, launch, tmp_path / "basins.nc", *names)


def test_the_basins_of_many_grids_are_refused_with_the_way_to_see_them(launch, tmp_path):
    user = launch()
    swinglab.basin_over_grids("synthetic:8", 2, samples=1, output="many.nc")
    scene = user.bench.context.scene
    user.open(tmp_path / "many.nc")
    assert "basins of 2 grids" in user.message and "run: swinglab plot " in user.message
    assert user.bench.context.scene is scene
