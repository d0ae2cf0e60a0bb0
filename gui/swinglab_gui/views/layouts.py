"""Rows, columns and frames in one line each."""

from collections.abc import Sequence
from typing import TypeVar

from PySide6.QtWidgets import QBoxLayout, QFrame, QHBoxLayout, QLayout, QVBoxLayout, QWidget

GAP = 8
Box = TypeVar("Box", bound=QBoxLayout)
Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
"""A widget or layout, perhaps with its stretch; None is a stretching space."""


def _fill(box: Box, parts: Sequence[Part], margins: Sequence[int], gap: int) -> Box:
    box.setContentsMargins(*margins)
    box.setSpacing(gap)
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item, stretch)
        else:
            box.addWidget(item, stretch)
    return box


def row(*parts: Part, margins: Sequence[int] = (0, 0, 0, 0), gap: int = GAP) -> QHBoxLayout:
    return _fill(QHBoxLayout(), parts, margins, gap)


def column(*parts: Part, margins: Sequence[int] = (0, 0, 0, 0), gap: int = GAP) -> QVBoxLayout:
    return _fill(QVBoxLayout(), parts, margins, gap)


def frame(name: str, layout: QLayout) -> QFrame:
    """`name` chooses its look in the style sheet."""
    widget = QFrame()
    widget.setObjectName(name)
    widget.setLayout(layout)
    return widget
