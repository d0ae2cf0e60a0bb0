"""Curves, dots and bars."""

from functools import partial
from itertools import groupby

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QPen
from PySide6.QtWidgets import QGraphicsItem

from swinglab.support.arrays import Floats
from swinglab_gui.pictures import Chart, Rule, Series, same
from swinglab_gui.views import theme
from swinglab_gui.views.plots.axes import AxesCanvas
from swinglab_gui.views.plots.canvas import REACH, Items, Target, brush, nearest, pen

FAINT, CROWDED = 0.5, 40
X_MARGIN, Y_MARGIN = 0.025, 0.09
# Qt smooths longer curves too slowly for the window to stay responsive.
MOST_SMOOTH_POINTS = 60_000


class ChartCanvas(AxesCanvas):
    def __init__(self) -> None:
        super().__init__()
        self._chart, self._drawn = Chart(""), theme.current()
        items = partial(Items, self.box)
        self._bands = items(partial(pg.LinearRegionItem, movable=False, pen=pg.mkPen(None)), 0)
        self._rules = items(pg.InfiniteLine, 1)
        self._bars = items(partial(pg.BarGraphItem, x=[0], height=[0], width=1), 2)
        self._errors = items(pg.ErrorBarItem, 2)
        self._curves = items(_cached_curve, 3)
        self._dots = items(partial(pg.ScatterPlotItem, antialias=True), 4)

    def draw(self, picture: Chart) -> None:
        self.dress()
        unchanged = self._drawn is theme.current() and same(picture.series, self._chart.series)
        self.zoomed &= picture.x_label == self._chart.x_label
        self._chart, self._drawn = picture, theme.current()
        self.x_axis.whole, self.y_axis.whole = picture.whole_x, picture.whole_y
        self.x_axis.name_ticks(picture.x_names)
        self._draw_rules(picture.rules)
        if unchanged:
            return
        for items in (self._bars, self._errors, self._curves, self._dots):
            items.release()
        lines = [series for series in picture.series if series.style == "line"]
        smooth = sum(len(series.x) for series in lines) <= MOST_SMOOTH_POINTS
        for (colour, faint), alike in groupby(lines, lambda series: (series.colour, series.faint)):
            self._draw_lines(list(alike), pen(colour, 1, FAINT if faint else 1), smooth)
        for series in picture.series:
            self._draw_series(series)
        if not self.zoomed:
            self.frame_data()

    def _draw_lines(self, lines: list[Series], stroke: QPen, smooth: bool) -> None:
        """As one item with gaps, which is many times faster than an item each."""
        x = np.concatenate([np.append(series.x, series.x[-1]) for series in lines])
        y = np.concatenate([np.append(series.y, np.nan) for series in lines])
        look = {"pen": stroke, "antialias": smooth, "connect": "finite"}
        self._curves.take().setData(x, y, **look)

    def _draw_series(self, series: Series) -> None:
        x, y, colour = np.asarray(series.x, float), np.asarray(series.y, float), series.colour
        opacity = FAINT if series.faint else 1.0
        if series.errors is not None:
            below, above = series.reach
            bars = pen(colour, 1, opacity * (FAINT if len(x) > CROWDED else 1))
            self._errors.take().setData(x=x, y=y, bottom=below, top=above, pen=bars)
        if series.style == "bars":
            look = {"width": series.size, "brush": brush(colour, 0.85), "pen": pg.mkPen(None)}
            self._bars.take().setOpts(x=x, height=y, **look)
        elif series.style == "ring":
            self._dots.take().setData(x, y, size=series.size, pen=pen(colour, 2), brush=None)
        elif series.style != "line":
            self._dots.take().setData(
                x, y, size=series.size, pen=None, brush=brush(colour, opacity)
            )
        if series.style == "joined":
            look = {"pen": pen(colour, 1, opacity), "antialias": True, "connect": "all"}
            self._curves.take().setData(x, y, **look)

    def _draw_rules(self, rules: tuple[Rule, ...]) -> None:
        self._rules.release()
        self._bands.release()
        self._place(0.0, 0, pen("border"))
        for rule in rules:
            if rule.end is None:
                dashed = QPen(pen("muted"))
                dashed.setStyle(Qt.PenStyle.DashLine)
                self._place(rule.x, 90, dashed)
            else:
                band = self._bands.take()
                band.setBrush(brush("sky", 0.16))
                band.setRegion((rule.x, rule.end))

    def _place(self, position: float, angle: int, look: QPen) -> None:
        line = self._rules.take()
        line.setAngle(angle)
        line.setPen(look)
        line.setPos(position)

    def frame_data(self) -> None:
        chart = self._chart
        x = [chart.x_span, [rule.x for rule in chart.rules], *(s.x for s in chart.series)]
        y = [chart.y_span]
        for series in chart.series:
            y += [series.y - series.reach[0], series.y + series.reach[1]]
        self.box.setRange(xRange=_span(x, X_MARGIN), yRange=_span(y, Y_MARGIN), padding=0)

    def target_at(self, pixel: Floats) -> Target | None:
        best, target = REACH, None
        for series in self._chart.series:
            if series.kind:
                distance, index = nearest(self.pixels(series.x, series.y), pixel)
                if distance <= best:
                    best, target = distance, (series.kind, series.keys[index])
        return target


def _cached_curve() -> pg.PlotCurveItem:
    """Kept as pixels, so that a moving time cursor does not make Qt stroke it again."""
    curve = pg.PlotCurveItem()
    curve.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
    return curve


def _span(parts: list, margin: float) -> tuple[float, float]:
    values = np.concatenate(parts)
    low, high = np.nanmin(values), np.nanmax(values)
    room = margin * (high - low) or 1.0
    return low - room, high + room
