"""The Modes page."""

from PySide6.QtCore import Qt

from swinglab.settings.shared import CONTROL, COUPLING
from swinglab.studies.modes.settings import STUDY
from swinglab_gui.model import fields
from swinglab_gui.model.workbench import Workbench
from swinglab_gui.views.forms import Section
from swinglab_gui.views.layouts import frame, row
from swinglab_gui.views.pages.page import Page
from swinglab_gui.views.panels import Panel, down, tiled
from swinglab_gui.views.table import Table
from swinglab_gui.views.widgets import Text


class ModesPage(Page):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, bench.modes, charts=2)
        form = self.page_model.form
        self._feedback = self.form(form, fields.STANDING_FEEDBACK)
        settings = [
            Section("Synchronous state", self.form(form, [COUPLING, STUDY.own["count"]])),
            Section("Feedback", self.form(form, [CONTROL]), self._feedback),
        ]
        self.roots = Table(bench.modes.choose, bench.modes.choose)
        self._hint = Text("The modes appear here, the slowest to decay first.", "hint", wrap=True)
        self._hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        table = Panel("Modes", (self.roots, 1), (self._hint, 1))
        self.doubt = Text(wrap=True)
        self._warning = frame("stale", row(self.doubt, margins=(12, 6, 12, 6)))
        self.arrange(settings, down((tiled(self.charts, 2), 1), (table, 1)), self._warning)

    def refresh(self) -> None:
        super().refresh()
        modes = self.bench.modes
        self._feedback.setVisible(bool(modes.form["control"]))
        self.roots.show_columns(modes.columns(), modes.chosen)
        self.roots.setVisible(modes.result is not None)
        self._hint.setVisible(modes.result is None)
        self.doubt.say(modes.doubt)
        self._warning.setVisible(bool(modes.doubt))
