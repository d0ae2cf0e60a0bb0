import json

import numpy as np
import pytest
from PySide6.QtCore import Qt

import swinglab
from swinglab.cli.main import run
from swinglab_gui.jobs.scene import scene_of


def assert_on_screen(user, result, step=-1):
    """The step on show equals one of a result, in every digit."""
    shown, row = user.bench.control.shown, result.isel(step=step)
    assert row["controlled_count"] == len(shown.controlled)
    assert row["deviation_hz"] == shown.profile.deviation_hz
    assert row["peak_power_mw"] == shown.peak_power_mw
    layers = {layer.name: layer.values for layer in user.page.map.picture.layers}
    np.testing.assert_array_equal(layers["Mean frequency"], row["mean_frequency"])
    np.testing.assert_array_equal(layers["Lyapunov vector"], row["vector"])
    np.testing.assert_array_equal(user.page.charts[3].picture.series[-1].y, row["exponents"])


def a_locked_node(user):
    control = user.bench.control
    locked = np.flatnonzero(~control.shown.profile.unlocked)
    return next(n for n in control.scene.grid.ids_at(locked) if n not in control.shown.controlled)


def test_two_clicks_synchronise_the_grid_with_the_numbers_of_the_command_line(user):
    user.bench.control.start_form.load({"unlocked": 2})
    user.press("Find an operating point")
    assert "unlocked" in user.page.headline.words
    user.press("Run to the end")
    count = len(user.bench.control.shown.controlled)
    assert not user.page.buttons[-1].isEnabled()

    protocol = swinglab.Protocol(exponents=3, time_cap=100, settle=40, average=20)
    expected = swinglab.control("synthetic:30", unlocked=2, protocol=protocol, solver="batch")
    assert_on_screen(user, expected)
    regular = f"regular from N_c = {expected['stabilized_at'].item():.0f}"
    assert user.page.headline.words == f"Synchronised by controlling {count} nodes; {regular}"
    np.testing.assert_array_equal(user.page.charts[4].picture.series[0].y, expected["deviation_hz"])
    assert_on_screen(user, user.repeat())


def test_the_default_cure_has_the_nodes_of_the_command_line(launch, capsys):
    """With no setting touched, although the app measures more exponents than the command."""
    user = launch("synthetic:20")
    user.press("Find an operating point")
    user.press("Run to the end", wait=False)
    assert run(["control", "synthetic:20", "--json"]) == 0
    user.wait()
    answer, control = json.loads(capsys.readouterr().out), user.bench.control
    assert control.shown.profile.synchronized and len(control.shown.controlled) > 1
    assert list(control.shown.controlled) == answer["steps"][-1]["controlled"]
    assert control.coupling == answer["coupling_mw"]


def test_the_app_opens_with_the_defaults_of_the_command_line(launch):
    bench = launch(None).bench
    assert bench.context.scene.key == scene_of(swinglab.build_system("germany")).key
    assert bench.context.solver == swinglab.Solver()
    for form in (bench.control.form, bench.control.start_form):
        assert form.values == form.defaults


def test_an_edited_result_shows_steps_that_were_computed_again(operator, launch, tmp_path):
    operator.press("Step")
    edited = operator.save(tmp_path / "cure.nc")
    edited["damping"].values[:] = 1.1
    swinglab.save(edited, tmp_path / "edited.nc")
    later = launch(tmp_path / "edited.nc")
    assert "computed again" in later.message
    expected = swinglab.control_dataset(*swinglab.control_sessions(edited))
    assert expected["peak_power_mw"][1] != edited["peak_power_mw"][1]
    assert_on_screen(later, expected)


def test_back_the_slider_and_a_click_on_the_map(operator):
    control, page = operator.bench.control, operator.page
    operator.press("Step")
    operator.press("Step")
    first, second = control.shown.controlled
    previous, this = page.charts[3].picture.series
    assert previous.faint and not this.faint
    np.testing.assert_array_equal(previous.y, control.current.steps[1].spectrum.exponents)

    operator.qtbot.keyClick(page.slider, Qt.Key.Key_Left)
    operator.wait()
    assert control.shown.controlled == (first,)
    assert_on_screen(operator, operator.repeat())
    node = a_locked_node(operator)
    operator.click_at(page.map, *operator.position(node))
    assert [run.controlled for run in control.case.runs] == [(first, second), (first, node)]
    assert "1 by hand" in page.runs.item(1).text()
    assert_on_screen(operator, operator.repeat())

    operator.press("Back")
    assert control.current.controlled == (first,)
    operator.press("Reset")
    assert [run.controlled for run in control.case.runs] == [(first, second), ()]


