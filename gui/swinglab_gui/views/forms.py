"""A model's form as rows of inputs, in sections of the sidebar."""

from collections.abc import Iterable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QLayout, QLineEdit, QPushButton, QWidget

from swinglab.settings import kinds
from swinglab.settings.setting import Setting
from swinglab.support.errors import InputError
from swinglab_gui.model.context import Context
from swinglab_gui.model.form import Form, parse, shown
from swinglab_gui.views import theme
from swinglab_gui.views.layouts import column, row
from swinglab_gui.views.widgets import Choice, Text, tooltip

LABEL_WIDTH, ROW_GAP = 88, 5


class _Typed(QLineEdit):
    """Keeps the value's every digit until the user types another."""

    def __init__(self, context: Context, form: Form, field: Setting) -> None:
        super().__init__()
        self._context, self._form, self._field = context, form, field
        self.setPlaceholderText("" if shown(field, field.default) else field.empty)
        unit = Text(field.unit, "small")
        self.setLayout(row(None, unit, margins=(0, 0, 7, 0)))
        self.setTextMargins(0, 0, self.fontMetrics().horizontalAdvance(field.unit), 0)
        self.editingFinished.connect(self._commit)

    def _commit(self) -> None:
        if not self.isModified():
            return
        self.setModified(False)
        try:
            value = parse(self._field, self.text())
        except InputError as error:
            self._context.fail(str(error))
        else:
            self._context.dismiss()
            self._form.set(**{self._field.name: value})
        self.refresh()

    def refresh(self) -> None:
        text = shown(self._field, self._form[self._field.name])
        if not self.isModified() and text != self.text():
            self.setText(text)
            self.setCursorPosition(0)


def labelled(label: str, widget: QWidget) -> QLayout:
    text = Text(label)
    text.setFixedWidth(LABEL_WIDTH)
    widget.setAccessibleName(label)
    return row(text, (widget, 1), gap=4)


class FormView(QWidget):
    """Rows for the given fields. `inputs` and `rows` have their widgets by key."""

    def __init__(self, context: Context, form: Form, fields: Iterable[Setting]) -> None:
        super().__init__()
        self._form = form
        self.inputs = {field.name: self._input(context, field) for field in fields if field.app}
        self.rows = {key: self._row(form.fields[key]) for key in self.inputs}
        self.setLayout(column(*self.rows.values(), gap=ROW_GAP))

    def _input(self, context: Context, field: Setting) -> QWidget:
        def put(value: object) -> None:
            self._form.set(**{field.name: value})

        if isinstance(field.kind, kinds.Choice):
            return Choice(put)
        if field.is_switch:
            box = QCheckBox(field.label)
            box.clicked.connect(lambda: put(box.isChecked()))
            return box
        return _Typed(context, self._form, field)

    def _row(self, field: Setting) -> QWidget:
        holder, widget = QWidget(), self.inputs[field.name]
        holder.setLayout(row(widget) if field.is_switch else labelled(field.label, widget))
        lines = [field.help]
        if field.automatic:
            lines.append(f"If empty: {field.automatic}.")
        if isinstance(field.kind, kinds.Number):
            lines.append(f"Give {field.kind.words}.")
        holder.setToolTip(tooltip(*lines))
        return holder

    def refresh(self) -> None:
        for key, widget in self.inputs.items():
            kind = self._form.fields[key].kind
            if isinstance(widget, Choice) and isinstance(kind, kinds.Choice):
                widget.offer(list(kind.labels.items()), self._form[key])
            elif isinstance(widget, QCheckBox):
                widget.setChecked(self._form[key])
            elif isinstance(widget, _Typed):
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
