"""A canvas with two axes."""

import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtGui import QFont

from swinglab_gui.views import theme
from swinglab_gui.views.plots.canvas import Canvas, pen

TICK_FONT_PIXELS = 11
AXIS_WIDTH, AXIS_HEIGHT = 42, 19
PIXELS_PER_TICK = {"left": 24, "bottom": 48}


class Axis(pg.AxisItem):
    """One level of ticks at round numbers, with proper minus signs and no SI prefixes."""

    def __init__(self, side: str) -> None:
        super().__init__(side, maxTickLength=3)
        self.whole = False
        font = QFont()
        font.setPixelSize(TICK_FONT_PIXELS)
        self.setStyle(tickFont=font, tickTextOffset=3, hideOverlappingLabels=False)
        self.enableAutoSIPrefix(False)

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        least = abs(high - low) / min(max(size / PIXELS_PER_TICK[self.orientation], 2), 9) or 1
        decade = 10 ** math.floor(math.log10(least))
        spacing = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least)
        return [(max(spacing, 1) if self.whole else spacing, 0)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [f"{round(value / spacing) * spacing:zg}".replace("-", "−") for value in values]


class AxesCanvas(Canvas):
    def __init__(self) -> None:
        super().__init__()
        self.x_axis, self.y_axis = Axis("bottom"), Axis("left")
        self.x_axis.setHeight(AXIS_HEIGHT)
        self.y_axis.setWidth(AXIS_WIDTH)
        grid: Any = pg.GraphicsLayout()
        grid.setContentsMargins(0, 6, 8, 0)
        grid.setSpacing(0)
        for item, place in ((self.y_axis, (0, 0)), (self.box, (0, 1)), (self.x_axis, (1, 1))):
            grid.addItem(item, *place)
        for axis in (self.x_axis, self.y_axis):
            axis.linkToView(self.box)
        self.setCentralItem(grid)
        self._theme: theme.Theme | None = None

    def dress(self) -> None:
        if self._theme is not theme.current():
            self._theme = theme.current()
            for axis in (self.x_axis, self.y_axis):
                axis.setPen(pen("outline"))
                axis.setTextPen(pen("muted"))
