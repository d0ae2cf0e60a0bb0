"""A model's form as rows of inputs, in sections of the sidebar."""

from collections.abc import Iterable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QLayout, QLineEdit, QPushButton, QWidget

from swinglab.support.errors import InputError
from swinglab_gui.model.context import Context
from swinglab_gui.model.form import Field, Form
from swinglab_gui.views import theme
from swinglab_gui.views.layouts import column, row
from swinglab_gui.views.widgets import Choice, Text, tooltip

LABEL_WIDTH, ROW_GAP = 88, 5


class _Typed(QLineEdit):
    """Keeps the value's every digit until the user types another."""

    def __init__(self, context: Context, form: Form, field: Field) -> None:
        super().__init__()
        self._context, self._form, self._field = context, form, field
        self.setPlaceholderText(field.empty if field.default in (None, "") else "")
        unit = Text(field.unit, "small")
        self.setLayout(row(None, unit, margins=(0, 0, 7, 0)))
        self.setTextMargins(0, 0, self.fontMetrics().horizontalAdvance(field.unit), 0)
        self.editingFinished.connect(self._commit)

    def _commit(self) -> None:
        if not self.isModified():
            return
        self.setModified(False)
        try:
            value = self._field.parse(self.text())
        except InputError as error:
            self._context.fail(str(error))
        else:
            self._context.dismiss()
            self._form.set(**{self._field.key: value})
        self.refresh()

    def refresh(self) -> None:
        value = self._form[self._field.key]
        text = value if isinstance(value, str) else "" if value is None else f"{value:.10g}"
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

    def __init__(self, context: Context, form: Form, fields: Iterable[Field]) -> None:
        super().__init__()
        self._form = form
        self.inputs = {field.key: self._input(context, field) for field in fields}
        self.rows = {key: self._row(form.fields[key]) for key in self.inputs}
        self.setLayout(column(*self.rows.values(), gap=ROW_GAP))

    def _input(self, context: Context, field: Field) -> QWidget:
        def put(value: object) -> None:
            self._form.set(**{field.key: value})

        if field.choices:
            return Choice(put)
        if field.is_switch:
            box = QCheckBox(field.label)
            box.clicked.connect(lambda: put(box.isChecked()))
            return box
        return _Typed(context, self._form, field)

    def _row(self, field: Field) -> QWidget:
        holder, widget = QWidget(), self.inputs[field.key]
        holder.setLayout(row(widget) if field.is_switch else labelled(field.label, widget))
        limits = [f"Any number {field.range_words}."] * (
            isinstance(widget, _Typed) and not field.is_text
        )
        holder.setToolTip(tooltip(field.tip, *limits))
        return holder

    def refresh(self) -> None:
        for key, widget in self.inputs.items():
            if isinstance(widget, Choice):
                widget.offer(list(self._form.fields[key].choices.items()), self._form[key])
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
