"""Finds the text in a window that is cut off, ends in an ellipsis or runs into other text."""

import pyqtgraph as pg
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QFont, QFontMetrics, QImage, QPainter, QTextDocument
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractScrollArea,
    QComboBox,
    QLabel,
    QLineEdit,
    QListWidget,
    QStyle,
    QStyleOptionComboBox,
    QStyleOptionFrame,
    QTableView,
    QWidget,
)

from swinglab_gui.views.plots.keys import ColourBar


def clipped_text(window):
    found = []
    for widget in window.findChildren(QWidget):
        for kind, check in CHECKS.items():
            if isinstance(widget, kind) and widget.isVisible():
                outside = sticks_out(widget)
                found += [text for text, fits in check(widget) if text and (outside or not fits)]
    return found


def sticks_out(widget):
    """Of any parent, but for where one can scroll."""
    parent = widget.parentWidget()
    while parent is not None:
        place = QRect(widget.mapTo(parent, QPoint()), widget.size())
        area = parent.parentWidget()
        if isinstance(area, QAbstractScrollArea) and parent is area.viewport():
            return place.left() < 0 or place.right() >= parent.width()
        if not parent.rect().contains(place):
            return True
        parent = area
    return False


def label(widget):
    document, room = QTextDocument(), widget.contentsRect()
    document.setDocumentMargin(0)
    document.setDefaultFont(widget.font())
    option = document.defaultTextOption()
    option.setWrapMode(option.WrapMode.WordWrap)
    document.setDefaultTextOption(option)
    document.setHtml(widget.text())
    document.setTextWidth(room.width() if widget.wordWrap() else -1)
    shown, words = document.toPlainText(), getattr(widget, "words", "")
    elided = shown.endswith("…") and not words.endswith("…")
    fits = (
        document.idealWidth() <= room.width() + 1 and document.size().height() <= room.height() + 2
    )
    yield words or shown, fits and not elided


def button(widget):
    yield widget.text(), widget.sizeHint().width() <= widget.width()


def choice(widget):
    option, style = QStyleOptionComboBox(), widget.style()
    widget.initStyleOption(option)
    field = (QStyle.ComplexControl.CC_ComboBox, option, QStyle.SubControl.SC_ComboBoxEditField)
    room, text = style.subControlRect(*field, widget), widget.currentText()
    flags = Qt.TextFlag.TextWordWrap if widget.hasHeightForWidth() else 0
    needed = widget.fontMetrics().boundingRect(room, flags, text)
    yield text, needed.width() <= room.width() and needed.height() <= room.height()


def typed(widget):
    """What the user types may scroll, but a placeholder cannot."""
    option, margins = QStyleOptionFrame(), widget.textMargins()
    widget.initStyleOption(option)
    room = widget.style().subElementRect(QStyle.SubElement.SE_LineEditContents, option, widget)
    text = "" if widget.text() else widget.placeholderText()
    needed = widget.fontMetrics().horizontalAdvance(text) + margins.left() + margins.right() + 4
    yield text, needed <= room.width()


def listing(widget):
    for row in range(widget.count()):
        text = widget.item(row).text()
        needed = widget.sizeHintForIndex(widget.model().index(row, 0))
        room = widget.viewport().rect()
        low = widget.visualItemRect(widget.item(row)).bottom() > room.bottom()
        scrolls = widget.verticalScrollBar().isVisible()
        yield text, needed.width() <= room.width() and (scrolls or not low)


def table(widget):
    model, header = widget.model(), widget.horizontalHeader()
    last = widget.rowAt(widget.viewport().height() - 1)
    rows = range(max(widget.rowAt(0), 0), model.rowCount() if last < 0 else last + 1)
    bold = QFont(header.font())
    bold.setPixelSize(12)
    bold.setWeight(QFont.Weight.DemiBold)
    for column in range(model.columnCount()):
        width = widget.columnWidth(column)
        title = model.headerData(column, Qt.Orientation.Horizontal, 0)
        yield title, QFontMetrics(bold).size(0, title).width() + 8 <= width
        for row in rows:
            index = model.index(row, column)
            yield model.data(index, 0), widget.sizeHintForIndex(index).width() <= width


def ticks(widget):
    picture = QImage(1, 1, QImage.Format.Format_ARGB32)
    for axis in (item for item in widget.scene().items() if isinstance(item, pg.AxisItem)):
        with QPainter(picture) as painter:
            specs = axis.generateDrawSpecs(painter)
        boxes = [(axis.mapRectToScene(box), text) for box, _, text in (specs[2] if specs else ())]
        for box, text in boxes:
            crowded = sum(box.intersects(other) for other, _ in boxes) > 1
            inside = box.left() >= -1 and box.right() <= widget.width() + 1
            yield f"tick {text}", inside and not (crowded and axis.orientation == "bottom")


def colour_bar(widget):
    font = QFont(widget.font())
    font.setPixelSize(11)
    text = "  ".join(widget.words)
    yield text, QFontMetrics(font).horizontalAdvance(text) <= widget.width()


CHECKS = {
    QLabel: label,
    QAbstractButton: button,
    QComboBox: choice,
    QLineEdit: typed,
    QListWidget: listing,
    QTableView: table,
    pg.GraphicsView: ticks,
    ColourBar: colour_bar,
}
