"""The window that shows the model and the controller, and edits copies of them."""

from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QWidget

from swinglab.equations import document
from swinglab_gui.model.context import Action
from swinglab_gui.model.editor import Editor
from swinglab_gui.model.workbench import Workbench
from swinglab_gui.views import dialogs
from swinglab_gui.views.code_edit import CodeEdit
from swinglab_gui.views.fields import restyle
from swinglab_gui.views.layouts import column, frame, row
from swinglab_gui.views.widgets import Button, Text

SIZE = (1040, 540)
# The text is checked once the typing has paused for this long.
PAUSE_MS = 350
# Enough for both halves, which then line up.
STATUS_HEIGHT, REMINDER_HEIGHT = 58, 44
_NAMES = {
    "model": document.NETWORK_NAMES,
    "controller": (
        "phase",
        *document.CONTROL_NAMES,
        "past(VARIABLE, LAG)",
        "neighbour_difference(VARIABLE)",
    ),
}


class EditorView(QWidget):
    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor, self.code = editor, CodeEdit()
        self.title, self.status = Text(name="title"), Text(wrap=True)
        self.status.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._tint = frame("notice", row(self.status, margins=(10, 4, 10, 4)))
        self._tint.setMinimumHeight(STATUS_HEIGHT)
        self.code.setAccessibleName(f"The {editor.role}'s equations")
        self.code.setPlainText(editor.text)
        self._shown = editor.text
        self.saver = Button(
            Action("Save as…", self._save, tip="Write a file for --model or --controller.")
        )
        self.buttons = [Button(), Button(name="primary")]
        for button in (self.saver, *self.buttons):
            button.setAutoDefault(False)
        names = ", ".join(("frequency", *document.SYSTEM_NAMES, *_NAMES[editor.role]))
        words = (
            f"Besides the file's own names, a formula may use {names} and pi. "
            f"The functions are {', '.join(document.FUNCTIONS)}."
        )
        parts = (self.title, (self.code, 1), self._tint, row(self.saver, None, *self.buttons))
        reminder = Text(words, "small", wrap=True)
        reminder.setAlignment(Qt.AlignmentFlag.AlignTop)
        reminder.setMinimumHeight(REMINDER_HEIGHT)
        self.setLayout(column(*parts, reminder))
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._pause.timeout.connect(self._check)
        self.code.textChanged.connect(self._edit)

    def _edit(self) -> None:
        self._shown = self.code.toPlainText()
        self._editor.edit(self._shown)
        self._pause.start()

    def _check(self) -> None:
        if self._editor.draft is not None and not (self._editor.verdict or self._editor.checking):
            self._editor.check()

    def _save(self) -> None:
        editor = self._editor
        name = editor.in_use.name if editor.draft is None else editor.copy_name
        if path := dialogs.new_equations_path(self, Path(name).stem):
            editor.save(path)

    def refresh(self) -> None:
        editor, verdict = self._editor, self._editor.verdict
        if editor.text != self._shown:
            self._shown = editor.text
            self.code.textChanged.disconnect(self._edit)
            self.code.replace_text(editor.text)
            self.code.textChanged.connect(self._edit)
        if editor.draft is not None and verdict is None and not self._pause.isActive():
            self._pause.start()
        self.title.say(editor.title())
        self.status.say(editor.status())
        self.code.mark(verdict.line if verdict else None)
        restyle(self._tint, "error" if verdict and verdict.problem else "notice")
        for button, action in zip(self.buttons, editor.actions(), strict=True):
            button.offer(action)


class EquationsPanel(QDialog):
    """It stays open beside the pages, and keeps its drafts when it is closed."""

    def __init__(self, parent: QWidget, bench: Workbench) -> None:
        super().__init__(parent)
        self.setWindowTitle("Equations")
        self.views = {role: EditorView(editor) for role, editor in bench.editors.items()}
        halves = ((view, 1) for view in self.views.values())
        self.setLayout(row(*halves, margins=(14, 12, 14, 12), gap=18))
        self.resize(*SIZE)
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._refresh)
        bench.context.changed.connect(lambda: self.isVisible() and self._soon.start())

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _refresh(self) -> None:
        for view in self.views.values():
            view.refresh()
