"""The grid at its coordinates."""

from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QPen, QResizeEvent

from swinglab.support.arrays import Floats
from swinglab_gui.pictures import NodeMap, same
from swinglab_gui.views import theme
from swinglab_gui.views.plots.canvas import REACH, Canvas, Items, Target, nearest, pen, shades

# In pixels. Dots grow with the room that each node has, and with how striking its value is.
SMALLEST_DOT, LARGEST_DOT, DOT_SHARE, GROWTH = 2.0, 8.0, 0.27, 0.75
OUTLINE_ROOM, LINE_REACH, EXACTLY, MARGIN = 6, 5.0, 0.75, 14
# Smoothing more lines than this takes Qt too long.
MOST_SMOOTH_LINES = 10_000
# More outlines or bold lines than these would bury the map, and are drawn lightly.
MOST_BOLD_OUTLINES, FEW_LINES = 60, 20


class MapCanvas(Canvas):
    def __init__(self) -> None:
        self._map: NodeMap | None = None
        super().__init__()
        self.box.setAspectLocked()
        self.setCentralItem(self.box)
        self._lines = Items(self.box, pg.PlotCurveItem, 0)
        dots = partial(pg.ScatterPlotItem, antialias=True)
        self._dots, self._outlines = Items(self.box, dots, 1).take(), Items(self.box, dots, 2)
        self._drawn: dict[str, object] = {}

    def draw(self, picture: NodeMap) -> None:
        """Lines and dots are costly on a large grid, so they stay where they have not changed."""
        before, self._map = self._map, picture
        if before is None or not same(before.positions, picture.positions):
            self.zoomed = False
        room = np.sqrt(self.width() * self.height() / len(picture.ids))
        base = np.clip(DOT_SHARE * room, SMALLEST_DOT, LARGEST_DOT)
        # A triangle looks smaller than a disc of the same width.
        widths = (1 + GROWTH * picture.layer.emphasis) * np.where(picture.dead_trees, 1.25, 1)
        sizes, setting = np.round(base * widths), (theme.current() is theme.DARK, picture.positions)
        if self._changed("lines", setting, picture.lines, picture.closed, picture.strokes):
            self._draw_lines(picture)
        if self._changed("dots", setting, sizes, picture.layer, picture.dead_trees):
            self._draw_dots(picture, sizes)
        self._draw_outlines(picture, sizes)
        if not self.zoomed:
            self.frame_data()

    def _changed(self, part: str, *content: object) -> bool:
        before, self._drawn[part] = self._drawn.get(part), content
        return not same(before, content)

    def _draw_lines(self, picture: NodeMap) -> None:
        self._lines.release()
        strokes = [(picture.lines[picture.closed], pen("faint"))]
        for stroke in picture.strokes:
            bold = QPen(pen(stroke.colour, 3.5 if len(stroke.lines) < FEW_LINES else 2))
            if stroke.dashed:
                bold.setDashPattern([1.5, 2.5])
            strokes.append((stroke.lines, bold))
        for lines, look in strokes:
            x, y = picture.positions[lines.ravel()].T
            smooth = len(lines) <= MOST_SMOOTH_LINES
            self._lines.take().setData(x, y, connect="pairs", pen=look, antialias=smooth)

    def _draw_dots(self, picture: NodeMap, sizes: Floats) -> None:
        brushes, order = shades(picture.layer), np.argsort(picture.layer.emphasis, kind="stable")
        self._dots.setData(
            pos=picture.positions[order],
            size=sizes[order],
            symbol=np.where(picture.dead_trees[order], "t1", "o").tolist(),
            brush=[brushes[node] for node in order],
            pen=pen("grey", 0.6, 0.8),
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
            room = np.maximum([self.width() - 2 * MARGIN, self.height() - 2 * MARGIN], 1)
            margin = MARGIN * (((high - low) / room).max() or 1)
            x, y = np.transpose([low - margin, high + margin])
            self.box.setRange(xRange=x, yRange=y, padding=0)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self._map is not None:
            self.draw(self._map)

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
