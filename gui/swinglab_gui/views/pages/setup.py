"""The Set-up page."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QScrollArea

from swinglab.grids.catalogue import catalogue
from swinglab.settings.shared import GRID, SOLVER
from swinglab_gui.model import fields
from swinglab_gui.model.presets import presets
from swinglab_gui.model.workbench import Workbench
from swinglab_gui.views import dialogs
from swinglab_gui.views.fields import field_row, labelled, mark_refused
from swinglab_gui.views.forms import Section
from swinglab_gui.views.layouts import column
from swinglab_gui.views.pages.page import Page
from swinglab_gui.views.panels import Panel, down, tiled
from swinglab_gui.views.widgets import Choice, Figures, Text, rich, tooltip

SYNTHETIC, FILE = "Synthetic…", "From a file…"


class SetupPage(Page):
    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench, bench.setup, charts=2)
        self.presets, self.grids = Choice(bench.choose_preset), Choice(self._choose_grid)
        self.presets.setPlaceholderText("Your own settings")
        self.presets.setAccessibleName("Preset")
        self.grids.setToolTip(
            tooltip("All catalogue grids but germany are downloaded on first use.")
        )
        self._story = Text(name="small", wrap=True)
        self.figures = Figures()
        self.remarks = Text(wrap=True)
        self.remarks.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.remarks.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        system = self.form(self.context.system_form, fields.SYSTEM)
        self.machines = Choice(self._choose_machines)
        machines = field_row(GRID["dynamics"], self.machines)
        self._imports = [field for field in GRID if field.name != "dynamics"]
        imports = self.form(self.page_model.form, self._imports)
        self.options = Section("Import options", imports, folded=True)
        settings = [
            Section("Preset", self.presets, self._story),
            Section("Grid and model", labelled("Grid", self.grids), machines, system),
            self.options,
            Section("Computation", self.form(self.context.solver_form, SOLVER)),
        ]
        notes = QScrollArea()
        notes.setObjectName("notes")
        notes.setWidget(self.remarks)
        notes.setWidgetResizable(True)
        notes.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._facts = Panel("This grid", (column(self.figures, (notes, 1)), 1))
        self.arrange(settings, down((self._facts, 2), (tiled(self.charts, 2), 3)))
        self._message = self.context.message

    def _choose_grid(self, choice: str) -> None:
        asking = {SYNTHETIC: dialogs.synthetic_name, FILE: dialogs.grid_path}
        if self.bench.setup.refusal and choice == self.bench.setup.in_use:
            self.bench.setup.keep_grid()
        elif source := asking[choice](self) if choice in asking else choice:
            self.bench.open(source)
        self.refresh()

    def _choose_machines(self, choice: str | None) -> None:
        if choice != FILE:
            self.page_model.form.set(dynamics=choice)
        elif path := dialogs.machines_path(self):
            self.bench.setup.choose_machines(path)
        self.refresh()

    def refresh(self) -> None:
        super().refresh()
        setup = self.bench.setup
        known = {scenario.name: scenario.title for scenario in presets()}
        self.presets.offer(list(known.items()), setup.preset and setup.preset.name)
        self._story.say(setup.preset.description.replace("`", "") if setup.preset else "")
        self._story.setVisible(bool(self._story.words))
        grids = {entry.name: entry.name for entry in catalogue()}
        for source in filter(None, (setup.in_use, setup.source)):
            grids.setdefault(source, Path(source).name)
        mark_refused(self.grids, setup.refusal)
        self.grids.offer([*grids.items(), (SYNTHETIC, SYNTHETIC), (FILE, FILE)], setup.source)
        file = setup.form["dynamics"]
        chosen = [(file, Path(file).name)] if file else []
        grid = setup.scene and setup.scene.grid
        none = "From the result" if grid and grid.machines and not grid.arguments else "None"
        self.machines.offer([(None, none), *chosen, (FILE, FILE)], file)
        message = self.context.message
        if message is not self._message and message:
            self._message = message
            if any(field.label in message.text for field in self._imports):
                self.options.fold(False)
        self._facts.offer(setup.scene is not None)
        if scene := setup.scene:
            self.figures.say(setup.figures(scene))
            self.remarks.setText(
                "".join(
                    f"<p style='margin: 0 0 5px'><b>{rich(heading)}.</b> {rich(text)}</p>"
                    for heading, text in setup.remarks(scene)
                )
            )
