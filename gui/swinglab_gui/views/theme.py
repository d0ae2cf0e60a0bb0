"""The light and the dark look. The series colours follow Okabe and Ito's colour-blind-safe set."""

import re
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import resources
from pathlib import Path
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFontDatabase, QIcon, QPalette
from PySide6.QtWidgets import QApplication, QWidget
from shiboken6 import isValid

from swinglab_gui.pictures import RAMPS, Scale

FONT_PIXELS = 13
SLICE_SECONDS = 0.02
# Bare Linux desktops fall back on DejaVu Sans, which is a fifth wider than these.
NARROWER_FONTS = ("Inter", "Noto Sans", "Cantarell", "Liberation Sans")
_ICONS = Path(str(resources.files("swinglab_resources") / "icons"))


@dataclass(frozen=True, eq=False)
class Theme:
    colours: dict[str, str]
    ramps: dict[Scale, tuple[str, ...]]


# fmt: off
LIGHT = Theme(
    {
        "window": "#f2f4f7", "card": "#ffffff", "field": "#f8f9fb", "border": "#e1e5ea",
        "outline": "#c6ccd5", "ink": "#1c2430", "muted": "#5c6775", "disabled": "#a3abb6",
        "accent": "#0b69b7", "accent_tint": "#e2eef9", "button": "#0b69b7",
        "button_hover": "#09599c", "error_tint": "#fbe3dd", "stale_tint": "#fcefcf",
        "blue": "#0072b2", "orange": "#e69f00", "green": "#009e73", "red": "#d55e00",
        "purple": "#c0609a", "sky": "#56b4e9", "grey": "#939ca8", "faint": "#bcc3cd",
        "land": "#f4f7f2", "frontier": "#c5d9c3",
    },
    RAMPS,
)
_GLOW = ("#59626f", "#9c5a9c", "#e5714e", "#f7b043", "#fdf2a6")
DARK = Theme(
    {
        "window": "#14181e", "card": "#1d232b", "field": "#181d24", "border": "#2b333e",
        "outline": "#414b59", "ink": "#e6eaf0", "muted": "#9aa5b3", "disabled": "#5c6673",
        "accent": "#66b3f5", "accent_tint": "#22384e", "button": "#1f74c0",
        "button_hover": "#2b84d4", "error_tint": "#51271f", "stale_tint": "#473a18",
        "blue": "#4aa3e8", "orange": "#f0b030", "green": "#2ec99b", "red": "#f47b35",
        "purple": "#dd8cba", "sky": "#9bd6f7", "grey": "#7b8694", "faint": "#505b6b",
        "land": "#222b2f", "frontier": "#354d44",
    },
    {
        "signed": ("#9bd6f7", "#3b8fd4", "#59626f", "#e07a32", "#ffc98a"),
        "rising": _GLOW,
        "falling": _GLOW[::-1],
    },
)
_PALETTE = {
    "Window": "window", "WindowText": "ink", "Base": "card", "AlternateBase": "field",
    "Text": "ink", "Button": "card", "ButtonText": "ink", "PlaceholderText": "muted",
    "Highlight": "accent_tint", "HighlightedText": "ink",
    "Link": "accent", "Accent": "button", "LinkVisited": "button_hover", "Midlight": "border",
    "Mid": "outline", "Dark": "disabled",
    # Qt draws nothing of ours in these three, so they can carry the rest.
    "BrightText": "red", "ToolTipBase": "error_tint", "ToolTipText": "stale_tint",
}
# fmt: on

_current = [LIGHT]


def current() -> Theme:
    return _current[0]


def colour(role: str, opacity: float = 1.0) -> QColor:
    shade = QColor(current().colours[role])
    shade.setAlphaF(opacity)
    return shade


@cache
def icon(name: str) -> QIcon:
    return QIcon(str(_ICONS / f"{name}.svg"))


def apply_theme(name: str) -> None:
    """Dress the whole application in "light", "dark", or whichever the "system" has."""
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    system_is_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    theme = DARK if name == "dark" or (name == "system" and system_is_dark) else LIGHT
    if application.styleSheet() and theme is current():
        return
    _current[0] = theme
    if not application.styleSheet():
        application.setStyle("Fusion")
        font = application.font()
        if font.family() in ("DejaVu Sans", "Sans Serif"):
            font.setFamily(next(filter(QFontDatabase.hasFamily, NARROWER_FONTS), font.family()))
        font.setPixelSize(FONT_PIXELS)
        application.setFont(font)
    palette = QPalette(colour("card"), colour("window"))
    for role, shade in _PALETTE.items():
        palette.setColor(QPalette.ColorRole[role], colour(shade))
    application.setPalette(palette)


def _style_sheet() -> str:
    """The same in every theme, since Qt takes seconds to replace an application's style sheet."""
    names = {role: re.sub(r"(?<=.)[A-Z]", r"-\g<0>", role).lower() for role in _PALETTE}
    colours = {
        shade: f"palette({names[role].replace('tool-tip', 'tooltip')})"
        for role, shade in reversed(_PALETTE.items())
    }
    sheet = Template((resources.files(__package__) / "style.qss").read_text("utf-8"))
    return sheet.substitute(colours, icons=_ICONS.as_posix())


class Styling:
    """Styles a window's many widgets a few at a time, so that input never waits for all of them.

    It comes after the window is built: under a style sheet, Qt is slow to nest widgets.
    """

    def __init__(self, window: QWidget) -> None:
        application = QApplication.instance()
        if isinstance(application, QApplication) and not application.styleSheet():
            application.setStyleSheet(_style_sheet())
        self._theme = current()
        self._unprepared = window.findChildren(QWidget)
        self._stale: list[QWidget] = []

    @property
    def behind(self) -> bool:
        return self._theme is not current() or bool(self._stale)

    def catch_up(self) -> bool:
        """Follow a change of theme, the visible widgets first. Whether there was work to do."""
        if self._theme is not current():
            self._theme = current()
            self._stale = sorted(QApplication.allWidgets(), key=QWidget.isVisible)
        return _work_off(self._stale, _restyle)

    def prepare(self) -> bool:
        """Style the pages that have not been on show yet. Whether there was work to do."""
        return _work_off(self._unprepared, QWidget.ensurePolished)


def _restyle(widget: QWidget) -> None:
    if widget.testAttribute(Qt.WidgetAttribute.WA_WState_Polished):
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        QWidget.update(widget)


def _work_off(widgets: list[QWidget], work: Callable[[QWidget], None]) -> bool:
    busy, end = bool(widgets), time.perf_counter() + SLICE_SECONDS
    while widgets and time.perf_counter() < end:
        if isValid(widget := widgets.pop()):
            work(widget)
    return busy
