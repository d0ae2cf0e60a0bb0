"""Legends and colour bars. They stand beside a plot, where they hide no data."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QLinearGradient, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from swinglab_gui.pictures import Chart, Heatmap, Layer, Picture
from swinglab_gui.views import theme
from swinglab_gui.views.widgets import rich

_GLYPHS = {"line": "━", "bars": "■", "o": "○", "s": "□", "d": "◇", "x": "×"}
MOST_LETTERS = 80
BAR_TOP, BAR_HEIGHT = 4, 7


def legend(picture: Picture) -> str:
    """As HTML."""
    entries: dict[str, tuple[str, str]] = {}
    if isinstance(picture, Chart):
        entries |= {s.legend: (_GLYPHS.get(s.style, "●"), s.colour) for s in picture.series}
        entries |= {
            r.name: ("┆", "muted") if r.end is None else ("■", "sky") for r in picture.rules
        }
    else:
        entries |= {mark.name: (_GLYPHS[mark.shape], mark.colour) for mark in picture.marks}
        if isinstance(picture, Heatmap):
            entries |= {name: ("■", colour) for name, colour in picture.layer.categories}
            entries[picture.boundary_name if picture.boundary else ""] = ("━", "ink")
            entries[picture.blank] = ("□", "outline")
        else:
            entries |= {stroke.name: ("━", stroke.colour) for stroke in picture.bold_lines}
            entries["dead tree" if picture.dead_trees.any() else ""] = ("▲", "grey")
    # Many runs would crowd the plot out. The one on show comes last, and the sidebar has them all.
    while isinstance(picture, Chart) and len(entries) > 1 and len("".join(entries)) > MOST_LETTERS:
        del entries[next(iter(entries))]
    colours = theme.current().colours
    return " &nbsp; ".join(
        f'<span style="color:{colours[colour]}">{glyph}</span>&nbsp;'
        + rich(name).replace(" ", "&nbsp;")
        for name, (glyph, colour) in entries.items()
        if name
    )


def axis_words(picture: Picture) -> str:
    if isinstance(picture, Heatmap):
        return f"↑ {picture.y_label}  → {picture.x_label}"
    return picture.x_label if isinstance(picture, Chart) else ""


class ColourBar(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._layer: Layer | None = None
        self.words = ("", "", "")
        self.setFixedHeight(BAR_TOP + BAR_HEIGHT + 18)

    def draw(self, layer: Layer) -> None:
        low, high = (f"{float(f'{limit:.3g}'):zg}".replace("-", "−") for limit in layer.limits)
        if layer.clipped:
            low, high = f"≤ {low}", f"≥ {high}"
        self._layer, self.words = layer, (low, layer.label, high)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if (layer := self._layer) is None:
            return
        ramp, gradient = theme.current().ramps[layer.scale], QLinearGradient(0, 0, self.width(), 0)
        for index, shade in enumerate(ramp):
            gradient.setColorAt(index / (len(ramp) - 1), shade)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(gradient)
            painter.drawRoundedRect(QRectF(0, BAR_TOP, self.width(), BAR_HEIGHT), 3, 3)
            font = painter.font()
            font.setPixelSize(11)
            painter.setFont(font)
            painter.setPen(theme.colour("muted"))
            low, label, high = self.words
            below = self.rect().adjusted(0, BAR_TOP + BAR_HEIGHT + 3, 0, 0)
            measure, flags = painter.fontMetrics().horizontalAdvance, Qt.AlignmentFlag
            between = below.adjusted(measure(low), 0, -measure(high), 0)
            painter.drawText(below, flags.AlignLeft, low)
            painter.drawText(between, flags.AlignHCenter, label)
            painter.drawText(below, flags.AlignRight, high)
