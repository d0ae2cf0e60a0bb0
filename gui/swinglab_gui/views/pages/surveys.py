"""The Screen, Tune and Basin pages."""

from PySide6.QtCore import Qt

from swinglab.settings.shared import FEEDBACK
from swinglab.studies.basin.settings import KICKS, WITH_CONTROL
from swinglab.studies.tune.settings import STUDY as TUNE
from swinglab_gui.model import fields
from swinglab_gui.model.workbench import Workbench
from swinglab_gui.views.forms import Section
from swinglab_gui.views.pages.page import Page
from swinglab_gui.views.panels import Panel, down, tiled
from swinglab_gui.views.table import Table
from swinglab_gui.views.widgets import Figures, Text


class ScreenPage(Page):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, bench.screen, charts=1)
        form = self.page_model.form
        self._what, self._feedback = self.form(form, fields.SCREEN), self.form(form, FEEDBACK)
        settings = [Section("Trips or faults", self._what), Section("Feedback", self._feedback)]
        self.figures = Figures()
        self.lines = Table(bench.screen.choose, lambda _: bench.screen.watch())
        self.lines.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        self._hint = Text("The ranking appears here, the worst first.", "hint")
        self._hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        ranking = Panel("Ranking", self.figures, (self.lines, 1), (self._hint, 1))
        self.arrange(settings, down((ranking, 3), (self.charts[0], 2)))

    def refresh(self) -> None:
        super().refresh()
        screen = self.bench.screen
        self.figures.say(screen.figures())
        self.lines.show_columns(screen.columns(), screen.chosen)
        for key, row in (self._what.rows | self._feedback.rows).items():
            row.setVisible(key not in screen.unused())
        self.lines.setVisible(screen.result is not None)
        self._hint.setVisible(screen.result is None)


class TunePage(Page):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, bench.tune, charts=4)
        form = self.page_model.form
        self._gains = self.form(form, fields.AXES["gain"])
        self._delays = self.form(form, fields.AXES["delay"])
        settings = [
            Section("Control", self.form(form, (*TUNE.settings, *TUNE.protocol))),
            Section("Gains", self._gains),
            Section("Delays", self._delays),
        ]
        self.arrange(settings, tiled(self.charts, 2))

    def refresh(self) -> None:
        super().refresh()
        for key, row in (self._gains.rows | self._delays.rows).items():
            row.setVisible(key not in self.page_model.unused())


class BasinPage(Page):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, bench.basin, charts=2)
        form = self.page_model.form
        self._feedback, self.figures = self.form(form, FEEDBACK), Figures()
        settings = [
            Section("Kicks", self.form(form, KICKS)),
            Section("Feedback", self.form(form, [WITH_CONTROL]), self._feedback),
        ]
        means = Panel("Means", self.figures, None)
        self.arrange(settings, down((means, 0), (tiled(self.charts, 1), 1)))

    def refresh(self) -> None:
        super().refresh()
        self.figures.say(self.bench.basin.figures())
        self._feedback.setEnabled(self.page_model.form["control"])
