import json
import shlex

import pytest
from PySide6.QtGui import QGuiApplication, QTextDocument

import swinglab
from swinglab.cli.main import run
from swinglab_gui.model.presets import presets
from swinglab_gui.views.widgets import tooltip


def shown(markup):
    document = QTextDocument()
    document.setHtml(markup)
    return document.toPlainText()


def test_launch_shows_the_german_grid_and_its_numbers(launch):
    user, facts = launch(None), swinglab.info("germany")
    assert user.page.headline.words == "germany: 464 nodes, 644 lines"
    figures = {label.words: value.words for value, label in user.page.figures.labels}
    assert figures["critical coupling K_c"] == f"{facts['critical_coupling_mw']:.0f} MW"
    assert figures["nodes in dead trees"] == str(facts["dead_tree_nodes"])
    consumers, generators = user.page.charts[0].picture.series
    assert (consumers.y.sum(), generators.y.sum()) == (facts["consumers"], facts["generators"])
    (left, top), (right, bottom) = user.page.map.canvas.pixels([0, 1], [0, 1])
    assert right - left == pytest.approx(top - bottom, rel=1e-3)


def test_every_page_says_what_it_is_for_before_it_has_results(user):
    for name in user.bench.page_models:
        user.go(name)
        assert user.page.headline.words and user.page.detail.words
        assert all(card.canvas or card.picture.hint for card in user.page.cards)


def test_parameters_reach_the_system_and_the_command(user, capsys):
    user.choose("model", "machine")
    user.type(seed=7, damping="0,75", reactance=0.5)
    user.bench.setup.form.set(seed=2)
    user.wait()
    system = user.bench.context.scene.system
    assert (system.model, system.seed, system.damping[0], system.reactance) == (
        "machine",
        7,
        0.75,
        0.5,
    )
    user.click(user.window.copier)
    assert run([*shlex.split(QGuiApplication.clipboard().text())[1:], "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["critical_coupling_mw"] == user.bench.context.scene.critical.coupling_mw


def test_bad_input_is_named_and_changes_nothing(user):
    user.type(frequency_hz="fifty")
    assert "Frequency" in user.message and "fifty" in user.message
    assert user.field("frequency_hz").text() == "fifty"
    user.choose("power", "Real")
    assert "no power data" in user.message
    assert user.field("power").currentText() == "Gaussian"
    user.open("missing.nc")
    assert "missing.nc" in user.message
    user.choose(user.page.grids, "italy")
    assert "italy" in user.message
    assert user.page.headline.words.startswith("synthetic:30")
    assert user.page.grids.currentText() == "synthetic:30"


def test_an_import_option_mends_a_refused_file_and_its_notes_show(launch, tmp_path):
    (tmp_path / "parts.csv").write_text("from,to\n<b>x,b\nb,c\nc,<b>x\nb,c\nd,e\n")
    user = launch(tmp_path / "parts.csv")
    assert "Keep the largest island" in user.message
    user.click(user.field("largest_island"))
    assert user.page.headline.words == "parts: 3 nodes, 3 lines"
    for note in user.bench.context.scene.grid.notes:
        assert note in shown(user.page.remarks.text())

    user.click(user.window.table_switch)
    assert user.window.table.rows.index(0, 0).data() == "<b>x"
    assert shown(tooltip(*user.bench.page_model.describe("map", 0))).startswith("Node <b>x\n")
    user.right_click(["<b>x"], "Kick it")
    assert "Node <b>x kicked" in shown(user.page.detail.text())


def test_presets_fill_the_forms(user):
    titles = {scenario.name: scenario.title for scenario in presets()}
    user.choose(user.page.presets, titles["machine-strategies"])
    assert user.bench.context.scene.system.model == "machine"
    assert user.bench.control.form["gain"] == 1.3
    assert user.page.presets.currentText() == titles["machine-strategies"]
    user.choose(user.page.presets, titles["italy-sweep"])
    assert user.page.headline.words.startswith("synthetic:127:171")
    assert "in place of italy" in user.message
    assert user.page.buttons[-1].text() == "Run a sweep"
    assert user.bench.control.form["gain"] is None


def test_a_scenario_file_opens_and_what_is_left_out_is_named(launch, tmp_path):
    (tmp_path / "mine.toml").write_text(
        'format_version = 1\nstudy = "control"\n[grid]\nname = "synthetic:20"\n'
        "[protocol]\ndelay = 3\n[control]\nmax_nodes = 2\n"
    )
    user = launch(tmp_path / "mine.toml")
    assert (user.bench.context.scene.grid.size, user.bench.control.form["delay"]) == (20, 3)
    assert "max_nodes" in user.message
