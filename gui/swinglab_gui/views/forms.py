"""A model's form as rows of inputs, in sections of the sidebar."""

from collections.abc import Iterable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QLayout, QPushButton, QWidget

from swinglab.settings import kinds
from swinglab.settings.setting import Setting
from swinglab_gui.model.context import Action, Context
from swinglab_gui.model.form import Form
from swinglab_gui.views import theme
from swinglab_gui.views.equations import EquationsView
from swinglab_gui.views.fields import ROW_GAP, Typed, field_row
from swinglab_gui.views.layouts import column
from swinglab_gui.views.widgets import Button, Choice


class FormView(QWidget):
    """Rows for the given fields. `inputs` and `rows` have their widgets by key."""

    def __init__(self, context: Context, form: Form, fields: Iterable[Setting]) -> None:
        super().__init__()
        self._context, self._form = context, form
        # A model's parameters come with the model.
        own = [f for f in fields if f.app and not isinstance(f.kind, kinds.Assignments)]
        self.inputs = {field.name: self._input(context, field) for field in own}
        self.rows = {
            f.name: widget
            if isinstance(widget := self.inputs[f.name], EquationsView)
            else field_row(f, widget)
            for f in own
        }
        self.suggestions: dict[str, Button] = {}
        self._column = column(*self.rows.values(), gap=ROW_GAP)
        self.setLayout(self._column)

    def _input(self, context: Context, field: Setting) -> QWidget:
        def put(value: object) -> None:
            self._form.set(**{field.name: value})

        if isinstance(field.kind, kinds.Equations):
            return EquationsView(context, self._form, field)
        if isinstance(field.kind, kinds.Choice):
            return Choice(put)
        if field.is_switch:
            box = QCheckBox(field.label)
            box.clicked.connect(lambda: put(box.isChecked()))
            return box
        return Typed(context, self._form, field)

    def _take(self, key: str, value: object) -> None:
        self._context.dismiss()
        self._form.set(**{key: value})

    def _suggest(self) -> None:
        """A link below each field for which the form knows another value."""
        suggested = {k: v for k, v in self._form.suggested().items() if k in self.rows}
        for key in suggested.keys() - self.suggestions:
            self.suggestions[key] = Button(name="link")
            self._column.insertWidget(
                self._column.indexOf(self.rows[key]) + 1, self.suggestions[key]
            )
        for key, button in self.suggestions.items():
            words, value = suggested.get(key, ("", None))
            button.offer(Action(words, partial(self._take, key, value)) if words else None)

    def refresh(self) -> None:
        automatic = self._form.automatic()
        self._suggest()
        for key, widget in self.inputs.items():
            kind = self._form.fields[key].kind
            if isinstance(widget, Choice) and isinstance(kind, kinds.Choice):
                widget.offer(list(kind.labels.items()), self._form[key])
            elif isinstance(widget, QCheckBox):
                widget.setChecked(self._form[key])
            elif isinstance(widget, Typed):
                widget.refresh(automatic.get(key))
            elif isinstance(widget, EquationsView):
                widget.refresh()


class Section(QWidget):
    """A heading that folds its parts away."""

    def __init__(self, title: str, *parts: QWidget | QLayout, folded: bool = False) -> None:
        super().__init__()
        self._body, self.heading = QWidget(), QPushButton(title.upper())
        self._body.setLayout(column(*parts, gap=ROW_GAP))
        self.heading.setObjectName("section")
        self.heading.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.heading.clicked.connect(lambda: self.fold(not self._body.isHidden()))
        self.setLayout(column(self.heading, self._body, gap=3))
        self.fold(folded)

    def fold(self, folded: bool) -> None:
        self._body.setHidden(folded)
        self.heading.setIcon(theme.icon("right" if folded else "down"))
