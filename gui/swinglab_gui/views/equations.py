"""The choice of a model or a controller, with a row for each of its parameters."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from swinglab.equations.texts import BUILT_IN, Controller, Model
from swinglab.settings.setting import Setting
from swinglab.support.errors import InputError
from swinglab_gui.model.context import Context
from swinglab_gui.model.equations import ParameterForm
from swinglab_gui.model.form import Form
from swinglab_gui.views import dialogs
from swinglab_gui.views.fields import ROW_GAP, Typed, field_row
from swinglab_gui.views.layouts import column
from swinglab_gui.views.widgets import Choice, tooltip

FILE, EDIT = "From a file…", "Show or edit…"


class EquationsView(QWidget):
    """`inputs` has the parameters' widgets by name."""

    def __init__(self, context: Context, form: Form, field: Setting) -> None:
        super().__init__()
        self._context, self._field = context, field
        self._parameters = ParameterForm(form, field.name)
        self._shown: object = None
        self._rows: list[QWidget] = []
        self.choice = Choice(self._choose)
        self.inputs: dict[str, Typed] = {}
        self._column = column(field_row(field, self.choice), gap=ROW_GAP)
        self.setLayout(self._column)

    @property
    def _copies(self) -> dict[str, Model | Controller]:
        kind = type(self._parameters.equations)
        return {c.name: c for c in self._context.equation_files.copies if isinstance(c, kind)}

    def _choose(self, name: str) -> None:
        try:
            if name in BUILT_IN[self._field.name]:
                self._parameters.choose(name)
            elif name in self._copies:
                self._parameters.choose(self._copies[name])
            elif name == EDIT:
                self._context.equations_wanted.emit()
            elif name == FILE and (path := dialogs.equations_path(self, self._field.name)):
                self._context.equation_files.paths.append(Path(path).absolute())
                self._context.dismiss()
                self._parameters.choose(Path(path))
        except InputError as error:
            self._context.fail(str(error))
        self.refresh()

    def refresh(self) -> None:
        equations, scene = self._parameters.equations, self._context.scene
        columns = tuple(scene.grid.columns) if scene else ()
        self._parameters.follow(columns)
        if (shown := (equations.name, equations.text, columns)) != self._shown:
            self._shown = shown
            self._build_rows()
            self.choice.setToolTip(tooltip(equations.name, equations.description))
        names = dict.fromkeys((*BUILT_IN[self._field.name], *self._copies, equations.name))
        self.choice.offer([(name, name) for name in (*names, FILE, EDIT)], equations.name)
        for typed in self.inputs.values():
            typed.refresh()

    def _build_rows(self) -> None:
        if any(typed.isModified() for typed in self.inputs.values()):
            self._context.typing = None
        for row in self._rows:
            row.hide()
            row.deleteLater()
        fields = self._parameters.fields
        self.inputs = {n: Typed(self._context, self._parameters, f) for n, f in fields.items()}
        self._rows = [field_row(fields[name], typed) for name, typed in self.inputs.items()]
        for row in self._rows:
            self._column.addWidget(row)
