"""A table of coloured cells."""

from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg

from swinglab.support.arrays import Floats
from swinglab_gui.pictures import Heatmap, cell_ticks
from swinglab_gui.views.plots.axes import AxesCanvas
from swinglab_gui.views.plots.canvas import Items, Target, brush, pen, shades


class HeatmapCanvas(AxesCanvas):
    def __init__(self) -> None:
        super().__init__()
        self.box.setMouseEnabled(False, False)
        self._shape = (1, 1)
        self._cells = Items(self.box, partial(pg.BarGraphItem, x=[0], height=[0], width=1), 0)
        self._boundary = Items(self.box, pg.PlotCurveItem, 0.5)
        self._marks = Items(self.box, partial(pg.ScatterPlotItem, antialias=True), 1)

    def draw(self, picture: Heatmap) -> None:
        self.dress()
        self._shape = (len(picture.y), len(picture.x))
        for axis, values in ((self.x_axis, picture.x), (self.y_axis, picture.y)):
            axis.setTicks([cell_ticks(values)])
        self.y_axis.make_room()
        self._cells.release()
        self._marks.release()
        y, x = np.indices(self._shape).reshape(2, -1)
        look = {"brushes": shades(picture.layer), "pen": pen("border")}
        self._cells.take().setOpts(x=x, y0=y - 0.5, width=1, height=1, **look)
        self._boundary.release()
        if picture.boundary:
            ends = picture.boundary_lines.reshape(-1, 2).T
            self._boundary.take().setData(*ends, connect="pairs", pen=pen("ink", 2))
        for mark in picture.marks:
            y, x = np.divmod(mark.nodes, len(picture.x))
            looks: list[Any] = [(13, pen("card", 4.5), None), (13, pen(mark.colour, 2), None)]
            if mark.shape == "x":  # on many cells, and on none that has a colour
                looks = [(9, None, brush(mark.colour))]
            for size, outline, fill in looks:
                self._marks.take().setData(
                    x, y, symbol=mark.shape, size=size, pen=outline, brush=fill
                )
        self.frame_data()

    def frame_data(self) -> None:
        rows, columns = self._shape
        self.box.setRange(xRange=(-0.5, columns - 0.5), yRange=(-0.5, rows - 0.5), padding=0)

    def target_at(self, pixel: Floats) -> Target | None:
        origin, next_cell = self.pixels([0, 1], [0, 1])
        x, y = np.round((pixel - origin) / (next_cell - origin)).astype(int)
        rows, columns = self._shape
        return ("cell", y * columns + x) if 0 <= x < columns and 0 <= y < rows else None
