"""What a field shows is what a run uses."""

import numpy as np
import pytest
from PySide6.QtCore import Qt

import swinglab
from swinglab.settings.kinds import Number
from swinglab.settings.setting import Setting
from swinglab.support.errors import InputError
from swinglab_gui.model.form import parse
from swinglab_gui.views.fields import Typed


def field_in(unit):
    return Setting("x", "X", Number(), "", unit=unit)


@pytest.mark.parametrize(
    ("unit", "text", "value"),
    [
        ("MW", "1200 MW", 1200),
        ("MW", "1 200,5mw", 1200.5),
        ("s", "1e3s", 1000),
        ("1/s", "0.5 1/s", 0.5),
        ("1/s", "0.51/s", 0.51),
        ("kg m²", "4e4 kg m^2", 4e4),
        ("rad/s", "−3 rad/s", -3),
        ("rad/s", "− 3", -3),
        ("MW", "1\u202f200\u202f000", 1.2e6),
    ],
)
def test_a_field_takes_its_own_unit(unit, text, value):
    assert parse(field_in(unit), text) == value


@pytest.mark.parametrize(
    ("unit", "text"),
    [
        ("MW", "1.2 GW"),
        ("MW", "MW"),
        ("s", "50 ms"),
        ("pu", "9 MW"),
        ("rad/s", "3 Hz"),
        ("", "3 s"),
    ],
)
def test_a_field_refuses_any_other_unit(unit, text):
    with pytest.raises(InputError, match=f"X cannot be '{text}'"):
        parse(field_in(unit), text)


@pytest.mark.parametrize("text", ["1 2", "1, 2", "4 0.5", "1 2000", "1.200,5", "1,200"])
def test_a_field_makes_no_number_of_two(text):
    with pytest.raises(InputError, match=f"'{text}'"):
        parse(field_in("s"), text)


def half_type(user, widget, text):
    widget.selectAll()
    user.qtbot.keyClicks(widget, text)


def test_a_half_typed_value_counts_for_a_button_and_for_the_map(operator):
    half_type(operator, operator.field("gain"), "2.5")
    operator.click_at(operator.page.map, *operator.position("1"))
    assert operator.bench.control.shown.protocol.gain == 2.5
    operator.go("disturb")
    operator.type(target=1)
    half_type(operator, operator.field("coupling"), "1200 MW")
    operator.press("Disturb")
    assert operator.bench.disturb.coupling == 1200


def test_a_bad_value_in_any_field_stays_marked_and_blocks_the_run(operator):
    bench, tried = operator.bench, 0
    bench.disturb.form.set(target=("1",), control=("1",))
    bench.basin.form.set(control=True)
    for name, page_model in bench.page_models.items():
        operator.go(name)
        runner = bench.sweep if page_model is bench.setup else page_model
        for widget in operator.page.findChildren(Typed):
            if widget.isVisible() and isinstance(widget._field.kind, Number):
                before, job = widget.text(), runner.job
                half_type(operator, widget, "many")
                runner.run()
                bench.context.show(name)
                assert runner.job is job and "'many'" in bench.context.message.text
                widget.refresh()
                assert widget.text() == "many" and widget.property("refused")
                half_type(operator, widget, before or " ")
                operator.qtbot.keyClick(widget, Qt.Key.Key_Return)
                assert runner.ready() and not widget.property("refused")
                tried += 1
    assert tried > 50


def test_a_bad_value_blocks_a_step_and_a_hidden_one_does_not(operator):
    operator.type(delay="4 ms")
    operator.press("Step")
    operator.click_at(operator.page.map, *operator.position("1"))
    assert operator.bench.control.shown.controlled == () and "Delay" in operator.message
    operator.go("disturb")
    operator.type(kick_frequency="x")
    operator.right_click(["1"], "Step its power for 1 s")
    assert operator.bench.disturb.result


def test_a_value_that_the_grid_rules_out_stays_too(user):
    user.type(loss_angle=2, seed=5)
    assert user.field("loss_angle").text() == "2" and user.field("loss_angle").property("refused")
    user.press("Find an operating point")
    assert user.bench.control.job is None and "loss angle is 2" in user.message


def test_a_file_that_an_option_may_mend_is_marked_and_blocks_runs(user, tmp_path):
    (tmp_path / "parts.csv").write_text("from,to\na,b\nb,c\nd,e\n")
    user.open(tmp_path / "parts.csv")
    assert user.page.grids.currentText() == "parts.csv" and user.page.grids.property("refused")
    user.press("Run a sweep")
    assert user.bench.sweep.job is None and "parts.csv was refused" in user.message
    user.go("setup")
    assert user.page.stale.isVisible()
    user.choose(user.page.grids, "synthetic:30")
    assert user.bench.sweep.ready() and not user.page.grids.property("refused")

    (tmp_path / "empty.dyr").write_text("no machines")
    user.open(tmp_path / "empty.dyr")
    assert user.message and user.page.machines.currentText() == "None"


