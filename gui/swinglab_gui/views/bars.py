"""The strips below the pages: messages and progress."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QProgressBar, QWidget

from swinglab_gui.model import wording
from swinglab_gui.model.context import Action, Context
from swinglab_gui.model.workbench import Workbench
from swinglab_gui.views.fields import restyle
from swinglab_gui.views.layouts import frame, row
from swinglab_gui.views.widgets import Button, Line, Text, icon_button

CONFIRMATION_MS = 8000
BAR_WIDTH, BAR_STEPS, STATUS_HEIGHT = 180, 1000, 30


class MessageBar(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context, self.text = context, Text(wrap=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        close = icon_button("close", "Dismiss", context.dismiss)
        self._tint = frame("notice", row((self.text, 1), close, margins=(14, 6, 10, 6)))
        self.setLayout(row(self._tint))

    def refresh(self) -> None:
        if message := self._context.message:
            self.text.say(message.text)
            restyle(self._tint, message.level)
        self.setVisible(message is not None)


class StatusBar(QFrame):
    """Progress while there is any; otherwise the latest confirmation, or the page's setting."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self.setObjectName("status")
        self.setFixedHeight(STATUS_HEIGHT)
        self._bench, self.text, self._bar = bench, Line(name="muted"), QProgressBar()
        self._bar.setTextVisible(False)
        self._bar.setFixedWidth(BAR_WIDTH)
        self.cancel = Button(Action("Cancel", bench.cancel, tip="Stop the work (Esc)."), "compact")
        self.setLayout(row((self.text, 1), self._bar, self.cancel, margins=(14, 1, 12, 0), gap=12))
        self._confirmation, self._fading = "", QTimer(self, singleShot=True)
        bench.context.confirmed.connect(self.confirm)

    def confirm(self, text: str) -> None:
        self._confirmation = text
        self._fading.start(CONFIRMATION_MS)
        self.refresh()

    def refresh(self) -> None:
        activity = self._bench.activity()
        text = self._confirmation if self._fading.isActive() else ""
        if activity:
            job, share = activity[0], activity[0].progress.share
            text = wording.joined(wording.progress(job), text)
            self._bar.setMaximum(0 if share is None else BAR_STEPS)
            self._bar.setValue(round(BAR_STEPS * (share or 0)))
        text = text or self._bench.page_model.caption()
        if text != self.text.words:
            self.text.say(text)
        self._bar.setVisible(activity is not None)
        self.cancel.setVisible(bool(activity and activity[1]))
