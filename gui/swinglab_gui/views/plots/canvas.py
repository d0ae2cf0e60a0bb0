"""What all plots share: hovering, clicking, zooming, and pens."""

from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import (
    QBrush,
    QColor,
    QContextMenuEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPixmap,
    QResizeEvent,
    QShowEvent,
)
from PySide6.QtWidgets import QWidget

from swinglab.support.arrays import Floats
from swinglab_gui.pictures import Layer, Scale
from swinglab_gui.views import theme

# How near the pointer has to be, and how far it may move during a click, in pixels.
REACH, CLICK_SLACK = 11.0, 4
# pyqtgraph draws each distinct dot once and then copies it, so few shades are fast.
SHADES = 33
Target = tuple[str, Any]


def pen(role: str, width: float = 1.0, opacity: float = 1.0) -> QPen:
    return _pen(theme.current(), role, width, opacity)


@cache
def _pen(_: theme.Theme, role: str, width: float, opacity: float) -> QPen:
    return pg.mkPen(theme.colour(role, opacity), width=width)


def brush(role: str, opacity: float = 1.0) -> QBrush:
    return _brush(theme.colour(role, opacity).rgba())


@cache
def _brush(rgba: int) -> QBrush:
    return QBrush(QColor.fromRgba(rgba))


@cache
def _ramp(look: theme.Theme, scale: Scale) -> list[QBrush]:
    colours = pg.ColorMap(None, list(look.ramps[scale])).getLookupTable(nPts=SHADES, mode="qcolor")
    return [*map(QBrush, colours), QBrush(QColor(look.colours["card"]))]


def ramp_colour(scale: Scale, share: float) -> QColor:
    return _ramp(theme.current(), scale)[round(share * (SHADES - 1))].color()


def shades(layer: Layer) -> list[QBrush]:
    """A brush for each value; the background's for an unknown one."""
    if layer.categories:
        brushes = [*(brush(role) for _, role in layer.categories), brush("card")]
        return [brushes[int(code)] for code in np.nan_to_num(layer.values, nan=-1).flat]
    ramp = _ramp(theme.current(), layer.scale)
    levels = np.nan_to_num(np.round(layer.shares * (SHADES - 1)), nan=SHADES)
    return [ramp[level] for level in levels.astype(int).ravel()]


class Canvas(pg.GraphicsView):
    """Shows its last image until `catch_up` paints a new one.

    Qt would otherwise paint all plots in one go whenever the layout changes, and input would wait.
    The pointer's signals carry the `Target` under it, or None, and a place on the screen.
    """

    hovered = Signal(object, object)
    clicked = Signal(object, object)
    menu_wanted = Signal(object, object)
    outdated = Signal()

    def __init__(self) -> None:
        self._image, self._image_theme = QPixmap(), theme.current()
        self._stale = self._resized = self._painting = False
        super().__init__(background=None)
        self.box = pg.ViewBox(enableMenu=False)
        self.box.disableAutoRange()
        self.box.sigRangeChangedManually.connect(self._keep_zoom)
        self.zoomed = False
        self._pressed: QPointF | None = None
        self.setMinimumSize(120, 60)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setViewportUpdateMode(self.ViewportUpdateMode.NoViewportUpdate)
        self.viewport().setAutoFillBackground(False)

    @property
    def behind(self) -> bool:
        return self._stale and self.isVisible()

    def expire(self) -> None:
        self._stale = True
        self.outdated.emit()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        if event is not None:
            self._resized = True
            self.expire()

    def showEvent(self, event: QShowEvent) -> None:
        self.outdated.emit()

    def follow_size(self) -> None:
        """Lay the plot out for the widget's present size."""
        super().resizeEvent(None)

    def catch_up(self) -> None:
        if not self.behind:
            return
        if self._resized:
            self._resized = False
            self.follow_size()
        ratio = self.devicePixelRatioF()
        image = QPixmap(self.viewport().size() * ratio)
        image.setDevicePixelRatio(ratio)
        image.fill(theme.colour("card"))
        self._painting = True
        self.viewport().render(image, renderFlags=QWidget.RenderFlag.DrawChildren)
        self._painting = self._stale = False
        self._image, self._image_theme = image, theme.current()
        self.viewport().update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._painting:
            super().paintEvent(event)
        elif not self._image.isNull() and self._image_theme is theme.current():
            with QPainter(self.viewport()) as painter:
                painter.drawPixmap(self.viewport().rect(), self._image)
            if self._image.devicePixelRatio() != self.devicePixelRatioF():  # on another screen
                self.expire()

    def draw(self, picture: Any) -> None:
        raise NotImplementedError

    def target_at(self, pixel: Floats) -> Target | None:
        raise NotImplementedError

    def frame_data(self) -> None:
        """Bring all the data into view."""
        raise NotImplementedError

    def fit(self) -> None:
        self.zoomed = False
        self.frame_data()
        self.expire()

    def _keep_zoom(self) -> None:
        self.zoomed = True
        self.expire()

    def pixels(self, x: Any, y: Any) -> Floats:
        """Where data lies in this widget, shaped (point, 2)."""
        self.box.updateMatrix()
        onto = self.box.childGroup.sceneTransform() * self.viewportTransform()
        across, down = onto.m11() * np.asarray(x), onto.m22() * np.asarray(y)
        return np.column_stack([across + onto.dx(), down + onto.dy()])

    def _under(self, point: Any) -> Target | None:
        return self.target_at(np.array([point.x(), point.y()], dtype=float))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        target = None if event.buttons() else self._under(event.position())
        shape = Qt.CursorShape.PointingHandCursor if target else Qt.CursorShape.ArrowCursor
        self.viewport().setCursor(shape)
        self.hovered.emit(target, event.globalPosition().toPoint())

    def viewportEvent(self, event: QEvent) -> bool:
        """Qt would answer a resting pointer with an empty tooltip, and so hide ours."""
        return event.type() == QEvent.Type.ToolTip or super().viewportEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.hovered.emit(None, None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed = event.position()
            super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, self._pressed = self._pressed, None
        if pressed is not None:
            super().mouseReleaseEvent(event)
            if (event.position() - pressed).manhattanLength() <= CLICK_SLACK:
                self.clicked.emit(self._under(pressed), event.globalPosition().toPoint())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._under(event.position()) is None:
            self.fit()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu_wanted.emit(self._under(event.pos()), event.globalPos())


def nearest(pixels: Floats, pixel: Floats) -> tuple[float, int]:
    """The distance to the nearest point, and its index."""
    distances = np.nan_to_num(np.hypot(*(pixels - pixel).T), nan=np.inf)
    return float(distances.min()), int(distances.argmin())


class Items:
    """Plot items of one kind, made when first needed and then reused."""

    def __init__(self, box: pg.ViewBox, make: Any, depth: float) -> None:
        self._box, self._make, self._depth = box, make, depth
        self._items: list[Any] = []
        self._used = 0

    def take(self) -> Any:
        if self._used == len(self._items):
            self._items.append(self._make())
            self._box.addItem(self._items[-1], ignoreBounds=True)
            self._items[-1].setZValue(self._depth)
        self._used += 1
        self._items[self._used - 1].show()
        return self._items[self._used - 1]

    def release(self) -> None:
        for item in self._items[: self._used]:
            item.hide()
        self._used = 0
