"""Panels between dividers that drag. Any one of them can take the room of all."""

from collections.abc import Iterator, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame, QSplitter, QWidget

from swinglab_gui.views import theme
from swinglab_gui.views.layouts import GAP, Part, column, row
from swinglab_gui.views.widgets import Text, icon_button

MAXIMISE, RESTORE = "Maximise this panel", "Show all panels again"
# A splitter scales sizes that exceed its own, and so keeps their proportions.
SIZE_PER_SHARE = 10_000
Share = tuple[QWidget, int]
"""A widget and its share of the room. With a share of 0 it keeps the size that it asks for."""


class Panel(QFrame):
    """A title with its `tools`, over some parts. The panel's `Board` shows and hides it."""

    toggled = Signal()
    changed = Signal()

    def __init__(self, title: str, *parts: Part, tools: Sequence[QWidget] = ()) -> None:
        super().__init__()
        self.setObjectName("card")
        self.offered = True
        self.title = Text(title, "title", wrap=True)
        self.maximiser = icon_button("maximise", MAXIMISE, self.toggled.emit)
        head = row((self.title, 1), *tools, self.maximiser, gap=2)
        self.setLayout(column(head, *parts, margins=(11, 6, 8, 6), gap=1))

    def offer(self, offered: bool) -> None:
        """Say whether the page has any use for this panel now."""
        if offered != self.offered:
            self.offered = offered
            self.changed.emit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.position().y() <= self.title.geometry().bottom():
            self.toggled.emit()


def _split(orientation: Qt.Orientation, parts: Sequence[Share], gap: int) -> QSplitter:
    splitter = QSplitter(orientation, childrenCollapsible=False, handleWidth=gap)
    for widget, _ in parts:
        splitter.addWidget(widget)
    shares = [share for _, share in parts]
    if all(shares):
        splitter.setSizes([SIZE_PER_SHARE * share for share in shares])
    else:
        for number, share in enumerate(shares):
            splitter.setStretchFactor(number, share)
    return splitter


def across(*parts: Share, gap: int = GAP) -> QSplitter:
    return _split(Qt.Orientation.Horizontal, parts, gap)


def down(*parts: Share) -> QSplitter:
    return _split(Qt.Orientation.Vertical, parts, GAP)


def tiled(panels: Sequence[Panel], columns: int) -> QSplitter:
    """Equal tiles, whose columns stay in line when a divider moves."""
    rows = [
        across(*((panel, 1) for panel in panels[first : first + columns]))
        for first in range(0, len(panels), columns)
    ]

    def follow(moved: QSplitter) -> None:
        for other in rows:
            other.setSizes(moved.sizes())

    for one in rows:
        one.splitterMoved.connect(lambda *_, moved=one: follow(moved))
    return down(*((one, 1) for one in rows))


def _parts(splitter: QSplitter) -> list[QWidget]:
    return [part for number in range(splitter.count()) if (part := splitter.widget(number))]


def _leaves(widget: QWidget) -> Iterator[QWidget]:
    if isinstance(widget, QSplitter):
        for part in _parts(widget):
            yield from _leaves(part)
    else:
        yield widget


class Board:
    """Decides which of the panels under a splitter are on show."""

    def __init__(self, root: QSplitter) -> None:
        self.root = root
        self.maximised: Panel | None = None
        self.panels = [leaf for leaf in _leaves(root) if isinstance(leaf, Panel)]
        for panel in self.panels:
            panel.toggled.connect(lambda panel=panel: self.toggle(panel))
            panel.changed.connect(lambda: self.maximise(self.maximised))

    def toggle(self, panel: Panel) -> None:
        self.maximise(None if panel is self.maximised else panel)

    def maximise(self, chosen: Panel | None) -> None:
        """None shows them all again."""
        self.maximised = chosen if chosen and chosen.offered else None
        for panel in self.panels:
            alone = panel is self.maximised
            panel.maximiser.setIcon(theme.icon("restore" if alone else "maximise"))
            panel.maximiser.setToolTip(RESTORE if alone else MAXIMISE)
        self._show_parts(self.root)

    def _is_wanted(self, leaf: QWidget) -> bool:
        if self.maximised:
            return leaf is self.maximised
        return not isinstance(leaf, Panel) or leaf.offered

    def _show_parts(self, splitter: QSplitter) -> None:
        for part in _parts(splitter):
            if isinstance(part, QSplitter):
                self._show_parts(part)
            part.setVisible(any(map(self._is_wanted, _leaves(part))))
