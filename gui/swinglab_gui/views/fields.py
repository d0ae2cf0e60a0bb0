"""One setting as a labelled input."""

from typing import Any

from PySide6.QtWidgets import QLayout, QLineEdit, QSizePolicy, QWidget

from swinglab.models.units import unit_in
from swinglab.settings import kinds
from swinglab.settings.setting import Setting
from swinglab_gui.model.automatic import PER_NODE, in_words
from swinglab_gui.model.context import Context
from swinglab_gui.model.form import Form, is_per_node, shown
from swinglab_gui.views.layouts import row
from swinglab_gui.views.widgets import Line, Text, tooltip

LABEL_WIDTH, ROW_GAP = 98, 5


def restyle(widget: QWidget, name: str) -> None:
    """Give it the look that the style sheet has under this name."""
    if widget.objectName() != name:
        widget.setObjectName(name)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def mark_refused(widget: QWidget, reason: str) -> None:
    """The style sheet turns such an input red."""
    if bool(widget.property("refused")) != bool(reason):
        widget.setProperty("refused", bool(reason))
        widget.style().unpolish(widget)
        widget.style().polish(widget)
    widget.setAccessibleDescription(reason)


class Typed(QLineEdit):
    """Keeps the value's every digit until the user types another, and a bad text until mended."""

    def __init__(self, context: Context, form: Form, field: Setting) -> None:
        super().__init__()
        self._context, self._form, self._field = context, form, field
        self._unit = Text(field.unit, "small")
        self.setLayout(row(None, self._unit, margins=(0, 0, 7, 0)))
        self.setTextMargins(0, 0, self.fontMetrics().horizontalAdvance(field.unit), 0)
        self.editingFinished.connect(self._commit)
        self.textEdited.connect(self._begin)

    def _begin(self) -> None:
        self._context.typing = self._commit

    def _commit(self) -> None:
        if not self.isModified():
            return
        self.setModified(False)
        self._context.typing = None
        self._context.dismiss()
        self._form.type(self._field.name, self.text(), self._unit.words)
        if refusal := self._form.refusal(self._field.name):
            self._context.fail(refusal.reason)
        self.refresh()

    def refresh(self, automatic: Any = None) -> None:
        """`automatic` is what the field stands for while it is empty, if that is known."""
        field, value, scene = self._field, self._form[self._field.name], self._context.scene
        if (unit := unit_in(scene.system, field.unit) if scene else field.unit) != self._unit.words:
            self._unit.say(unit)
        empty = field.empty if automatic is None else in_words(automatic)
        empty = "" if shown(field, field.default) else empty
        self.setPlaceholderText(PER_NODE if is_per_node(field, value) else empty)
        refusal = self._form.refusal(field.name)
        mark_refused(self, refusal.reason if refusal else "")
        self.setToolTip(tooltip(refusal.reason if refusal else ""))
        text = refusal.text if refusal else shown(field, value)
        if not self.isModified() and text != self.text():
            self.setText(text)
            self.setCursorPosition(0)


def labelled(label: str, widget: QWidget) -> QLayout:
    text = Line(label)  # a user's parameter may have a long name
    text.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
    text.setFixedWidth(LABEL_WIDTH)
    widget.setAccessibleName(label)
    return row(text, (widget, 1), gap=4)


def field_row(field: Setting, widget: QWidget) -> QWidget:
    """The input with its label, and with the setting's help as its tooltip."""
    holder, lines = QWidget(), [field.help]
    holder.setLayout(row(widget) if field.is_switch else labelled(field.label, widget))
    if field.automatic:
        lines.append(f"If empty: {field.automatic}.")
    if isinstance(field.kind, kinds.Number):
        lines.append(f"Give {field.kind.words}.")
    holder.setToolTip(tooltip(*lines))
    return holder
