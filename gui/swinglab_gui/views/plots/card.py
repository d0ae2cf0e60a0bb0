"""A picture with its title, key and menu."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

import numpy as np
from PySide6.QtCore import QPoint, Qt, QTimer, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QMenu, QToolTip

from swinglab_gui.model.page_model import PageModel
from swinglab_gui.model.workbench import Workbench
from swinglab_gui.pictures import Chart, Heatmap, NodeMap, Picture, is_empty, same
from swinglab_gui.views import dialogs, theme
from swinglab_gui.views.layouts import column, row
from swinglab_gui.views.panels import Panel
from swinglab_gui.views.plots.canvas import Canvas, Target
from swinglab_gui.views.plots.chart import ChartCanvas
from swinglab_gui.views.plots.grid_map import MapCanvas
from swinglab_gui.views.plots.heatmap import HeatmapCanvas
from swinglab_gui.views.plots.keys import ColourBar, axis_words, legend
from swinglab_gui.views.widgets import Choice, Text, icon_button, tooltip

STALE_OPACITY = 0.5
# Fixed, so that no long legend moves a divider.
SMALLEST_SIZE = (150, 110)
FOOT_MARGINS = 30
_CANVASES = {Chart: ChartCanvas, NodeMap: MapCanvas, Heatmap: HeatmapCanvas}


class Card(Panel):
    """`want` only notes a picture; `catch_up` draws it, when the window has time."""

    find_wanted = Signal()
    outdated = Signal()

    def __init__(self, bench: Workbench, page_model: PageModel, hint: str = "") -> None:
        self._bench, self._page_model = bench, page_model
        self.picture: Picture | None = None
        self.canvas: Canvas | None = None
        self._wanted: tuple[Picture, bool, bool] | None = None
        self._drawn: tuple[Picture, bool, bool] | None = None
        self._hint = Text(hint, "hint", wrap=True)
        self._hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._legend, self._x_label = Text(name="small", wrap=True), Text(name="small")
        self._x_label.setAlignment(Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignRight)
        self.layers, self._bar = Choice(page_model.choose_colour, "layer"), ColourBar()
        self.layers.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToContents)
        self.layers.setToolTip("What the colours show")
        self._fit = icon_button("fit", "Show the whole map", self._show_all)
        self.exporter = icon_button("export", "Export this plot or its data", self.export)
        self._middle = column((self._hint, 1))
        self._foot_width = 0
        self._foot = row((self._legend, 1), self._x_label, gap=0)
        self.finder = icon_button("find", "Find a node (Ctrl+F)", lambda: self.find_wanted.emit())
        tools = (self.layers, self.finder, self._fit, self.exporter)
        super().__init__("", (self._middle, 1), self._bar, self._foot, tools=tools)
        self.setMinimumSize(*SMALLEST_SIZE)
        for widget in (*tools, self._bar):
            widget.hide()

    @property
    def behind(self) -> bool:
        return self._wanted is not None or bool(self.canvas and self.canvas.behind)

    def want(self, picture: Picture, stale: bool) -> None:
        self._wanted = (picture, stale, theme.current() is theme.DARK)

    def catch_up(self) -> bool:
        """Whether there was anything to draw."""
        wanted, self._wanted = self._wanted, None
        if wanted is not None and not same(wanted, self._drawn):
            self._drawn = wanted
            self._draw(*wanted[:2])
        elif not self.behind:
            return False
        if self.canvas:  # once the layout has followed the legend, and input has had its turn
            QTimer.singleShot(0, self.canvas, self.canvas.catch_up)
        return True

    def _draw(self, picture: Picture, stale: bool) -> None:
        self.picture, empty = picture, is_empty(picture)
        is_map = isinstance(picture, NodeMap)
        self.title.say(picture.title)
        self._hint.say(picture.hint if isinstance(picture, Chart) else "")
        self._legend.setText("" if empty else legend(picture))
        self._x_label.say("" if empty else axis_words(picture))
        self._foot_width = sum(text.unwrapped_width() for text in (self._legend, self._x_label))
        self._arrange_foot()
        self._hint.setVisible(empty)
        self.exporter.setVisible(not empty)
        self._fit.setVisible(is_map)
        self.finder.setVisible(is_map)
        self._bar.setVisible(not isinstance(picture, Chart) and not picture.layer.categories)
        self.layers.setVisible(isinstance(picture, NodeMap) and len(picture.choices) > 1)
        if isinstance(picture, NodeMap):
            self.layers.offer([(x.name, x.name) for x in picture.choices], picture.colours.name)
            self._bar.draw(picture.colours)
        elif isinstance(picture, Heatmap):
            self._bar.draw(picture.layer)
        if not empty:
            self.canvas = self.canvas or self._new_canvas(picture)
            self.canvas.box.setOpacity(STALE_OPACITY if stale else 1)
            self.canvas.draw(picture)
            self.canvas.expire()
        if self.canvas:
            self.canvas.setVisible(not empty)

    def _arrange_foot(self) -> None:
        """The legend goes below the axis's label where the two do not fit side by side."""
        needed, ways = self._foot_width + FOOT_MARGINS, QBoxLayout.Direction
        self._foot.setDirection(ways.LeftToRight if needed <= self.width() else ways.BottomToTop)
        self._x_label.setVisible(bool(self._x_label.words))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange_foot()

    def _new_canvas(self, picture: Picture) -> Canvas:
        canvas = _CANVASES[type(picture)]()
        canvas.outdated.connect(self.outdated)
        canvas.hovered.connect(self._hover)
        canvas.clicked.connect(self._click)
        canvas.menu_wanted.connect(self._menu)
        self._middle.addWidget(canvas, 1)
        return canvas

    def _show_all(self) -> None:
        if self.canvas:
            self.canvas.fit()

    def _hover(self, target: Target | None, place: QPoint) -> None:
        lines = []
        with suppress(LookupError):  # the point has gone, and the card has not caught up yet
            lines = self._page_model.describe(*target) if target else []
        if lines:
            text = tooltip(*filter(None, lines)).replace("<qt>", "<p style='white-space:pre'><b>")
            QToolTip.showText(place, text.replace("<br>", "</b><br>", 1), self)
        else:
            QToolTip.hideText()

    def _click(self, target: Target | None) -> None:
        if target:
            self._page_model.pick(*target)
        else:
            self._bench.context.select(None)

    def _menu(self, target: Target | None, place: QPoint) -> None:
        QToolTip.hideText()
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        offers = self._bench.offers(*target) if target else []
        if target and offers:
            menu.addAction(self._page_model.describe(*target)[0].replace("&", "&&")).setEnabled(
                False
            )
        for submenu, actions in groupby(offers, lambda action: action.submenu):
            holder = menu.addMenu(submenu) if submenu else menu
            for action in actions:
                entry = holder.addAction(action.label.replace("&", "&&"), action.run)
                entry.setEnabled(action.enabled)
        menu.addSeparator()
        menu.addAction("Show all", self._show_all)
        menu.addAction("Export…", self.export)
        menu.popup(place)

    def export(self) -> None:
        if (picture := self.picture) is not None:
            if isinstance(picture, NodeMap) and self.canvas and self.canvas.zoomed:
                picture = replace(picture, view=np.array(self.canvas.box.viewRange()))
            words = re.findall(r"[a-z]{2,}", picture.title.partition("(")[0].lower())
            if path := dialogs.export_path(self, "-".join([self._page_model.name, *words])):
                self._bench.export(picture, path)
