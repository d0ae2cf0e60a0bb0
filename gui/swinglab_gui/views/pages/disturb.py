"""The Disturb page."""

from PySide6.QtWidgets import QWidget

from swinglab.settings.shared import CONTROL, COUPLING
from swinglab.studies.disturb.settings import OBSERVATION
from swinglab_gui.model import fields
from swinglab_gui.model.context import Action
from swinglab_gui.model.studies import faults, places
from swinglab_gui.model.workbench import Workbench
from swinglab_gui.views.fields import labelled
from swinglab_gui.views.forms import Section
from swinglab_gui.views.layouts import row
from swinglab_gui.views.pages.page import Page
from swinglab_gui.views.panels import Panel, across, down, tiled
from swinglab_gui.views.table import Table
from swinglab_gui.views.widgets import Button, Choice, Slider, Text


class DisturbPage(Page):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, bench.disturb, charts=3)
        form = self.page_model.form
        kind, *rest = fields.DISTURBANCE
        self._fault, self._feedback = (
            self.form(form, rest),
            self.form(form, fields.STANDING_FEEDBACK),
        )
        self.buses = Choice(lambda bus: form.set(target=(bus,)))
        self.branches = Choice(bench.disturb.choose_branch)
        self._bus_row, self._branch_row = QWidget(), QWidget()
        self._bus_row.setLayout(labelled("Bus", self.buses))
        self._branch_row.setLayout(labelled("Trip branch", self.branches))
        where = (self.form(form, [kind]), self._bus_row, self._branch_row)
        settings = [
            Section("Synchronous state", self.form(form, [COUPLING])),
            Section("Disturbance", *where, self._fault),
            Section("Feedback throughout", self.form(form, [CONTROL]), self._feedback),
            Section("Observation", self.form(self.page_model.form, OBSERVATION)),
        ]
        self.player, self._time = Button(name="compact"), Text(name="title")
        self.slider = Slider("Time", self._go_to)
        self.player.setMinimumWidth(62)
        self._time.setMinimumWidth(88)
        traces, spread, snapshot = self.charts
        self.trips = Table(self._go_to_trip, self._go_to_trip)
        self._cascade = Panel("Lines opened by overload", (self.trips, 1))
        upper = across((traces, 3), (self._cascade, 2))
        charts = down((upper, 3), (tiled([spread, snapshot], 2), 2))
        self.arrange(settings, charts, row(self.player, self._time, (self.slider, 1), gap=12))

    def _go_to(self, frame: int) -> None:
        if film := self.bench.disturb.film:
            film.go_to(frame)
            self.context.changed.emit()

    def _go_to_trip(self, trip: int) -> None:
        if film := self.bench.disturb.film:
            film.go_to_trip(trip)
            self.context.changed.emit()

    def _show_fields(self) -> None:
        """Among real machines, lists of the case's buses and branches replace the typed ids."""
        form, scene = self.page_model.form, self.context.scene
        kind, machines = form["kind"], scene.grid.machines if scene else None
        in_case = bool(machines) and kind in ("fault", "trip")
        typed = {"target", *faults.SETTINGS_OF[kind]} - {"circuit"}
        if in_case:
            typed -= {"target", "trip"}
        for key in ("target", *faults.SIZES):
            self._fault.rows[key].setVisible(key in typed)
        self._feedback.setVisible(bool(form["control"]))
        self._bus_row.setVisible(in_case and kind == "fault")
        self._branch_row.setVisible(in_case)
        if scene and machines and in_case:
            bus = form["target"][0] if len(form["target"]) == 1 else None
            self.buses.offer([(name, name) for name in machines.buses], bus)
            none = [(None, "None")] if kind == "fault" else []
            ends = form[self.bench.disturb.branch_field]
            self.branches.offer(
                [*none, *places.branch_labels(scene.grid).items()],
                places.listed_branch(scene.grid, ends, form["circuit"]),
            )

    def _toggle(self) -> None:
        if film := self.bench.disturb.film:
            film.go_to(film.frame) if film.playing else film.play()
            self.context.changed.emit()

    def refresh(self) -> None:
        super().refresh()
        film = self.bench.disturb.film
        self._show_fields()
        self._cascade.offer(bool(film and len(film.cascade.lines)))
        if film and len(film.cascade.lines):
            self.trips.show_columns(film.cascade.columns(), film.cascade.latest(film.now))
        label = "Pause" if film and film.playing else "Play"
        self.player.offer(Action(label, self._toggle, film is not None))
        self._time.say(f"t = {film.now if film else 0:.2f} s")
        self.slider.place(*((film.frame, len(film.times) - 1) if film else (0, 0)))