def test_the_gain_stays_automatic_across_runs_files_and_models(operator):
    control = operator.bench.control
    operator.press("Step")
    operator.type(gain=2)
    operator.press("Step")
    assert operator.field("gain").text() == "2"
    operator.page.runs.setCurrentRow(0)
    operator.wait()
    assert (control.form["gain"], operator.field("gain").placeholderText()) == (None, "auto: 1")
    operator.go("setup")
    operator.choose("model", "machine")
    operator.go("screen")
    assert operator.field("gain").placeholderText() == "auto: 1.3"


def test_automatic_shows_what_the_run_uses_and_survives_its_file(user, launch, tmp_path):
    user.type(damping=0.5)
    assert user.field("inertia").placeholderText() == "auto: 40000"
    user.go("basin")
    user.type(samples=2, nodes=1)
    user.press("Kick the nodes")
    facts = user.save(tmp_path / "basin.nc").attrs
    facts["coupling"] = facts["coupling_mw"]
    later = launch(tmp_path / "basin.nc")
    for name in ("coupling", "max_frequency", "frequency_limit", "settle", "average"):
        assert later.field(name).text() == ""
        shown = float(later.field(name).placeholderText().removeprefix("auto: "))
        assert shown == pytest.approx(facts[name], rel=5e-3)
    assert not later.page.stale.isVisible()


def test_pages_say_when_their_coupling_is_not_that_of_control(operator):
    operator.go("disturb")
    operator.type(target=1, duration=1)
    operator.press("Disturb")
    assert "not Control's 400 MW" in operator.page.detail.words
    (link,) = [link for form in operator.page.forms for link in form.suggestions.values()]
    operator.click(link)
    operator.press("Disturb")
    assert operator.bench.disturb.coupling == 400
    assert "Control" not in operator.page.detail.words and not link.isVisible()


def test_nothing_of_one_grid_passes_for_the_next(operator):
    bench, context = operator.bench, operator.bench.context
    old = context.scene.grid
    context.select("3")
    bench.disturb.form.set(target=("3",), control=("4",))
    bench.basin.form.set(nodes=("3",))
    operator.go("setup")
    operator.type(seed=5)
    assert (context.selected, bench.basin.form["nodes"]) == ("3", ("3",))

    operator.open("synthetic:20")
    context.tell("A late word from a job on the last grid.", grid=old)
    assert context.selected is context.message is None
    assert bench.disturb.form["target"] == bench.disturb.form["control"] == ()
    assert bench.basin.form["nodes"] == ()

    operator.go("tune")
    bench.tune.form.set(gain_count=1, delay_count=1, settle=20.0, average=10.0)
    operator.press("Map gain and delay")
    assert f"of {old.name}, and the set-up has another grid" in bench.tune.staleness()[0]
    context.select("3")
    operator.go("setup")
    assert context.selected is None


def test_no_two_operating_points_read_alike(operator):
    control = operator.bench.control
    control.start_form.load({"coupling": 400.0})
    for _ in range(2):
        operator.click(operator.page.finder)
    name = f"{control.scene.grid.name}, kuramoto, 400 MW"
    listed = [operator.page.cases.itemText(row) for row in range(operator.page.cases.count())]
    assert len(set(listed)) == len(listed) > 1 and all(x.startswith(name) for x in listed)


def test_an_unfinished_study_says_so_also_from_its_file(launch, tmp_path):
    def stop_early(study, *source, **settings):
        def keep(partial):
            swinglab.save(partial, tmp_path / f"{study.__name__}.nc")
            raise InterruptedError

        with pytest.raises(InterruptedError):
            study(*source, on_partial=keep, solver=swinglab.Solver("batch", workers=1), **settings)
        user.open(tmp_path / f"{study.__name__}.nc")
        assert user.page.buttons[-1].text() == "Go on"
        assert "Stopped after" in user.bench.page_model.caption()
        return user.page.headline.words

    user, grid = launch(), "synthetic:30"
    assert stop_early(swinglab.basin, grid, samples=2) == "Stopped after 3 of 30 nodes"
    stopped = user.bench.basin.study
    stopped.revision, stopped.seconds = 1, 600.0  # as if it were unsaved, and had taken long
    user.press("Go on")
    assert not user.questions and user.bench.basin.study.seconds > 600
    assert np.isfinite(user.bench.basin.result["stability"]).all()
    assert "Stopped" not in user.page.headline.words

    assert stop_early(swinglab.screen, grid).startswith("Stopped after")
    untried = (user.bench.screen.result["outcome"] == "").sum()
    assert {s.name: len(s.lines) for s in user.page.map.picture.strokes}["not tried"] == untried

    words = stop_early(swinglab.tune, grid, coupling=400, gains=[0.001, 1], delays=[1, 4])
    assert words == "Stopped after 1 of 4 settings: 0 of those cure the grid"
    for card in user.page.charts[1:]:
        assert card.picture.blank == "not tried"
        assert {m.name: m.nodes.tolist() for m in card.picture.marks} == {"no cure": [0]}
