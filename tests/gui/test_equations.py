"""A user's model and controller, their parameters, and per-unit systems in the app."""

import re

import numpy as np
import pytest
from PySide6.QtWidgets import QLabel

import swinglab
from swinglab.equations.texts import controller_from
from swinglab_gui.jobs.studies import survey
from swinglab_gui.views import dialogs

DROOP, DAMPER = swinglab.Model.load("droop").text, swinglab.Controller.load("proportional").text


def choose_file(user, role, path, text):
    path.write_text(text, "utf-8")
    user.patch.setattr(dialogs, "equations_path", lambda *_: str(path))
    user.choose(role, "From a file…")


def test_own_equations_cure_repeat_and_go_on_without_their_files(user, launch, tmp_path):
    model, controller = tmp_path / "<b>mine.toml", tmp_path / "damper.toml"
    choose_file(user, "model", model, DROOP)
    assert user.field("voltage_droop").placeholderText() == "0.0002"
    user.type(voltage_droop=1e-5)
    user.go("control")
    choose_file(user, "controller", controller, DAMPER)
    user.type(latency=0.05, coupling=round(1.1 * user.bench.context.scene.critical.coupling_mw))
    user.press("Find an operating point")
    user.bench.control.control("1")
    user.wait()
    saved, repeated = user.save(tmp_path / "own.nc"), user.repeat()
    assert {str(model), str(controller), "voltage_droop=1e-05", "latency=0.05"} <= set(user.words)
    assert repeated["voltage"].values == pytest.approx(saved["voltage"].values)

    model.unlink()
    controller.write_text(DAMPER.replace("-gain", "-2 * gain"), "utf-8")
    later = launch(tmp_path / "own.nc")
    assert (later.field("controller").currentText(), later.field("latency").text()) == (
        "damper.toml",
        "0.05",
    )
    later.bench.control.control("2")
    later.wait()
    step = later.bench.control.shown
    assert (step.controlled, later.message) == (("1", "2"), "")
    repeated = later.repeat().isel(step=-1)
    assert repeated["peak_power_mw"] == pytest.approx(step.peak_power_mw)


def test_a_refused_file_is_named_and_changes_nothing(user, tmp_path):
    choose_file(user, "model", tmp_path / "bad.toml", DROOP.replace("q_out", "q_ot"))
    assert "bad.toml" in user.message and "q_out" in user.message
    assert user.field("model").currentText() == user.bench.context.scene.system.model == "kuramoto"


def test_a_model_without_a_critical_coupling_says_why(user, tmp_path):
    text = swinglab.Model.load("kuramoto").text.replace("- damping", "+ damping")
    choose_file(user, "model", tmp_path / "restless.toml", text)
    assert user.page.figures.labels[0][0].words == "none"
    assert "no stable synchronous state" in user.page.remarks.text()


def test_columns_and_values_per_node_survive_the_forms(launch, tmp_path):
    grid = swinglab.load_grid("synthetic:12")
    grid.columns["gain"] = np.linspace(1, 2, 12)
    droops = np.linspace(0, 1e-4, 12)
    system = swinglab.build_system(grid, model="droop", parameters={"voltage_droop": droops})
    swinglab.simulate(system, duration=1, solver="batch", output=tmp_path / "own.nc")
    user = launch(tmp_path / "own.nc")
    assert user.field("voltage_droop").placeholderText() == "per node"
    user.type(voltage_time=2)
    assert user.bench.context.scene.system.parameters["voltage_droop"] == pytest.approx(droops)
    assert user.bench.command_line() is None
    user.go("basin")
    user.click(user.field("control"))
    user.type(nodes=1, samples=1)
    user.press("Kick the nodes")
    assert "gain" not in user.bench.basin.result.attrs


def test_a_command_cannot_set_a_shared_parameter_two_ways(user, tmp_path):
    choose_file(user, "model", tmp_path / "m.toml", DROOP.replace("voltage_time", "latency"))
    user.type(latency=2)
    user.go("basin")
    user.click(user.field("control"))
    user.type(nodes=1, samples=1)
    user.press("Kick the nodes")
    user.click(user.window.copier)
    assert "both have a parameter latency" in user.message


def test_per_unit_no_page_says_megawatts(user):
    user.field("per_unit").click()
    user.wait()
    critical = user.bench.context.scene.critical.coupling_mw
    assert user.page.figures.labels[0][0].words == f"{critical:.3g} pu"
    user.go("control")
    user.type(coupling=f"{1.1 * critical:.3g}")
    user.press("Find an operating point")
    user.bench.control.control("1")
    user.go("screen")
    user.press("Screen all lines")
    for name in user.bench.page_models:
        user.go(name)
        said = [label.text() + label.toolTip() for label in user.page.findChildren(QLabel)]
        said += [getattr(card.picture, "x_label", "") for card in user.page.cards]
        said += user.bench.page_model.describe("map", 0) + user.bench.page_model.describe("line", 0)
        assert not re.search("MW|kg m", " ".join(said))
    user.go("screen")
    assert user.repeat().attrs["per_unit"]


def test_an_unfinished_study_is_not_taken_up_by_another_controller_of_its_name():
    def interrupt(partial):
        raise InterruptedError

    def arguments(text):
        protocol = swinglab.Protocol(controller=swinglab.Controller(text, "own.toml"))
        kicks = {"nodes": ["1"], "samples": 1, "control": True}
        return kicks | {"protocol": protocol, "solver": swinglab.Solver("batch")}

    system, other = swinglab.build_system("synthetic:12"), DAMPER.replace("-gain", "-2 * gain")
    with pytest.raises(InterruptedError):
        survey(interrupt, "basin", system, arguments(DAMPER))
    result = survey(lambda _: None, "basin", system, arguments(other))
    assert controller_from(result.attrs).text == other
