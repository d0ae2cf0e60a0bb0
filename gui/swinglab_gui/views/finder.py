"""The box that finds a node by its name or id."""

from collections.abc import Callable

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QLineEdit, QListWidget, QWidget

from swinglab.grids.grid import Grid
from swinglab.grids.wording import counted
from swinglab_gui.model import wording
from swinglab_gui.model.finding import matching_nodes
from swinglab_gui.views.layouts import column
from swinglab_gui.views.widgets import Text

WIDTH, MOST_ROWS, MOST_LISTED, BELOW_TOP = 340, 8, 100, 36
_MOVES = {Qt.Key.Key_Down.value: 1, Qt.Key.Key_Up.value: -1}


class Finder(QFrame):
    """Opens over a widget. `found` gets the position of the node that the user picks."""

    def __init__(self, over: QWidget, grid: Grid, found: Callable[[int], None]) -> None:
        super().__init__(over, Qt.WindowType.Popup)
        self.setObjectName("finder")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._grid, self._found = grid, found
        self._nodes: list[int] = []
        self.field, self.matches = QLineEdit(placeholderText="A node's name or id"), QListWidget()
        self.count = Text(name="small", wrap=True)
        self.field.textChanged.connect(self._search)
        self.matches.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.matches.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.matches.itemClicked.connect(self._choose)
        self.setLayout(column(self.field, self.matches, self.count, margins=(8, 8, 8, 6), gap=4))
        self.setFixedWidth(WIDTH)
        self._search("")
        self.move(over.mapToGlobal(QPoint(max(over.width() - WIDTH, 0) // 2, BELOW_TOP)))
        self.show()
        self.field.setFocus()

    def _search(self, text: str) -> None:
        grid, matches = self._grid, matching_nodes(self._grid, text)
        self._nodes = matches[:MOST_LISTED]
        self.matches.clear()
        for node in self._nodes:
            name = grid.names[node] if grid.names else ""
            self.matches.addItem(wording.joined(grid.ids[node], name))
        self.matches.setCurrentRow(0)
        rows = min(len(matches), MOST_ROWS)
        self.matches.setFixedHeight(rows * max(self.matches.sizeHintForRow(0), 0))
        if matches:
            self.count.say(f"{counted(len(matches), 'node')}. Enter shows the marked one.")
        else:
            self.count.say(
                "No id or name contains this text." if text.strip() else "Esc closes this."
            )
        self.adjustSize()

    def _choose(self) -> None:
        if self._nodes:
            self._found(self._nodes[self.matches.currentRow()])
            self.close()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._choose()
        elif event.key() in _MOVES and self._nodes:
            row = self.matches.currentRow() + _MOVES[event.key()]
            self.matches.setCurrentRow(row % len(self._nodes))
        else:
            super().keyPressEvent(event)
