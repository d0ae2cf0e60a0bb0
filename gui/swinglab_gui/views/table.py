"""Sortable tables."""

from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QHeaderView, QTableView

from swinglab_gui.model.tables import Column
from swinglab_gui.pictures import same
from swinglab_gui.views.widgets import tooltip

ROW_HEIGHT, CELL_PADDING, WIDEST_TEXT, NARROWEST_LAST = 23, 18, 110, 90
# Columns are as wide as the texts of this many rows.
ROWS_MEASURED = 12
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
            _TEXT: column.title,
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
        self.setModel(self.rows)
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
        header.setStretchLastSection(True)
        header.setDefaultSectionSize(CELL_PADDING)
        header.setHighlightSections(False)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        header.sortIndicatorChanged.connect(lambda: self._mark(reveal=False))
        self.selectionModel().selectionChanged.connect(self._on_selection)
        self.activated.connect(lambda index: activated(int(self.rows.order[index.row()])))

    def show_columns(self, columns: list[Column], selected: int | None) -> None:
        before, moved, self._selected = self.rows.columns, selected != self._selected, selected
        if not same([(c.title, c.keys) for c in columns], [(c.title, c.keys) for c in before]):
            self.rows.replace(columns)
            if [(c.title, len(c.keys)) for c in columns] != [
                (c.title, len(c.keys)) for c in before
            ]:
                self._fit_columns()
        self._mark(reveal=moved)

    def _fit_columns(self) -> None:
        measure = self.fontMetrics().horizontalAdvance
        for number, column in enumerate(self.rows.columns[:-1]):
            items = np.linspace(0, len(column.keys) - 1, ROWS_MEASURED).astype(int)
            widest = max(map(measure, [column.title + "  ", *map(column.text, items)]))
            self.setColumnWidth(number, min(widest, WIDEST_TEXT) + CELL_PADDING)
        self.setColumnWidth(len(self.rows.columns) - 1, NARROWEST_LAST)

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
