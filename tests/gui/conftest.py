import shlex
import shutil

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QContextMenuEvent, QGuiApplication
from PySide6.QtWidgets import QApplication, QMenu

import swinglab
from swinglab.cli.main import run
from swinglab_gui.model.workbench import Workbench
from swinglab_gui.views import dialogs
from swinglab_gui.views.window import Window
from swinglab_gui.work.pool import Pool

# In ms; the first job may have to compile the batch engine on a busy machine.
PATIENCE = 90_000
SMALL_GRID, COUPLING = "synthetic:30", 400.0
BRIEF = swinglab.Protocol(exponents=3, time_cap=100.0, settle=40.0, average=20.0)


@pytest.fixture(autouse=True)
def _away_from_the_user(tmp_path, no_data, monkeypatch):
    monkeypatch.setenv("SWINGLAB_DATA", str(no_data))
    monkeypatch.setenv("SWINGLAB_CONFIG", str(tmp_path / "config"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def no_data(tmp_path_factory):
    """An empty folder, in which the workers look for the catalogue's files."""
    return tmp_path_factory.mktemp("no-data")


@pytest.fixture(scope="session")
def pools():
    """Warm workers for all tests."""
    yield (shared := (Pool(), Pool()))
    for pool in shared:
        pool.close()


class User:
    """Works the window by mouse and keyboard, and answers its dialogs."""

    def __init__(self, qtbot, monkeypatch, window):
        self.qtbot, self.patch, self.window, self.bench = qtbot, monkeypatch, window, window.bench
        self.questions = []
        self.will_answer(None)

    @property
    def page(self):
        return self.window.page

    @property
    def message(self):
        return self.window.messages.text.words if self.window.messages.isVisible() else ""

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE)

    def wait(self):
        """Until the work is done and drawn."""
        if film := self.bench.disturb.film:
            film.go_to(film.frame)

        def calm():
            playing = self.bench.disturb.film and self.bench.disturb.film.playing
            return not self.bench.activity() and (self.window.settled or playing)

        self.until(calm)
        if self.bench.disturb.film is not film:
            self.wait()

    def click(self, widget, wait=True):
        assert widget.isVisible()
        assert widget.isEnabled()
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton)
        if wait:
            self.wait()

    def press(self, label, wait=True):
        self.until(lambda: self.window.settled)
        (button,) = [b for b in self.page.buttons if b.isVisible() and b.text() == label]
        self.click(button, wait)

    def go(self, page):
        self.click(self.window.tabs[page])

    def field(self, key):
        inputs = [item for form in self.page.forms for item in form.inputs.items()]
        for name, widget in inputs:
            if name == key:
                return getattr(widget, "choice", widget)
        return next(view.inputs[key] for _, view in inputs if key in getattr(view, "inputs", ()))

    def type(self, **values):
        for key, value in values.items():
            self.field(key).selectAll()
            self.qtbot.keyClicks(self.field(key), str(value))
            self.qtbot.keyClick(self.field(key), Qt.Key.Key_Return)
            self.wait()

    def choose(self, box, label):
        box = self.field(box) if isinstance(box, str) else box
        assert box.findText(label) >= 0
        box.activated.emit(box.findText(label))
        self.wait()

    def place(self, card, x, y):
        return QPoint(*np.round(card.canvas.pixels([x], [y])[0]).astype(int).tolist())

    def click_at(self, card, x, y):
        left = Qt.MouseButton.LeftButton
        self.qtbot.mouseClick(card.canvas.viewport(), left, pos=self.place(card, x, y))
        self.wait()

    def position(self, *nodes):
        """Of a node on the map, or of the middle of a line."""
        scene = self.bench.page_model.scene
        return scene.positions[scene.grid.indices(nodes)].mean(axis=0)

    def right_click(self, nodes, label):
        spot, view = self.place(self.page.map, *self.position(*nodes)), self.page.map.canvas
        event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, spot, view.mapToGlobal(spot))
        QApplication.sendEvent(view.viewport(), event)
        menu = QApplication.activePopupWidget()
        entries = [e for part in (menu, *menu.findChildren(QMenu)) for e in part.actions()]
        (entry,) = [entry for entry in entries if entry.text() == label and entry.isEnabled()]
        menu.close()
        entry.trigger()
        self.wait()

    def will_answer(self, answer):
        def ask(parent, question, *answers, **_):
            self.questions.append(question)
            return answers[0] if answer == "yes" else answer

        self.patch.setattr(dialogs, "ask", ask)

    def will_name(self, path):
        for dialog in ("save_path", "export_path", "workspace_path", "new_equations_path"):
            self.patch.setattr(dialogs, dialog, lambda *_: path)

    def save(self, path):
        self.will_name(path)
        self.window.commands.save_as()
        self.wait()
        return swinglab.load(path)

    def open(self, path):
        self.patch.setattr(dialogs, "open_path", lambda *_: str(path))
        self.window.commands.open()
        self.wait()

    def repeat(self, output="repeated.nc"):
        """Copy the page as a command, run that, and return its result."""
        QGuiApplication.clipboard().clear()
        self.click(self.window.copier)
        program, *self.words = shlex.split(QGuiApplication.clipboard().text())
        assert program == "swinglab"
        self.patch.setattr(swinglab, "plot", lambda *_, **__: None)  # only the numbers matter
        assert run([*self.words, "-o", output, "--overwrite"]) == 0
        return swinglab.load(output)


@pytest.fixture
def launch(qtbot, monkeypatch, pools):
    windows = []

    def start(file=SMALL_GRID):
        bench = Workbench(*pools)
        windows.append(window := Window(bench))
        window.resize(1366, 740)
        window.show()
        bench.begin(file and str(file))
        user = User(qtbot, monkeypatch, window)
        user.wait()
        return user

    yield start
    for window in windows:
        for page_model in window.bench.page_models.values():
            page_model.cancel()
        window.context.engines = window.context.chores = Pool()
        window.leave()
        window.deleteLater()
    # As at a real launch, the next window is built without a style sheet, which is far quicker.
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    QApplication.instance().setStyleSheet("")


@pytest.fixture
def user(launch):
    """On a small grid and the quick engine, with short Lyapunov runs."""
    user = launch()
    user.choose("engine", "batch")
    user.bench.control.form.load(vars(BRIEF))
    return user


@pytest.fixture
def finder(user):
    """Has found an operating point, so that its commands start from the bare grid."""
    user.bench.control.start_form.load({"coupling": COUPLING})
    user.press("Find an operating point")
    return user


@pytest.fixture(scope="session")
def operating_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("start") / "start.nc"
    settings = {"coupling": COUPLING, "max_nodes": 0, "protocol": BRIEF, "solver": "batch"}
    assert swinglab.control(SMALL_GRID, output=path, **settings)["unlocked_count"] >= 2
    return path


@pytest.fixture
def operator(launch, operating_file, tmp_path):
    """Has opened the same operating point from a file, which is quicker."""
    return launch(shutil.copy(operating_file, tmp_path))