def test_strategies_overlay_and_survive_saving(operator, launch, tmp_path):
    operator.press("Step")
    operator.click_at(operator.page.map, *operator.position(a_locked_node(operator)))
    operator.choose("strategy", "Frequency")
    operator.press("Step")
    names = ["Lyapunov vector, 1 by hand", "Frequency"]
    assert [series.legend for series in operator.page.charts[4].picture.series[:2]] == names
    assert operator.window.isWindowModified()
    saved = operator.save(tmp_path / "runs.nc")
    assert not operator.window.isWindowModified()
    assert saved["strategy"].values.tolist() == ["lyapunov", "frequency"]

    later = launch(tmp_path / "runs.nc")
    assert [series.legend for series in later.page.charts[4].picture.series[:2]] == names
    assert not later.page.stale.isVisible()
    assert_on_screen(later, saved)
    for user in (operator, later):
        user.press("Step")
    assert_on_screen(later, operator.repeat())
    assert_on_screen(later, later.repeat())
    assert later.words[1] == str(tmp_path / "runs.nc")
    assert later.bench.context.preferences.recent[0] == str(tmp_path / "runs.nc")


def test_a_changed_setting_marks_the_run_stale_and_keeps_it(operator):
    control, page = operator.bench.control, operator.page
    operator.press("Step")
    uncapped = control.shown
    operator.type(cap_mw=5, gain="2,5")
    assert page.stale.isVisible()
    assert control.shown is uncapped
    operator.click(page.renew)
    assert not page.stale.isVisible()
    assert control.shown.controlled == uncapped.controlled
    assert control.shown.peak_power_mw == pytest.approx(5)
    assert control.case.runs[0].steps[-1] is uncapped
    assert "g = 2.5" in page.runs.item(1).text()
    assert_on_screen(operator, operator.repeat())

    operator.go("setup")
    operator.type(seed=5)
    operator.go("control")
    assert page.stale.isVisible()
    operator.go("setup")
    operator.type(seed=4)
    operator.go("control")
    assert not page.stale.isVisible()


@pytest.mark.parametrize("strategy", ["Lyapunov vector", "Search"])
def test_the_command_repeats_a_run_on_the_automatic_engine(finder, strategy):
    finder.go("setup")
    finder.choose("engine", "auto")
    finder.type(workers=1)
    finder.go("control")
    finder.choose("strategy", strategy)
    finder.press("Step")
    assert_on_screen(finder, finder.repeat())
    assert finder.words[1] == "synthetic:30"


def test_traces_come_first_and_cancel_drops_the_step(operator):
    control = operator.bench.control
    operator.type(time_cap=1e7, resolution=1e-5)
    operator.press("Step", wait=False)
    operator.until(lambda: control.current.pending and control.current.pending.spectrum)
    assert control.busy
    assert len(control.shown.traces.times) > 1000
    operator.until(operator.window.status.cancel.isVisible)
    operator.click(operator.window.status.cancel)
    operator.qtbot.wait(200)
    assert control.current.steps == []

    operator.type(time_cap=100, resolution=0.005)
    operator.press("Step")
    assert len(control.shown.controlled) == 1


def test_below_the_critical_coupling_it_names_the_bottleneck(user):
    user.go("control")
    user.type(coupling=10)
    user.press("Find an operating point")
    assert user.bench.context.scene.critical.describe() in user.message
    assert "--" not in user.message


def test_one_selection_for_table_map_and_plots(operator):
    control, table = operator.bench.control, operator.window.table
    operator.click(operator.window.table_switch)
    titles = [column.title for column in table.rows.columns]
    table.sortByColumn(titles.index("⟨ω⟩ (rad/s)"), Qt.SortOrder.DescendingOrder)
    operator.qtbot.mouseClick(
        table.viewport(),
        Qt.MouseButton.LeftButton,
        pos=table.visualRect(table.rows.index(0, 0)).center(),
    )
    operator.wait()
    frequencies = control.shown.profile.mean_frequency
    assert operator.page.map.picture.selected == frequencies.argmax()
    assert operator.page.charts[0].picture.series[-1].y == frequencies.max()

    operator.click_at(operator.page.charts[0], frequencies.argmin() + 1, frequencies.min())
    assert table.selectedIndexes()[0].data() == control.scene.grid.ids[frequencies.argmin()]
    assert control.shown.controlled == ()
