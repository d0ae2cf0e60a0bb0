"""Small building blocks. All text passes through `rich`, so none is ever read as markup."""

import html
import math
import re
from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import Any

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import (
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QTextDocument,
    QWheelEvent,
)
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QLabel,
    QPushButton,
    QSizePolicy,
    QSlider,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionComboBox,
    QToolButton,
    QWidget,
)

from swinglab_gui.model.context import Action
from swinglab_gui.views import theme
from swinglab_gui.views.layouts import GAP

# What the style sheet puts beside a choice's text: on the left, and on the right with the arrow.
CHOICE_MARGINS = (7, 21)


def rich(text: str) -> str:
    """Text as HTML that shows it as typed, with the subscripts of K_c and N_c."""
    markup = re.sub(r"\b([KN])_c\b", r"\1<sub>c</sub>", html.escape(text))
    # Without the word joiner, Qt would wrap a unit after its slash.
    return markup.replace("/s)", "/\N{WORD JOINER}s)").replace("  ", " &nbsp;")


def tooltip(*lines: str) -> str:
    return "<qt>" + "<br>".join(map(rich, lines)) + "</qt>" if any(lines) else ""


class Text(QLabel):
    def __init__(self, text: str = "", name: str = "", *, wrap: bool = False) -> None:
        super().__init__()
        self.setObjectName(name)
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setWordWrap(wrap)
        self.say(text)

    def say(self, text: str) -> None:
        self.words = text
        self.setText(rich(text))

    def unwrapped_width(self) -> int:
        document = QTextDocument(documentMargin=0, defaultFont=self.font())
        document.setHtml(self.text())
        return math.ceil(document.idealWidth())


class Line(Text):
    """One line that ends in an ellipsis where it does not fit, and never widens the window."""

    def __init__(self, text: str = "", name: str = "") -> None:
        super().__init__(text, name)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def sizeHint(self) -> QSize:
        """With room for a subscript, so that nothing moves when one appears."""
        return QSize(0, self.fontMetrics().height() + 4)

    minimumSizeHint = sizeHint

    def say(self, text: str) -> None:
        self.words = text
        shown = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.width())
        self.setText(rich(shown))
        self.setToolTip(tooltip(text) if shown != text else "")

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.say(self.words)


def finish_typing() -> None:
    """Commit a half-typed number: shortcuts and some platforms' buttons do not move the focus."""
    if (focused := QApplication.focusWidget()) and focused.inherits("QLineEdit"):
        focused.clearFocus()


class Button(QPushButton):
    """Shows an `Action`, which may be another one at each refresh."""

    def __init__(self, action: Action | None = None, name: str = "") -> None:
        super().__init__()
        self.setObjectName(name)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.clicked.connect(self._run)
        self.action = action
        if action:
            self.offer(action)

    def offer(self, action: Action | None) -> None:
        self.action = action
        if self.parentWidget():
            self.setVisible(action is not None)
        if action:
            self.setText(action.label.replace("&", "&&"))
            self.setEnabled(action.enabled)
            self.setToolTip(tooltip(action.tip))

    def _run(self) -> None:
        action = self.action
        finish_typing()
        if action:
            action.run()


def icon_button(icon: str, tip: str, run: Callable[[], Any]) -> QToolButton:
    button = QToolButton()
    button.setIcon(theme.icon(icon))
    button.setToolTip(tip)
    button.setAccessibleName(tip)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.clicked.connect(lambda: run())
    return button


