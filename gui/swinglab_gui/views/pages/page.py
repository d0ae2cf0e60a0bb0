"""What every page has: settings on the left, a headline with buttons, a map and charts."""

from collections.abc import Iterable
from itertools import cycle

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QScrollArea, QWidget

from swinglab.settings.setting import Setting
from swinglab_gui.model.form import Form
from swinglab_gui.model.page_model import PageModel
from swinglab_gui.model.workbench import Workbench
from swinglab_gui.pictures import NodeMap
from swinglab_gui.views.finder import Finder
from swinglab_gui.views.forms import FormView
from swinglab_gui.views.layouts import Part, column, frame, row
from swinglab_gui.views.panels import Board, across
from swinglab_gui.views.plots.card import Card
from swinglab_gui.views.plots.grid_map import MapCanvas
from swinglab_gui.views.widgets import Button, Text

SIDEBAR_WIDTH, MOST_BUTTONS = 286, 4
MAP_SHARE, CHART_SHARE = 37, 63
MAP_HINT, CHART_HINT = "The map appears when a grid has loaded.", "Waiting for a grid."


class Page(QWidget):
    """A subclass hands its settings and the panels beside the map to `arrange`."""

    map_wanted = Signal()

    def __init__(self, bench: Workbench, page_model: PageModel, charts: int) -> None:
        super().__init__()
        self.bench, self.context, self.page_model = bench, bench.context, page_model
        self.map = Card(bench, page_model, MAP_HINT)
        self.charts = [Card(bench, page_model, CHART_HINT) for _ in range(charts)]
        self.map.find_wanted.connect(self.find_node)
        self._turns = cycle(self.cards)
        self.forms: list[FormView] = []
        self.node_map: NodeMap | None = None
        self.headline, self.detail = Text(name="headline", wrap=True), Text(name="muted", wrap=True)
        self.buttons = [Button() for _ in range(MOST_BUTTONS - 1)] + [Button(name="primary")]
        self._why_stale, self.renew = Text(wrap=True), Button(name="compact")
        self.stale = frame("stale", row((self._why_stale, 1), self.renew, margins=(12, 4, 5, 4)))
        self.sidebar = QScrollArea()

    @property
    def cards(self) -> list[Card]:
        return [self.map, *self.charts]

    @property
    def behind(self) -> bool:
        return any(card.behind for card in self.cards)

    def draw_one(self) -> None:
        """The cards take turns, so that none is starved."""
        for _ in self.cards:
            if next(self._turns).catch_up():
                return

    def find_node(self) -> None:
        if scene := self.page_model.scene:
            over = self.map if self.map.isVisible() else self.window()
            Finder(over, scene.grid, lambda node: self._reveal(scene.grid.ids[node]))

    def _reveal(self, node: str) -> None:
        self.context.select(node)
        self.map_wanted.emit()
        if self.board.maximised is not self.map:
            self.board.maximise(None)
        canvas, picture = self.map.canvas, self.map.picture
        if isinstance(canvas, MapCanvas) and isinstance(picture, NodeMap) and node in picture.ids:
            canvas.reveal(picture.ids.index(node))

    def form(self, form: Form, fields: Iterable[Setting]) -> FormView:
        self.forms.append(FormView(self.context, form, fields))
        return self.forms[-1]

    def arrange(
        self, settings: Iterable[Part], panels: QWidget, footer: Part | None = None
    ) -> None:
        self.board = Board(across((self.map, MAP_SHARE), (panels, CHART_SHARE)))
        holder = QWidget()
        holder.setLayout(column(*settings, None, margins=(14, 12, 12, 12), gap=12))
        self.sidebar.setObjectName("sidebar")
        self.sidebar.setWidget(holder)
        self.sidebar.setWidgetResizable(True)
        self.sidebar.setMinimumWidth(SIDEBAR_WIDTH)
        self.sidebar.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.sidebar.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        top = row((self.headline, 1), *self.buttons, gap=6)
        main = column(
            column(top, self.detail, margins=(2, 0, 0, 0), gap=0),
            self.stale,
            (self.board.root, 1),
            *([footer] if footer else []),
            margins=(8, 6, 12, 10),
            gap=6,
        )
        sides = across((self.sidebar, 0), (frame("", main), 1), gap=4)
        sides.setSizes([SIDEBAR_WIDTH, 1])
        self.setLayout(row(sides))
        self.stale.hide()

    def refresh(self) -> None:
        """Bring the words and inputs up to date, and tell the cards what to draw."""
        page_model = self.page_model
        for line, text in zip((self.headline, self.detail), page_model.headline(), strict=True):
            line.say(text)
        actions = [None] * MOST_BUTTONS + page_model.actions()
        for button, action in zip(self.buttons, actions[-MOST_BUTTONS:], strict=True):
            button.offer(action if page_model.scene or self.bench.setup.busy else None)
        if staleness := page_model.staleness():
            self._why_stale.say(staleness[0])
            self.renew.offer(staleness[1])
        self.stale.setVisible(staleness is not None)
        for form in self.forms:
            form.refresh()
        if scene := page_model.scene:
            self.node_map = page_model.loaded_map(scene)
            for card, picture in zip(
                self.cards, [self.node_map, *page_model.charts(scene)], strict=True
            ):
                card.want(picture, staleness is not None)
