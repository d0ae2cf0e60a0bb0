"""The grid at its coordinates."""

from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QResizeEvent

from swinglab.support.arrays import Floats, Indices
from swinglab_gui.pictures import NodeMap
from swinglab_gui.views import theme
from swinglab_gui.views.plots.canvas import REACH, Canvas, Items, Target, nearest, pen, shades

# In pixels. Dots grow with the room that each node has, and with how striking its value is.
SMALLEST_DOT, LARGEST_DOT, DOT_SHARE, GROWTH = 2.0, 11.0, 0.27, 0.75
OUTLINE_ROOM, LINE_REACH, MARGIN = 6, 5.0, 14
# Smoothing more lines than this takes Qt too long.
MOST_SMOOTH_LINES = 10_000


class MapCanvas(Canvas):
    def __init__(self) -> None:
        self._map: NodeMap | None = None
        super().__init__()
        self.box.setAspectLocked()
        self.setCentralItem(self.box)
        self._lines = Items(self.box, pg.PlotCurveItem, 0)
        self._dots = Items(self.box, partial(pg.ScatterPlotItem, antialias=True), 1)

    def draw(self, picture: NodeMap) -> None:
        before, self._map = self._map, picture
        if before is None or not np.array_equal(before.positions, picture.positions):
            self.zoomed = False
        self._lines.release()
        self._draw_lines(picture.lines[picture.closed], "faint", 1)
        for stroke in picture.strokes:
            self._draw_lines(stroke.lines, stroke.colour, 3.5 if len(stroke.lines) < 20 else 2)
        self._draw_nodes(picture)
        if not self.zoomed:
            self.frame_data()

    def _draw_lines(self, lines: Indices, colour: str, width: float) -> None:
        assert self._map
        x, y = self._map.positions[lines.ravel()].T
        smooth = len(lines) <= MOST_SMOOTH_LINES
        self._lines.take().setData(x, y, connect="pairs", pen=pen(colour, width), antialias=smooth)

    def _draw_nodes(self, picture: NodeMap) -> None:
        self._dots.release()
        room = np.sqrt(self.width() * self.height() / len(picture.ids))
        base = np.clip(DOT_SHARE * room, SMALLEST_DOT, LARGEST_DOT)
        emphasis, brushes = picture.layer.emphasis, shades(picture.layer)
        # A triangle looks smaller than a disc of the same width.
        sizes = np.round(base * (1 + GROWTH * emphasis) * np.where(picture.dead_trees, 1.25, 1))
        order = np.argsort(emphasis, kind="stable")
        self._dots.take().setData(
            pos=picture.positions[order],
            size=sizes[order],
            symbol=np.where(picture.dead_trees[order], "t1", "o").tolist(),
            brush=[brushes[node] for node in order],
            pen=pen("grey", 0.6, 0.9 if theme.current() is theme.LIGHT else 0.6),
        )
        outlines = [(mark.nodes, mark.shape, pen(mark.colour, 1.6), 0) for mark in picture.marks]
        if picture.selected is not None:
            outlines.append((np.array([picture.selected]), "o", pen("accent", 2.5), 10))
        for nodes, shape, outline, extra in outlines:
            size = (sizes[nodes] + OUTLINE_ROOM + extra) * (1.35 if shape == "d" else 1)
            look = {"symbol": shape, "pen": outline, "brush": None}
            self._dots.take().setData(pos=picture.positions[nodes], size=size, **look)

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
        start, end = nodes[self._map.lines.T]
        along = end - start
        share = ((pixel - start) * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-9)
        to_line, line = nearest(start + share.clip(0, 1)[:, None] * along, pixel)
        if to_node <= min(REACH, to_line + OUTLINE_ROOM + 1):
            return "map", node
        return ("line", line) if to_line <= LINE_REACH else None
