"""A canvas with two axes."""

import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtGui import QFont, QFontMetrics

from swinglab_gui.views import theme
from swinglab_gui.views.plots.canvas import Canvas, pen

TICK_FONT_PIXELS = 11
AXIS_WIDTH, AXIS_HEIGHT, TICK_ROOM = 38, 19, 8
PIXELS_PER_TICK = {"left": 24, "bottom": 48}


class Axis(pg.AxisItem):
    """One level of ticks at round numbers, with proper minus signs and no SI prefixes.

    With `names`, the tick at n shows the n-th of them.
    """

    def __init__(self, side: str) -> None:
        super().__init__(side, maxTickLength=3)
        self.whole = False
        self._names: tuple[str, ...] = ()
        self._pixels_per_tick = PIXELS_PER_TICK[side]
        font = QFont()
        font.setPixelSize(TICK_FONT_PIXELS)
        self._metrics = QFontMetrics(font)
        self.setStyle(tickFont=font, tickTextOffset=3, hideOverlappingLabels=False)
        self.enableAutoSIPrefix(False)

    def name_ticks(self, names: tuple[str, ...]) -> None:
        if names != self._names:
            self._names, self.picture = names, None
            longest = self._metrics.horizontalAdvance(max(names, key=len, default=""))
            self._pixels_per_tick = max(PIXELS_PER_TICK[self.orientation], longest + 2 * TICK_ROOM)
            self.update()

    def generateDrawSpecs(self, painter: Any) -> Any:
        """A label at either end of the lower axis moves inwards until it is whole."""
        specs = super().generateDrawSpecs(painter)
        if specs and self.orientation == "bottom":
            room = self.mapRectFromScene(self.getViewWidget().sceneRect())
            for box, _, _ in specs[2]:
                box.translate(max(room.left() - box.left(), 0), 0)
                box.translate(min(room.right() - box.right(), 0), 0)
        return specs

    def make_room(self) -> None:
        """Widen the left axis for its present labels."""
        low, high = self.range
        ticks = self._tickLevels or [
            zip(values, self.tickStrings(values, 1, spacing), strict=True)
            for spacing, values in self.tickValues(low, high, self.height())
        ]
        widths = [self._metrics.horizontalAdvance(text) for level in ticks for _, text in level]
        if (width := max(AXIS_WIDTH, max(widths, default=0) + TICK_ROOM)) != self.fixedWidth:
            self.setWidth(width)

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        least = abs(high - low) / min(max(size / self._pixels_per_tick, 2), 9) or 1
        decade = 10 ** math.floor(math.log10(least))
        steps = [decade * factor for factor in (0.5, 1, 2, 5, 10)]
        spacing = next(step for step in steps if step >= least)
        if math.floor(high / spacing) <= math.ceil(low / spacing):  # one tick gives no scale
            spacing = steps[steps.index(spacing) - 1]
        return [(max(spacing, 1) if self.whole else spacing, 0)]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if names := self._names:
            return [names[n - 1] if 0 < n <= len(names) else "" for n in map(round, values)]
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
        self.box.sigYRangeChanged.connect(lambda: self.y_axis.make_room())
        self.box.sigResized.connect(lambda: self.y_axis.make_room())
        self.setCentralItem(grid)
        self._theme: theme.Theme | None = None

    def catch_up(self) -> None:
        self.centralWidget.layout.activate()
        super().catch_up()

    def follow_size(self) -> None:
        super().follow_size()
        self.centralWidget.layout.activate()

    def dress(self) -> None:
        if self._theme is not theme.current():
            self._theme = theme.current()
            for axis in (self.x_axis, self.y_axis):
                axis.setPen(pen("outline"))
                axis.setTextPen(pen("muted"))
