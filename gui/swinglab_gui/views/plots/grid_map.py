"""The grid at its coordinates."""

from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRect, QRectF
from PySide6.QtGui import QFont, QFontMetricsF, QPainter, QPen

from swinglab.support.arrays import Floats, Indices
from swinglab_gui.names import Name, place_names
from swinglab_gui.pictures import Layer, NodeMap, same
from swinglab_gui.views import theme
from swinglab_gui.views.plots.canvas import (
    REACH,
    Canvas,
    Items,
    Target,
    brush,
    nearest,
    pen,
    ramp_colour,
    shades,
)
from swinglab_gui.views.plots.countries import Countries

# In pixels. Dots grow with the room that each node has, and with how striking its value is.
SMALLEST_DOT, LARGEST_DOT, DOT_SHARE, GROWTH = 2.0, 8.0, 0.27, 0.75
# Dots grow with this power of the zoom, so that crowds still come apart, and up to this size.
ZOOM_GROWTH, LARGEST_ZOOMED_DOT = 0.4, 14.0
# A node that has been found is shown with about this many of its nearest.
NEIGHBOURHOOD = 25
LOADING_SHADES, WIDEST_LINE, NAME_PIXELS, NAME_OPACITY = 17, 3.0, 11, 0.85
OUTLINE_ROOM, LINE_REACH, EXACTLY, MARGIN = 6, 5.0, 0.75, 14
# Smoothing or widening more lines than these takes Qt too long.
MOST_SMOOTH_LINES, MOST_WIDE_LINES = 10_000, 1000
# More outlines or bold lines than these would bury the map, and are drawn lightly.
MOST_BOLD_OUTLINES, FEW_LINES = 60, 20


