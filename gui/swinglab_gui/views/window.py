"""The main window."""

from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QResizeEvent
from PySide6.QtWidgets import QMainWindow, QSizePolicy, QStackedWidget

from swinglab_gui.model.context import Action
from swinglab_gui.model.tables import node_columns
from swinglab_gui.model.workbench import Workbench
from swinglab_gui.views import dialogs, theme
from swinglab_gui.views.bars import MessageBar, StatusBar
from swinglab_gui.views.commands import Commands
from swinglab_gui.views.layouts import column, frame, row
from swinglab_gui.views.pages import PAGES
from swinglab_gui.views.pages.page import Page
from swinglab_gui.views.panels import Board, Panel, across
from swinglab_gui.views.table import Table
from swinglab_gui.views.widgets import Button

# The clock slows down when there is nothing to wait for or to draw.
TICK_MS, IDLE_TICK_MS = 10, 200
SMALLEST_SIZE = (1080, 620)
TABLE_WIDTH = 480
# In a narrower window the node table takes the place of the sidebar.
ROOMY_WIDTH = 1700


class Window(QMainWindow):
    """Each tick does one small thing, such as drawing one plot, so that input never waits."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self.bench, self.context = bench, bench.context
        theme.apply_theme(self.context.preferences.theme)
        self.setWindowIcon(theme.icon("app"))
        self.setMinimumSize(*SMALLEST_SIZE)
        self.setAcceptDrops(True)
        # All at the start, as building a page would stall the window later.
        self.pages = {name: make(bench) for name, make in PAGES.items()}
        self._stack, self._outdated, self._leaving = QStackedWidget(), True, False
        self._clock, self._just_refreshed = QTimer(self, interval=TICK_MS), False
        for page in self.pages.values():
            self._stack.addWidget(page)
        self.tabs = {name: self._tab(name) for name in bench.page_models}
        self.messages, self.status = MessageBar(self.context), StatusBar(bench)
        self.table = Table(self._select, self._activate)
        self.nodes = Panel("Nodes", (self.table, 1))
        self.nodes.setObjectName("table")
        self.board = Board(across((self._stack, 1), (self.nodes, 0), gap=4))
        self.board.root.setSizes([1, TABLE_WIDTH])
        self.table_switch = Button(
            Action("Nodes", self._invalidate, tip="Show or hide the table of nodes."), "compact"
        )
        self.table_switch.setCheckable(True)
        self.commands = Commands(self, bench, lambda: self.page.cards, self.table_switch.click)
        self.commands.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Fixed)
        tip = "Copy the command line that repeats what this page shows."
        self.copier = Button(
            Action("Copy as command", self.commands.copy_command, tip=tip), "compact"
        )
        tabs = row(*self.tabs.values(), gap=2)
        header = row(
            tabs, None, self.commands, self.copier, self.table_switch, margins=(6, 0, 12, 0)
        )
        parts = (frame("header", header), (self.board.root, 1), self.messages, self.status)
        self.setCentralWidget(frame("", column(*parts, gap=0)))
        for page in self.pages.values():
            page.map_wanted.connect(lambda: self.board.maximise(None))
            for card in page.cards:
                card.outdated.connect(partial(self._pace, TICK_MS))
        self.context.changed.connect(self._invalidate)
        self.context.asked.connect(self._ask)
        self._clock.timeout.connect(self._tick)
        self._styling = theme.Styling(self)
        self._clock.start()
        self._refresh()
        self._stack.setFocus()

    @property
    def page(self) -> Page:
        return self.pages[self.context.page]

    @property
    def settled(self) -> bool:
        """Whether the screen shows the model as it is now."""
        return not (self._outdated or self.page.behind or self._styling.behind)

    def _tab(self, name: str) -> Button:
        tab = Button(
            Action(self.bench.page_models[name].title, partial(self.context.show, name)), "tab"
        )
        tab.setCheckable(True)
        return tab

    def _invalidate(self) -> None:
        self._outdated = True
        self._pace(TICK_MS)

    def _pace(self, interval: int) -> None:
        if self._clock.interval() != interval:
            self._clock.setInterval(interval)

    def _tick(self) -> None:
        self.bench.pump()
        self.status.refresh()
        if self._styling.catch_up():
            return
        # While results stream in, refreshing and drawing take turns.
        self._just_refreshed = self._outdated and not (self._just_refreshed and self.page.behind)
        if self._just_refreshed:
            self._refresh()
        else:
            self.page.draw_one()
        resting = self.settled and self.bench.idle and not self._styling.prepare()
        self._pace(IDLE_TICK_MS if resting else TICK_MS)

    def _refresh(self) -> None:
        self._outdated, page = False, self.page
        if self._stack.currentWidget() is not page:
            self._stack.setFocus()
            self._stack.setCurrentWidget(page)
            self.board.maximise(None)
        for name, tab in self.tabs.items():
            tab.setChecked(name == self.context.page)
        page.refresh()
        self.messages.refresh()
        self.copier.setEnabled(self.commands.refresh())
        with_table = self.table_switch.isChecked()
        self.nodes.offer(with_table)
        page.sidebar.setVisible(not with_table or self.width() >= ROOMY_WIDTH)
        if with_table and page.node_map:
            self.table.show_columns(node_columns(page.node_map), page.node_map.selected)
        document = self.bench.page_model.document
        path = self.bench.keeper.path or (document.path if document else None)
        self.setWindowTitle(f"{path.name}[*] – swinglab" if path else "[*]swinglab")
        self.setWindowModified(bool(self.bench.keeper.unsaved()))

    def _select(self, node: int) -> None:
        self.bench.page_model.pick("node", node)

    def _activate(self, node: int) -> None:
        self.bench.page_model.pick("map", node)

    def _ask(self, question: str, action: Action) -> None:
        """Later: a dialog's own event loop must not start in the middle of a tick."""
        QTimer.singleShot(
            0, self, lambda: dialogs.ask(self, question, action.label) and action.run()
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._invalidate()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()[:1]):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.bench.open(event.mimeData().urls()[0].toLocalFile())

    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()
        if self.bench.writing:
            QTimer.singleShot(5 * TICK_MS, self, self.close)
            return
        if not self._leaving and (unsaved := self.bench.keeper.unsaved()):
            question = f"There is unsaved work in: {', '.join(unsaved)}."
            answer = dialogs.ask(self, question, "Save all work", "Discard")
            if answer == "Save all work":
                self.commands.save_work(lambda: QTimer.singleShot(0, self, self.leave))
            if answer != "Discard":
                return
        self._clock.stop()
        self.hide()
        if self.commands.equations:
            self.commands.equations.hide()
        self.bench.close()
        self.bench.keeper.forget()
        event.accept()

    def leave(self) -> None:
        """Close without asking."""
        self._leaving = True
        self.close()
