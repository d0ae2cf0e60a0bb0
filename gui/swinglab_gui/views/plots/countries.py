"""The land under a map."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPolygonF

from swinglab.support.arrays import Floats
from swinglab_gui.views.plots.canvas import brush, pen


class Countries(pg.GraphicsObject):
    """Kept as pixels, so that a playing disturbance does not make Qt fill them again."""

    def __init__(self) -> None:
        super().__init__()
        self.setCacheMode(self.CacheMode.DeviceCoordinateCache)
        self.setFlag(self.GraphicsItemFlag.ItemUsesExtendedStyleOption)
        self._rings: list[tuple[QPolygonF, QRectF]] = []
        self._bounds = QRectF()

    def draw(self, outlines: tuple[Floats, ...]) -> None:
        self.prepareGeometryChange()
        polygons = [pg.functions.arrayToQPolygonF(*np.transpose(ring)) for ring in outlines]
        self._rings = [(polygon, polygon.boundingRect()) for polygon in polygons]
        self._bounds = QRectF()
        for _, bounds in self._rings:
            self._bounds |= bounds
        self.setVisible(bool(outlines))
        self.update()

    def boundingRect(self) -> QRectF:
        return self._bounds

    def paint(self, painter: QPainter, option: Any, _: Any = None) -> None:
        shown = [ring for ring, bounds in self._rings if bounds.intersects(option.exposedRect)]
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(brush("land"))
        for ring in shown:
            painter.drawPolygon(ring)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(pen("frontier"))
        for ring in shown:
            painter.drawPolyline(ring)
