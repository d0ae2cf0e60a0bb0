"""Sortable tables."""

from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, QTimer
from PySide6.QtGui import QFontMetrics, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QTableView

from swinglab_gui.model.tables import Column
from swinglab_gui.pictures import same
from swinglab_gui.views.widgets import tooltip

# A text wider than WIDEST_TEXT pixels ends in an ellipsis, and has the rest in its tooltip.
ROW_HEIGHT, CELL_PADDING, WIDEST_TEXT = 23, 16, 260
_Index = QModelIndex | QPersistentModelIndex
# Plain numbers, since Qt asks for every role of every cell and looking up an enum is slow.
_TEXT, _TIP, _ALIGNMENT = (
    Qt.ItemDataRole[name].value for name in ("DisplayRole", "ToolTipRole", "TextAlignmentRole")
)
_ACROSS = Qt.Orientation.Horizontal
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class _Rows(QAbstractTableModel):
    """`order` has the item of each row."""

    def __init__(self) -> None:
        super().__init__()
        self.columns: list[Column] = []
        self.order = np.arange(0)
        self._sorting = (-1, False)

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.order)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation is not _ACROSS or section >= len(self.columns):
            return None
        column = self.columns[section]
        return {
            _TEXT: column.heading,
            _ALIGNMENT: _RIGHT if column.numeric else _LEFT,
        }.get(role)

    def data(self, index: _Index, role: int = 0) -> Any:
        if role in (_TEXT, _TIP):
            text = self.columns[index.column()].text(self.order[index.row()])
            return text if role == _TEXT else tooltip(text)
        if role == _ALIGNMENT:
            return _RIGHT if self.columns[index.column()].numeric else _LEFT
        return None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = (column, order == Qt.SortOrder.DescendingOrder)
        self.replace(self.columns)

    def replace(self, columns: list[Column]) -> None:
        self.beginResetModel()
        self.columns, (column, descending) = columns, self._sorting
        if 0 <= column < len(columns):
            self.order = columns[column].order(descending)
        else:
            self.order = np.arange(len(columns[0].keys) if columns else 0)
        self.endResetModel()


class Table(QTableView):
    """`chosen` and `activated` get the index of an item, whatever the order of the rows."""

    def __init__(self, chosen: Callable[[int], Any], activated: Callable[[int], Any]) -> None:
        super().__init__()
        self.rows, self._chosen = _Rows(), chosen
        self._selected: int | None = None
        self._quiet = False
        self._widths: list[int] = []
        self.setModel(self.rows)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        # Not at once: Qt scrolls and resizes in the middle of a reset, where no column may change.
        self._refit = QTimer(self, singleShot=True, interval=0)
        self._refit.timeout.connect(self._fit_columns)
        self.verticalScrollBar().valueChanged.connect(lambda: self._refit.start())
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(ROW_HEIGHT)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header = self.horizontalHeader()
        header.setDefaultSectionSize(CELL_PADDING)
        header.setHighlightSections(False)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        header.sortIndicatorChanged.connect(lambda: self._mark(reveal=False))
        header.sortIndicatorChanged.connect(lambda: self._refit.start())
        self.selectionModel().selectionChanged.connect(self._on_selection)
        self.activated.connect(lambda index: activated(int(self.rows.order[index.row()])))

    def show_columns(self, columns: list[Column], selected: int | None) -> None:
        before, moved, self._selected = self.rows.columns, selected != self._selected, selected
        if not same([(c.title, c.keys) for c in columns], [(c.title, c.keys) for c in before]):
            self.rows.replace(columns)
            headings = [[(c.title, len(c.keys)) for c in each] for each in (columns, before)]
            if headings[0] != headings[1]:
                self._widths = [self._heading_width(column) for column in columns]
            self._fit_columns()
        self._mark(reveal=moved)

    def _heading_width(self, column: Column) -> int:
        self.ensurePolished()
        bold = self.font()
        bold.setBold(True)
        return QFontMetrics(bold).size(0, column.heading).width() + CELL_PADDING

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._refit.start()

    def _fit_columns(self) -> None:
        """Columns widen for the rows in view, as a large grid has too many to measure."""
        measure, top = self.fontMetrics().horizontalAdvance, max(self.rowAt(0), 0)
        items = self.rows.order[top : top + self.viewport().height() // ROW_HEIGHT + 2]
        for number, column in enumerate(self.rows.columns):
            widest = max((measure(column.text(item)) for item in items), default=0)
            width = max(self._widths[number], min(widest, WIDEST_TEXT) + CELL_PADDING)
            self._widths[number] = width
            if number == len(self._widths) - 1:
                width += max(self.viewport().width() - sum(self._widths), 0)
            self.setColumnWidth(number, width)

    def _mark(self, reveal: bool) -> None:
        self._quiet = True
        rows = np.flatnonzero(self.rows.order == self._selected)
        self.setAutoScroll(reveal)
        self.selectRow(int(rows[0])) if len(rows) else self.clearSelection()
        self.setAutoScroll(True)
        self._quiet = False

    def _on_selection(self) -> None:
        if not self._quiet and (indexes := self.selectedIndexes()):
            self._chosen(int(self.rows.order[indexes[0].row()]))
