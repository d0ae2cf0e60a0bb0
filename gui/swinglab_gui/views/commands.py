"""The menus and their shortcuts, and the commands that need a dialog."""

import time
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from typing import Any

from PySide6.QtGui import QAction, QActionGroup, QGuiApplication, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar, QWidget

from swinglab.support.errors import InputError
from swinglab_gui.model.preferences import THEMES
from swinglab_gui.model.workbench import Workbench
from swinglab_gui.model.workspace.recovery import remove
from swinglab_gui.pictures import is_empty
from swinglab_gui.views import dialogs
from swinglab_gui.views.equations_panel import EquationsPanel
from swinglab_gui.views.plots.card import Card
from swinglab_gui.views.theme import apply_theme
from swinglab_gui.views.widgets import finish_typing

STEP_KEYS = {"Step": "Ctrl+Right", "Back": "Ctrl+Left", "Reset": "Ctrl+Backspace"}
MOUSE = {
    "Hover": "Show the name and the values of a node or a point",
    "Click": "Select a node or a point; on the Control map, control the node",
    "Right-click": "Disturb a node, trip a line, or export the plot",
    "Wheel, drag": "Zoom and pan",
    "Double-click": "On empty space: show all again. On a title: maximise the panel",
}


class Commands(QMenuBar):
    """`cards` gives the page's plots, the map first. `toggle_table` shows or hides the nodes."""

    def __init__(
        self,
        window: QWidget,
        bench: Workbench,
        cards: Callable[[], list[Card]],
        toggle_table: Callable[[], None],
    ) -> None:
        super().__init__()
        self._window, self._bench, self._cards = window, bench, cards
        file, run, view, help_ = map(self.addMenu, ("&File", "&Run", "&View", "&Help"))
        self._add(file, "&Open…", self.open, "Ctrl+O")
        self._recent = file.addMenu("Open &recent")
        self._recent.aboutToShow.connect(self._list_recent)
        file.addSeparator()
        self._keeping = [
            self._add(file, "&Save all work", self.save_work, "Ctrl+S"),
            self._add(file, "Save all work &as…", self.save_work_as, "Ctrl+Shift+S"),
        ]
        self._saving = [self._add(file, "Save this &page's result…", self.save_as)]
        self._plots = file.addMenu("&Export a plot")
        self._plots.aboutToShow.connect(self._list_plots)
        self._saving.append(
            self._add(file, "Export the &whole result…", self.export_result, "Ctrl+E")
        )
        self._copying = self._add(file, "&Copy as command", self.copy_command, "Ctrl+Shift+C")
        file.addSeparator()
        self._add(file, "&Quit", window.close, "Ctrl+Q")
        self._main = self._add(run, "", partial(self._press, None), "Ctrl+Return")
        self._steps = {
            label: self._add(run, label, partial(self._press, label), keys)
            for label, keys in STEP_KEYS.items()
        }
        run.addSeparator()
        self._add(run, "&Cancel", self._bench.cancel, "Esc")
        for number, page_model in enumerate(self._bench.page_models.values(), start=1):
            self._add(
                view,
                page_model.title,
                partial(page_model.context.show, page_model.name),
                f"Ctrl+{number}",
            )
        view.addSeparator()
        self._add(view, "&Node table", toggle_table, "Ctrl+T")
        self._add(view, "&Find a node…", lambda: cards()[0].find_wanted.emit(), "Ctrl+F")
        self._add(view, "&Maximise the map", lambda: cards()[0].toggled.emit(), "Ctrl+M")
        self._add(view, "&Equations", self.show_equations, "Ctrl+Shift+E")
        self.equations: EquationsPanel | None = None
        bench.context.equations_wanted.connect(self.show_equations)
        view.addSeparator()
        themes = QActionGroup(self)
        for name in THEMES:
            choice = self._add(
                view, f"&{name.capitalize()} theme", partial(self.choose_theme, name)
            )
            choice.setCheckable(True)
            choice.setChecked(name == self._bench.context.preferences.theme)
            themes.addAction(choice)
        self._add(help_, "&Mouse and keys", self._explain, "F1")
        self._add(help_, "&About swinglab", self._about)

    def _add(self, menu: QMenu, label: str, run: Callable[[], Any], keys: str = "") -> QAction:
        def triggered() -> None:
            finish_typing()
            run()

        action = menu.addAction(label, triggered)
        action.setShortcut(QKeySequence(keys))
        return action

    def refresh(self) -> bool:
        """Returns whether the page has anything to copy as a command."""
        page_model = self._bench.page_model
        actions, savable = page_model.actions(), page_model.builder() is not None
        for entry in self._saving:
            entry.setEnabled(savable)
        for entry in self._keeping:
            entry.setEnabled(self._bench.context.scene is not None)
        self._copying.setEnabled(
            savable or (page_model.document is None and page_model.command() is not None)
        )
        self._main.setText(actions[-1].label)
        self._main.setEnabled(actions[-1].enabled)
        for label, entry in self._steps.items():
            entry.setEnabled(any(action.label == label and action.enabled for action in actions))
        return self._copying.isEnabled()

    def _press(self, label: str | None) -> None:
        actions = self._bench.page_model.actions()
        for action in [a for a in actions if a.label == label] if label else actions[-1:]:
            if action.enabled:
                action.run()

    def _list_recent(self) -> None:
        self._recent.clear()
        for name in self._bench.context.preferences.recent:
            self._add(self._recent, name.replace("&", "&&"), partial(self._bench.open, name))
        if self._recent.isEmpty():
            self._recent.addAction("No files yet").setEnabled(False)

    def _list_plots(self) -> None:
        self._plots.clear()
        for card in self._cards():
            if card.picture:
                entry = self._add(self._plots, f"{card.picture.title}…", card.export)
                entry.setEnabled(not is_empty(card.picture))

    def open(self) -> None:
        if path := dialogs.open_path(self._window):
            self._bench.open(path)

    def save_work(self, then: Callable[[], Any] | None = None) -> None:
        if path := self._bench.keeper.path:
            self._bench.save_workspace(path, then)
        else:
            self.save_work_as(then)

    def save_work_as(self, then: Callable[[], Any] | None = None) -> None:
        scene = self._bench.context.scene
        if scene and (path := dialogs.workspace_path(self._window, scene.grid.name)):
            self._bench.save_workspace(path, then)

    def offer_recovery(self) -> None:
        """Of the work that an app left behind when it crashed."""
        if (found := self._bench.keeper.recovery.left_behind()) is None:
            return
        moment = time.strftime("%d %B at %H:%M", time.localtime(found[0]))
        question = f"swinglab did not close properly. It has unsaved work from {moment}."
        answer = dialogs.ask(self._window, question, "Restore it", "Discard it", otherwise="Later")
        if answer == "Restore it":
            self._bench.keeper.recover(found[1])
        elif answer:
            remove(found[1])

    def show_equations(self) -> None:
        self.equations = self.equations or EquationsPanel(self._window, self._bench)
        self.equations.show()
        self.equations.raise_()
        self.equations.activateWindow()

    def save_as(self, then: Callable[[], Any] | None = None) -> None:
        page_model = self._bench.page_model
        stem = (
            f"{page_model.name}-{page_model.scene.grid.name}"
            if page_model.scene
            else page_model.name
        )
        if path := dialogs.save_path(self._window, stem):
            self._bench.save(path, then)

    def export_result(self) -> None:
        if path := dialogs.export_path(self._window, self._bench.page_model.name):
            self._bench.export_result(path)

    def copy_command(self) -> None:
        try:
            line = self._bench.command_line()
        except InputError as error:
            self._bench.context.fail(str(error))
            return
        if line:
            QGuiApplication.clipboard().setText(line)
            self._bench.context.confirmed.emit(f"Copied: {line}")
        elif self._bench.page_model.builder():
            question = "The command has to read this page's starting state from a file."
            if dialogs.ask(self._window, question, "Save and copy…"):
                self.save_as(self.copy_command)

    def choose_theme(self, name: str) -> None:
        self._bench.context.preferences.choose_theme(name)
        apply_theme(name)
        self._bench.context.changed.emit()

    def _explain(self) -> None:
        entries = (entry for entry in self.findChildren(QAction) if entry.shortcut().toString())
        keys = {
            entry.shortcut().toString(QKeySequence.SequenceFormat.NativeText): (
                "The page's main button" if entry is self._main else entry.iconText()
            )
            for entry in entries
        }
        rows = (f"<tr><td><b>{a}</b>   </td><td>{b}</td></tr>" for a, b in (MOUSE | keys).items())
        table = f"<table cellspacing=4 style='white-space:pre'>{''.join(rows)}</table>"
        dialogs.inform(self._window, "Mouse and keys", table)

    def _about(self) -> None:
        dialogs.inform(
            self._window,
            "About swinglab",
            f"<h3>swinglab {version('swinglab')}</h3>"
            "<p>Finds the nodes that keep a power grid from synchronising, and cures them with "
            "time-delayed feedback.</p>"
            "<p>The method is that of Taher, Olmi and Schöll, Phys. Rev. E 100, 062306 (2019).</p>",
        )
