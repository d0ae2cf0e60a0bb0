"""The Disturb page."""

from swinglab.settings.shared import COUPLING
from swinglab.studies.disturb.settings import OBSERVATION
from swinglab_gui.model import fields
from swinglab_gui.model.context import Action
from swinglab_gui.model.studies import faults
from swinglab_gui.model.workbench import Workbench
from swinglab_gui.views.forms import Section
from swinglab_gui.views.layouts import column, row
from swinglab_gui.views.pages.page import Page
from swinglab_gui.views.widgets import Button, Slider, Text


class DisturbPage(Page):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, bench.disturb, charts=3)
        self._fault = self.form(self.page_model.form, fields.DISTURBANCE)
        settings = [
            Section("Synchronous state", self.form(self.page_model.form, [COUPLING])),
            Section("Disturbance", self._fault),
            Section("Observation", self.form(self.page_model.form, OBSERVATION)),
        ]
        self.player, self._time = Button(name="compact"), Text(name="title")
        self.slider = Slider("Time", self._go_to)
        self.player.setFixedWidth(62)
        self._time.setFixedWidth(74)
        traces, spread, snapshot = self.charts
        charts = column((traces, 3), (row((spread, 1), (snapshot, 1)), 2))
        self.arrange(settings, charts, row(self.player, self._time, (self.slider, 1), gap=12))

    def _go_to(self, frame: int) -> None:
        if film := self.bench.disturb.film:
            film.go_to(frame)
            self.context.changed.emit()

    def _toggle(self) -> None:
        if film := self.bench.disturb.film:
            film.go_to(film.frame) if film.playing else film.play()
            self.context.changed.emit()

    def refresh(self) -> None:
        super().refresh()
        film = self.bench.disturb.film
        for key in faults.SIZES:
            self._fault.rows[key].setVisible(
                key in faults.SETTINGS_OF[self.page_model.form["kind"]]
            )
        label = "Pause" if film and film.playing else "Play"
        self.player.offer(Action(label, self._toggle, film is not None))
        self._time.say(f"t = {film.now if film else 0:.2f} s")
        self.slider.place(*((film.frame, len(film.times) - 1) if film else (0, 0)))
