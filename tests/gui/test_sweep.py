import re

import numpy as np
import pytest

from swinglab.studies.sweep.report import summary


@pytest.fixture
def sweeper(user):
    user.go("sweep")
    critical = user.bench.context.scene.critical.coupling_mw
    user.type(maximum=round(1.8 * critical), step=round(0.3 * critical))
    user.type(growth=0.25, transient=50, average=20, lyapunov_duration=100)
    user.press("Run the sweep")
    return user


def assert_drawn(user, result):
    deviations, exponents = (card.picture.series for card in user.page.charts[:2])
    for number, direction in enumerate(("up", "down")):
        branch = result.sel(direction=direction)
        np.testing.assert_array_equal(deviations[number].x, result["coupling_mw"])
        np.testing.assert_array_equal(deviations[number].y, branch["deviation_hz"])
        np.testing.assert_array_equal(exponents[number].y, branch["exponents"][:, 0])
        np.testing.assert_array_equal(exponents[number].errors, branch["errors"][:, 0])
    assert user.page.charts[0].picture.rules[0].x == result.attrs["critical_coupling_mw"]


def test_a_sweep_equals_the_command_line_and_opens_its_files(sweeper, launch, tmp_path):
    assert_drawn(sweeper, sweeper.repeat())
    assert sweeper.page.headline.words == "Never locks, up to 294 MW"
    assert_drawn(sweeper, sweeper.save(tmp_path / "loop.nc"))
    later = launch(tmp_path / "repeated.nc")
    assert later.bench.sweep.form.values == sweeper.bench.sweep.form.values
    assert_drawn(later, later.repeat("again.nc"))


def test_a_clicked_point_becomes_the_operating_point(sweeper, tmp_path):
    point = sweeper.bench.sweep.document.branch("up")[4]
    assert not point.profile.synchronized
    sweeper.click_at(sweeper.page.charts[0], point.coupling, point.profile.deviation_hz)
    np.testing.assert_array_equal(
        sweeper.page.map.picture.layer.values, point.profile.mean_frequency
    )
    assert "now the operating point" in sweeper.page.detail.words
    sweeper.press("Cure this state")
    control = sweeper.bench.control
    assert control.shown.controlled
    assert control.case.operating.state is point.state

    # No command leads to this state from the bare grid, so copying saves it first.
    sweeper.will_answer("yes")
    sweeper.will_name(tmp_path / "start.nc")
    repeated = sweeper.repeat()
    assert sweeper.words[1] == str(tmp_path / "start.nc")
    assert repeated["deviation_hz"][-1] == control.shown.profile.deviation_hz

    sweeper.open("synthetic:20")
    sweeper.go("sweep")
    assert "operating point" not in sweeper.page.detail.words


def test_a_cancelled_sweep_keeps_its_points_and_gets_no_late_ones(user, tmp_path):
    user.go("sweep")
    user.type(maximum=1000, step=0.1, lyapunov_duration=100)
    user.press("Run the sweep", wait=False)
    user.until(
        lambda: user.bench.sweep.document and len(user.bench.sweep.document.points["up"]) > 2
    )
    user.click(user.window.status.cancel)
    count = len(user.bench.sweep.document.points["up"])
    user.qtbot.wait(300)
    assert user.page.headline.words.startswith(f"Stopped after {count} points: not locked up to")
    assert user.save(tmp_path / "part.nc").sizes["coupling_mw"] == count


def test_the_headline_says_where_it_locks_and_unlocks(user, tmp_path):
    user.go("sweep")
    user.bench.sweep.form.set(step=100.0, transient=50.0, average=20.0, lyapunov=False)
    user.press("Run the sweep")
    printed = "\n".join(summary(user.save(tmp_path / "loop.nc")))
    up, down = re.findall(r"synchronised from (\d+ MW)", printed)
    assert up != down
    assert user.page.headline.words == f"Locks at {up} going up, unlocks below {down} coming down"
