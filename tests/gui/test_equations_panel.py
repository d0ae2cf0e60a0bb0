import pytest

import swinglab
from swinglab_gui.jobs.equations import check_equations

KURAMOTO = swinglab.Model.load("kuramoto")
MODEL = '''format_version = 1
description = "x = 1"
amplitude = "voltage"

[parameters]
slowness = 2.0  # frequency = 3

[variables]
voltage = 1.0

[rates]
frequency = """response * (power - p_out)
    - damping * frequency"""
voltage = "(1 - voltage) / slowness"
'''
CONTROLLER = 'format_version = 1\ncontrol = "-gain * past(frequency, lag)"\n[parameters]\nlag = 1\n'


@pytest.mark.parametrize(
    ("text", "right", "wrong", "line"),
    [
        (MODEL, "format_version = 1", "format_version = 2", 1),
        (MODEL, "format_version = 1", "", 1),
        (MODEL, '"x = 1"', "3", 2),
        (MODEL, '= "voltage"', '= "p_out"', 3),
        (MODEL, "amplitude", "amplitud", 3),
        (MODEL, "[parameters]", "[parameter]", 5),
        (MODEL, "2.0", "2,0", 6),
        (MODEL, "2.0", '"two"', 6),
        (MODEL, "slowness = ", "power = ", 6),
        (MODEL, "voltage = 1.0", "voltage = inf", 9),
        (MODEL, "voltage = 1.0", "voltage = 1.0\nflux = 0", 10),
        (MODEL, "(power - p_out)", "(power - p_out", 12),
        (MODEL, "damping *", "dampin *", 13),
        (MODEL, "damping *", "damping ^", 13),
        (MODEL, "/ slowness", "/ slow", 14),
        (MODEL, 'voltage = "(', 'volts = "(', 14),
        (MODEL, 'slowness"', "slowness", 14),
        (CONTROLLER, "past(frequency", "past(voltage", 2),
        (CONTROLLER, "-gain", "p_out", 2),
        (CONTROLLER, "lag = 1", "lag = true", 4),
    ],
)
def test_an_error_is_found_at_its_line(text, right, wrong, line):
    role = "model" if text is MODEL else "controller"
    assert check_equations(None, role, text, "a.toml", KURAMOTO).equations
    verdict = check_equations(None, role, text.replace(right, wrong), "a.toml", KURAMOTO)
    assert (verdict.equations, verdict.line) == (None, line), verdict.problem


def rewrite(user, view, right, wrong):
    view.code.setPlainText(view.code.toPlainText().replace(right, wrong))
    user.until(lambda: view._editor.verdict and view.status.words == view._editor.status())


def test_a_copy_is_edited_marked_used_and_kept(user, launch, tmp_path):
    user.choose("model", "Show or edit…")
    model, controller = user.window.commands.equations.views.values()
    assert model.code.toPlainText() == KURAMOTO.text
    assert controller.code.toPlainText() == swinglab.Controller.load("pyragas").text
    rewrite(user, model, "- damping *", "- 2 * dampin *")
    assert "dampin " in model.code.toPlainText().split("\n")[model.code.marked - 1]
    assert "Did you mean 'damping'" in model.status.words and not model.buttons[-1].isEnabled()

    rewrite(user, model, "dampin ", "damping ")
    assert model.code.marked is None and user.bench.context.scene.system.model == "kuramoto"
    user.click(model.buttons[-1])
    user.until(lambda: user.bench.context.scene.system.model == "kuramoto-edit1.toml")
    assert "2 * damping" in user.bench.context.scene.system.equations.text
    user.choose("model", "kuramoto")
    user.until(lambda: model.code.toPlainText() == KURAMOTO.text)

    user.go("basin")
    rewrite(user, controller, "-gain", "-3 * gain")
    user.click(controller.buttons[-1])
    user.until(lambda: "-3 * gain" in user.bench.basin.form["controller"].text)
    assert user.bench.control.form["controller"].name == "pyragas"
    user.will_name(tmp_path / "mine.toml")
    user.click(controller.saver)
    assert "-3 * gain" in swinglab.Controller.load(tmp_path / "mine.toml").text

    rewrite(user, model, "[rates]", "[rates")
    user.bench.context.system_form.set(model=swinglab.Model.load("machine"))
    user.wait()
    assert user.bench.editors["model"].title() == "Model: kuramoto-edit2.toml"
    assert user.bench.keeper.unsaved() == ["Equations"]
    user.will_name(tmp_path / "all.swinglab")
    user.window.commands.save_work()
    user.wait()
    later = launch(tmp_path / "all.swinglab")
    assert "[rates\n" in later.bench.editors["model"].text
    later.go("setup")
    later.choose("model", "kuramoto-edit1.toml")
    assert "2 * damping" in later.bench.context.scene.system.equations.text
