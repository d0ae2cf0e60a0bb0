"""No text is cut off on a laptop's screen, in whatever font this machine has."""

import pytest
from PySide6.QtWidgets import QApplication, QLabel

from clipped_text import clipped_text
from swinglab_gui.views.forms import Section


def clipped_on_page(user):
    found = []
    for section in user.page.findChildren(Section):
        section.fold(False)
    for _ in ("without the node table", "with it"):
        user.wait()
        for _ in range(3):  # each layout tells its parent by an event
            QApplication.processEvents()
        assert user.window.width() == 1366
        found += clipped_text(user.window)
        user.click(user.window.table_switch)
    return [f"{user.bench.context.page}: {text}" for text in found]


def clipped_on_all_pages(user):
    found = []
    for page in user.window.pages:
        user.go(page)
        found += clipped_on_page(user)
    return found


@pytest.mark.parametrize("wrap", [False, True])
def test_the_search_finds_a_label_that_is_too_small(qtbot, wrap):
    window = QLabel()
    qtbot.addWidget(window)
    text = QLabel("Several words that need room", window, wordWrap=wrap)
    window.resize(400, 100)
    window.show()
    text.resize(400, 20)
    assert clipped_text(window) == []
    text.resize(60, 20)
    assert clipped_text(window) == [text.text()]


def test_no_page_clips_its_text_before_or_after_its_work(user):
    assert clipped_on_all_pages(user) == []

    bench = user.bench
    bench.context.system_form.set(model="machine")
    bench.sweep.form.load({"maximum": 1200.0, "step": 400.0})
    bench.tune.form.load({"gain_count": 3, "delay_count": 3, "settle": 40.0, "average": 20.0})
    bench.screen.form.load({"overload": 0.95, "coupling": 1500.0})
    bench.basin.form.load({"samples": 4, "nodes": ("1", "2"), "control": True, "settle": 45.0})
    bench.disturb.form.load({"kind": "trip", "overload": 0.95, "coupling": 1500.0})
    user.wait()
    bench.disturb.form.load({"target": bench.context.scene.critical.lines[0]})
    for page in ("sweep", "control", "tune", "disturb", "screen", "basin", "modes"):
        bench.page_models[page].run()
        user.wait()
        if page == "control":
            user.press("Run to the end")
        assert bench.page_models[page].document, user.message
    assert clipped_on_all_pages(user) == []
