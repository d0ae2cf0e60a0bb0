"""A text editor with line numbers, which can mark one line as wrong."""

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import (
    QFontDatabase,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QTextCursor,
    QTextFormat,
)
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit, QWidget

from swinglab_gui.views import theme

GUTTER, GUTTER_GAP = 34, 7


class _Gutter(QWidget):
    def __init__(self, editor: "CodeEdit") -> None:
        super().__init__(editor)
        self._editor = editor

    def paintEvent(self, event: QPaintEvent) -> None:
        editor, block = self._editor, self._editor.firstVisibleBlock()
        with QPainter(self) as painter:
            painter.setFont(editor.font())
            while block.isValid():
                box = editor.blockBoundingGeometry(block).translated(editor.contentOffset())
                if box.top() > self.height():
                    break
                number = block.blockNumber() + 1
                painter.setPen(theme.colour("red" if number == editor.marked else "disabled"))
                place = QRect(0, round(box.top()), GUTTER - GUTTER_GAP, round(box.height()))
                painter.drawText(place, Qt.AlignmentFlag.AlignRight, str(number))
                block = block.next()


class CodeEdit(QPlainTextEdit):
    def __init__(self) -> None:
        super().__init__()
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setPixelSize(theme.FONT_PIXELS)
        self.setFont(font)
        self.setTabChangesFocus(True)
        self.setViewportMargins(GUTTER, 0, 0, 0)
        self.marked: int | None = None
        self._gutter = _Gutter(self)
        self.updateRequest.connect(lambda *_: self._gutter.update())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        inside = self.contentsRect()
        self._gutter.setGeometry(inside.left(), inside.top(), GUTTER, inside.height())

    def replace_text(self, text: str) -> None:
        """As one edit, which Undo takes back."""
        cursor = self.textCursor()
        cursor.select(QTextCursor.SelectionType.Document)
        cursor.insertText(text)
        self.moveCursor(QTextCursor.MoveOperation.Start)

    def mark(self, line: int | None) -> None:
        self.marked, selections = line, []
        if line:
            block = self.document().findBlockByNumber(line - 1)
            for row in range(max(block.lineCount(), 1)):  # of a line that is wrapped
                selection, start = QTextEdit.ExtraSelection(), block.layout().lineAt(row)
                cursor = QTextCursor(block)
                cursor.setPosition(block.position() + (start.textStart() if start.isValid() else 0))
                selection.cursor = cursor
                selection.format.setBackground(theme.colour("error_tint"))
                selection.format.setProperty(QTextFormat.Property.FullWidthSelection, True)
                selections.append(selection)
        self.setExtraSelections(selections)
        self._gutter.update()
