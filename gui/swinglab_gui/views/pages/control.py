"""The Control page."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QListWidget

from swinglab.settings.shared import FEEDBACK, OPERATING_POINT
from swinglab.studies.control.settings import SETTINGS
from swinglab_gui.model import fields
from swinglab_gui.model.context import Action
from swinglab_gui.model.control.page_model import FIND_TIP
from swinglab_gui.model.workbench import Workbench
from swinglab_gui.views import theme
from swinglab_gui.views.forms import Section
from swinglab_gui.views.layouts import row
from swinglab_gui.views.pages.page import Page
from swinglab_gui.views.panels import tiled
from swinglab_gui.views.widgets import Button, Choice, Line, Slider, Text

SWATCH = 12


class ControlPage(Page):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, bench.control, charts=6)
        self._control = control = bench.control
        self.cases = Choice(control.choose_case)
        self.cases.setPlaceholderText("None yet")
        self.cases.setAccessibleName("Operating point")
        self.origin = Text(name="small", wrap=True)
        self.finder = Button(Action("Find", control.run, tip=FIND_TIP), "compact")
        self.runs = QListWidget()
        self.runs.setAccessibleName("Runs")
        self.runs.setIconSize(QSize(SWATCH, SWATCH))
        self.runs.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.runs.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.runs.currentRowChanged.connect(self._choose_run)
        self._listed: list[tuple[str, str]] = []
        self._run_section = Section("Runs", self.runs)
        self.slider = Slider("Step", control.go_to)
        self._count, self._nodes = Text(name="title"), Line(name="muted")
        self._count.setMinimumWidth(104)
        start = self.form(control.start_form, OPERATING_POINT)
        settings = [
            Section("Operating point", self.cases, self.origin, start, self.finder),
            Section("Next node", self.form(control.form, SETTINGS)),
            Section("Feedback", self.form(control.form, FEEDBACK)),
            Section("Measurement", self.form(control.form, fields.MEASUREMENT), folded=True),
            self._run_section,
        ]
        steps = row(self._count, (self.slider, 1), margins=(2, 0, 6, 0))
        self.arrange(settings, tiled(self.charts, 2), row((steps, 37), (self._nodes, 63)))

    def _choose_run(self, index: int) -> None:
        if (case := self._control.case) and 0 <= index < len(case.runs):
            self._control.choose_run(case.runs[index])

    def refresh(self) -> None:
        super().refresh()
        control, step = self._control, self._control.shown
        self.cases.offer(list(zip(control.cases, control.labels(), strict=True)), control.case)
        self.origin.say(", ".join(control.case.facts) if control.case else "")
        self.origin.setVisible(control.case is not None)
        label = "Find another" if control.case else "Find one"
        self.finder.offer(Action(label, control.run, not control.finding, FIND_TIP))
        last = len(control.current.steps) - 1 if control.current and step else 0
        self.slider.place(control.position, last)
        self._count.say(f"Step {control.position} of {last}" if step else "No steps")
        self._nodes.say(control.remark())
        self._list_runs()

    def _list_runs(self) -> None:
        case, run = self._control.case, self._control.current
        self._run_section.setVisible(case is not None)
        if case is None or run is None:
            return
        colours = theme.current().colours
        listed = [(f"{case.name(r)}\n{r.outcome}", colours[case.colour(r)]) for r in case.runs]
        self.runs.blockSignals(True)
        if listed != self._listed:
            self._listed = listed
            self.runs.clear()
            for number, (text, colour) in enumerate(listed):
                self.runs.addItem(text)
                self.runs.item(number).setIcon(_swatch(colour))
            self.runs.setFixedHeight(len(listed) * self.runs.sizeHintForRow(0) + 4)
        self.runs.setCurrentRow(case.runs.index(run))
        self.runs.blockSignals(False)


def _swatch(colour: str) -> QIcon:
    pixmap = QPixmap(4 * SWATCH, 4 * SWATCH)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.drawEllipse(pixmap.rect().adjusted(4, 4, -4, -4))
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)
    return icon