class Choice(QComboBox):
    """A list of values with their labels; `chosen` gets the value that the user picks.

    A label that is too long for the box goes on in further lines.
    """

    def __init__(self, chosen: Callable[[Any], Any], name: str = "") -> None:
        super().__init__()
        self.setObjectName(name)
        self.setMaxVisibleItems(20)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        policy = self.sizePolicy()
        policy.setHeightForWidth(True)
        policy.setVerticalPolicy(QSizePolicy.Policy.Preferred)
        self.setSizePolicy(policy)
        self.currentTextChanged.connect(self.updateGeometry)
        self._options: list[tuple[Any, str]] = []
        self.activated.connect(lambda index: chosen(self._options[index][0]))

    def offer(self, options: Sequence[tuple[Any, str]], current: Any) -> None:
        if list(options) != self._options:
            self._options = list(options)
            self.clear()
            self.addItems([label for _, label in options])
        values = [value for value, _ in options]
        popup = QApplication.activePopupWidget()
        if popup is None or popup.parent() is not self:
            self.setCurrentIndex(values.index(current) if current in values else -1)

    def _wrapped(self, width: int) -> tuple[int, int]:
        """How to break the label in a box of this width, and the height that it then takes."""
        room = QRect(0, 0, width - sum(CHOICE_MARGINS), 0)
        for flag in (Qt.TextFlag.TextWordWrap, Qt.TextFlag.TextWrapAnywhere):
            needed = self.fontMetrics().boundingRect(room, flag, self.currentText())
            if needed.width() <= room.width():
                break
        return flag, needed.height()

    def heightForWidth(self, width: int) -> int:
        further_lines = self._wrapped(width)[1] - self.fontMetrics().height()
        return self.sizeHint().height() + max(further_lines, 0)

    def paintEvent(self, event: QPaintEvent) -> None:
        option, (left, right) = QStyleOptionComboBox(), CHOICE_MARGINS
        self.initStyleOption(option)
        role = "ink" if self.currentText() else "muted"
        with QPainter(self) as painter:
            box = QStyle.ComplexControl.CC_ComboBox
            self.style().drawComplexControl(box, option, painter, self)
            painter.setPen(theme.colour(role if self.isEnabled() else "disabled"))
            flags = self._wrapped(self.width())[0] | Qt.AlignmentFlag.AlignVCenter
            text = self.currentText() or self.placeholderText()
            painter.drawText(self.rect().adjusted(left, 0, -right, 0), flags, text)

    def showPopup(self) -> None:
        # Only this delegate follows the style sheet. Set earlier, it would slow each page's start.
        self.setItemDelegate(QStyledItemDelegate(self))
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 2 * GAP)
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling the sidebar must not change a setting."""
        event.ignore()


class Slider(QSlider):
    """`moved` hears of the user's moves only. A click on the track jumps there."""

    def __init__(self, name: str, moved: Callable[[int], Any]) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setAccessibleName(name)
        self.valueChanged.connect(moved)

    def place(self, value: int, last: int) -> None:
        self.blockSignals(True)
        self.setRange(0, max(last, 0))
        self.setValue(value)
        self.blockSignals(False)
        self.setEnabled(last > 0)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        share = (event.position().x() - GAP) / (self.width() - 2 * GAP)
        self.setValue(round(share * self.maximum()))
        super().mousePressEvent(event)


class Figures(QWidget):
    """Large numbers, each over its label, in as few rows as their widths allow."""

    def __init__(self) -> None:
        super().__init__()
        self.labels: list[tuple[Text, Text]] = []

    def say(self, figures: Sequence[tuple[str, str]]) -> None:
        while len(self.labels) < len(figures):
            self.labels.append((Text(name="figure"), Text(name="small", wrap=True)))
            for label in self.labels[-1]:
                label.setParent(self)
        for labels, texts in zip_longest(self.labels, figures):
            for label, text in zip(labels, texts or ("", ""), strict=True):
                label.say(text)
                label.setVisible(texts is not None)
        self._flow()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._flow()

    def _flow(self) -> None:
        """By hand, since a splitter does not ask a layout what height a width needs."""
        tiles, top = [tile for tile in self.labels if not tile[0].isHidden()], 0
        least = max((x.minimumSizeHint().width() for tile in tiles for x in tile), default=0)
        rows = math.ceil(len(tiles) / max((self.width() + GAP) // (least + GAP), 1))
        columns = math.ceil(len(tiles) / max(rows, 1))
        for row in range(rows):
            pitch = (self.width() + GAP) // columns
            for labels in zip(*tiles[row * columns : (row + 1) * columns], strict=True):
                heights = [label.heightForWidth(pitch - GAP) for label in labels]
                for number, (label, height) in enumerate(zip(labels, heights, strict=True)):
                    label.setGeometry(number * pitch, top, pitch - GAP, height)
                top += max(heights)
            top += GAP // 2
        self.setFixedHeight(top)