class MapCanvas(Canvas):
    def __init__(self) -> None:
        self._map: NodeMap | None = None
        super().__init__()
        self.box.setAspectLocked()
        self.setCentralItem(self.box)
        self._countries = Items(self.box, Countries, -1).take()
        self._lines = Items(self.box, partial(pg.PlotCurveItem, skipFiniteCheck=True), 0)
        dots = partial(pg.ScatterPlotItem, antialias=True)
        self._dots, self._outlines = Items(self.box, dots, 1).take(), Items(self.box, dots, 2)
        self._drawn: dict[str, object] = {}
        self.sizes = np.zeros(0)
        self._names: list[Name] = []
        self._name_font = QFont(self.font())
        self._name_font.setPixelSize(NAME_PIXELS)
        self.box.sigRangeChangedManually.connect(self._redraw)

    def draw(self, picture: NodeMap) -> None:
        """Lines and dots are costly on a large grid, so they stay where they have not changed."""
        before, self._map = self._map, picture
        if before is None or not same(before.positions, picture.positions):
            self.zoomed = False
        if not self.zoomed:
            self.frame_data()
        self.sizes = sizes = self._dot_sizes(picture)
        setting = (theme.current() is theme.DARK, picture.positions)
        loading = picture.loading if picture.by_loading else None
        if self._changed("countries", setting, picture.countries):
            self._countries.draw(picture.countries)
        if self._changed("lines", setting, picture.lines, picture.closed, picture.strokes, loading):
            self._draw_lines(picture, loading)
        if self._changed("dots", setting, sizes, loading or picture.layer, picture.dead_trees):
            self._draw_dots(picture, sizes)
        self._draw_outlines(picture, sizes)
        self.expire()

    def _redraw(self) -> None:
        if self._map is not None:
            self.draw(self._map)

    def fit(self) -> None:
        self.zoomed = False
        self._redraw()

    def reveal(self, node: int) -> None:
        """Zoom in on a node until it can be told from its neighbours."""
        if self._map is None:
            return
        places = self._map.positions
        distances = np.sort(np.hypot(*(places - places[node]).T))
        if len(places) <= 2 * NEIGHBOURHOOD or not (reach := distances[NEIGHBOURHOOD]):
            self.fit()
            return
        self.zoomed = True
        x, y = np.transpose([places[node] - reach, places[node] + reach])
        self.box.setRange(xRange=x, yRange=y, padding=0)
        self._redraw()

    def _whole_scale(self, picture: NodeMap) -> float:
        """The length of a pixel on the map when all of it is in view."""
        room = np.maximum([self.width() - 2 * MARGIN, self.height() - 2 * MARGIN], 1)
        return float((np.ptp(picture.positions, axis=0) / room).max()) or 1.0

    def _dot_sizes(self, picture: NodeMap) -> Floats:
        room = np.sqrt(self.width() * self.height() / len(picture.ids))
        base = np.clip(DOT_SHARE * room, SMALLEST_DOT, LARGEST_DOT)
        if self.zoomed:
            zoom = self._whole_scale(picture) * self.width() / self.box.viewRect().width()
            base = np.clip(np.round(base * zoom**ZOOM_GROWTH), SMALLEST_DOT, LARGEST_ZOOMED_DOT)
        # A triangle looks smaller than a disc of the same width.
        widths = (1 + GROWTH * picture.emphasis) * np.where(picture.dead_trees, 1.25, 1)
        return np.round(base * widths)

    @property
    def names(self) -> list[Name]:
        """Those that have room in the present view."""
        if (picture := self._map) is not None:
            places, size = self.pixels(*picture.positions.T), (self.width(), self.height())
            about = (picture.ids, picture.names, picture.marks, picture.selected)
            if self._changed("names", places, size, self.sizes, about):
                radii, metrics = self.sizes / 2, QFontMetricsF(self._name_font)
                for mark in picture.marks:
                    radii[mark.nodes] = (self.sizes[mark.nodes] + OUTLINE_ROOM) / 2 + 1
                if picture.selected is not None:
                    radii[picture.selected] = self.sizes[picture.selected] / 2 + OUTLINE_ROOM + 3
                measures = (metrics.horizontalAdvance, metrics.height())
                self._names = place_names(picture, places, radii, size, *measures)
        return self._names

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        painter.save()
        painter.resetTransform()
        painter.setFont(self._name_font)
        painter.setOpacity(self.box.opacity())
        metrics = QFontMetricsF(self._name_font)
        for node, text, left, top in self.names:
            chosen = self._map is not None and node == self._map.selected
            box = QRectF(left - 1, top, metrics.horizontalAdvance(text) + 2, metrics.height())
            painter.fillRect(box, brush("land" if self._countries.isVisible() else "card", 0.75))
            painter.setPen(pen("accent" if chosen else "ink", opacity=NAME_OPACITY))
            painter.drawText(QPointF(left, top + metrics.ascent()), text)
        painter.restore()

    def _changed(self, part: str, *content: object) -> bool:
        before, self._drawn[part] = self._drawn.get(part), content
        return not same(before, content)

    def _draw_lines(self, picture: NodeMap, loading: Layer | None) -> None:
        self._lines.release()
        strokes = _loaded(picture, loading) if loading else []
        strokes = strokes or [(picture.lines[picture.closed], pen("faint"))]
        for stroke in picture.bold_lines:
            bold = QPen(pen(stroke.colour, 3.5 if len(stroke.lines) < FEW_LINES else 2))
            if stroke.dashed:
                bold.setDashPattern([1.5, 2.5])
            strokes.append((stroke.lines, bold))
        for lines, look in strokes:
            x, y = picture.positions[lines.ravel()].T
            smooth = len(lines) <= MOST_SMOOTH_LINES
            curve = self._lines.take()
            curve.setData(x, y, connect="pairs", pen=look, antialias=smooth)
            # Qt strokes a wide path of many lines far more slowly than the lines one by one.
            curve.setSegmentedLineMode("on" if look.widthF() > 1 else "off")

    def _draw_dots(self, picture: NodeMap, sizes: Floats) -> None:
        brushes = [brush("card")] * len(sizes) if picture.by_loading else shades(picture.layer)
        order = np.argsort(picture.emphasis, kind="stable")
        self._dots.setData(
            pos=picture.positions[order],
            size=sizes[order],
            symbol=np.where(picture.dead_trees[order], "t1", "o").tolist(),
            brush=[brushes[node] for node in order],
            pen=pen("grey") if picture.by_loading else pen("grey", 0.6, 0.8),
        )

    def _draw_outlines(self, picture: NodeMap, sizes: Floats) -> None:
        self._outlines.release()
        outlines = [
            (mark.nodes, mark.shape, pen(mark.colour, 1.6), 0)
            if len(mark.nodes) <= MOST_BOLD_OUTLINES
            else (mark.nodes, mark.shape, pen(mark.colour, 1, 0.3), -3)
            for mark in picture.marks
        ]
        if picture.selected is not None:
            outlines.append((np.array([picture.selected]), "o", pen("accent", 2.5), 10))
        for nodes, shape, outline, extra in outlines:
            size = (sizes[nodes] + OUTLINE_ROOM + extra) * (1.35 if shape == "d" else 1)
            look = {"symbol": shape, "pen": outline, "brush": None}
            self._outlines.take().setData(pos=picture.positions[nodes], size=size, **look)

    def frame_data(self) -> None:
        if self._map is not None:
            low, high = self._map.positions.min(axis=0), self._map.positions.max(axis=0)
            margin = MARGIN * self._whole_scale(self._map)
            x, y = np.transpose([low - margin, high + margin])
            self.box.setRange(xRange=x, yRange=y, padding=0)

    def follow_size(self) -> None:
        super().follow_size()
        self._redraw()

    def target_at(self, pixel: Floats) -> Target | None:
        """A node, unless the pointer is clearly nearer to a line."""
        if self._map is None:
            return None
        nodes = self.pixels(*self._map.positions.T)
        to_node, node = nearest(nodes, pixel)
        # In a crowd, a click inside an outline means the outlined node.
        marked = [index for mark in self._map.marks for index in mark.nodes]
        if marked and to_node > EXACTLY:
            to_marked, index = nearest(nodes[marked], pixel)
            if to_marked <= OUTLINE_ROOM:
                return "map", int(marked[index])
        start, end = nodes[self._map.lines.T]
        along = end - start
        share = ((pixel - start) * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-9)
        to_line, line = nearest(start + share.clip(0, 1)[:, None] * along, pixel)
        if to_node <= min(REACH, to_line + OUTLINE_ROOM + 1):
            return "map", node
        return ("line", line) if to_line <= LINE_REACH else None


def _loaded(picture: NodeMap, loading: Layer) -> list[tuple[Indices, QPen]]:
    """The closed lines in groups of one colour and width, the most loaded last."""
    levels = np.round(np.nan_to_num(loading.shares) * (LOADING_SHADES - 1)) / (LOADING_SHADES - 1)
    least = 1.0 if len(levels) > MOST_WIDE_LINES else WIDEST_LINE / 2
    return [
        (
            picture.lines[picture.closed & (levels == share)],
            pg.mkPen(ramp_colour(loading.scale, share), width=max(WIDEST_LINE * share, least)),
        )
        for share in np.unique(levels[picture.closed])
    ]
