"""What a plot shows, as plain data: the window draws it, and exporting draws it again.

Colours are named by role ("blue", "grey", "ink"), so that each theme can choose its own shade.
"""

from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any, Literal

import numpy as np

from swinglab.support.arrays import Floats, Indices, Mask

Scale = Literal["signed", "rising", "falling"]
"""Where the striking colours go: to both ends, to high values, or to low ones."""

Edge = tuple[tuple[int, int], tuple[int, int]]
"""Between two corners of a heatmap's cells, each counted along x and y from the first."""

RAMPS: dict[Scale, tuple[str, ...]] = {
    "signed": ("#08519c", "#5aa5d8", "#d3d7dd", "#f09a52", "#b83c00"),
    "rising": ("#d3d7dd", "#f3bd5a", "#e0702a", "#a82c5c", "#47126b"),
}
RAMPS["falling"] = RAMPS["rising"][::-1]


@dataclass(frozen=True, eq=False)
class Series:
    """Points of a chart. A click on point n picks `(kind, keys[n])`; rings only highlight."""

    name: str
    x: Any
    y: Any
    colour: str = "blue"
    style: Literal["line", "dots", "joined", "bars", "ring"] = "dots"
    errors: Any = None
    size: float = 6
    faint: bool = False
    legend: str = ""
    kind: str = ""
    keys: Any = None
    ids: Any = None
    """Names each point in exported data."""

    @property
    def reach(self) -> Any:
        """How far the error bars go down and up; `errors` has one row, or one for each."""
        return np.broadcast_to(0.0 if self.errors is None else self.errors, (2, len(self.x)))

    def picking(self, kind: str, keys: Any) -> "Series":
        return replace(self, kind=kind, keys=keys)


@dataclass(frozen=True)
class Rule:
    """A vertical line at x, or a shaded band from there to `end`."""

    name: str
    x: float
    end: float | None = None


@dataclass(frozen=True, eq=False)
class Chart:
    """The y axis covers at least `y_span`. Without series, the `hint` is shown instead."""

    title: str
    x_label: str = ""
    series: tuple[Series, ...] = ()
    rules: tuple[Rule, ...] = ()
    hint: str = ""
    x_span: tuple[float, ...] = ()
    y_span: tuple[float, ...] = (0.0,)
    whole_x: bool = False
    whole_y: bool = False
    x_names: tuple[str, ...] = ()
    """If given, x counts these from 1, and the axis shows them in place of numbers."""


@dataclass(frozen=True, eq=False)
class Layer:
    """One number for each node or cell. The colours cover at least `span`."""

    name: str
    symbol: str
    unit: str
    values: Floats
    scale: Scale = "rising"
    span: tuple[float, ...] = (0.0,)
    digits: int = 2
    clipped: bool = False
    """Whether the colours cover `span` only."""
    categories: tuple[tuple[str, str], ...] = ()
    """Names and colours, if the values are indices of those."""

    @property
    def label(self) -> str:
        return f"{self.symbol} ({self.unit})" if self.unit else self.symbol

    @property
    def limits(self) -> tuple[float, float]:
        known = np.append([] if self.clipped else self.values[np.isfinite(self.values)], self.span)
        if self.scale == "signed":
            reach = float(np.abs(known).max()) or 1.0
            return -reach, reach
        low, high = float(known.min()), float(known.max())
        return low, high if high > low else low + 1

    @property
    def shares(self) -> Floats:
        """Each value's place on the colour bar, from 0 to 1."""
        low, high = self.limits
        return np.clip((self.values - low) / (high - low), 0, 1)

    @property
    def emphasis(self) -> Floats:
        """How striking each value is, from 0 to 1."""
        calm = {"signed": 0.5, "rising": 0.0, "falling": 1.0}[self.scale]
        return np.nan_to_num(np.abs(self.shares - calm) / max(calm, 1 - calm))

    def text(self, index: Any) -> str:
        value = self.values[index]
        return f"{value:z.{self.digits}f}".replace("-", "−") if np.isfinite(value) else "–"


@dataclass(frozen=True, eq=False)
class Mark:
    """An outline around some nodes; `shape` is a marker that pyqtgraph and matplotlib share."""

    name: str
    nodes: Indices
    shape: Literal["o", "s", "d", "x"]
    colour: str


@dataclass(frozen=True, eq=False)
class Stroke:
    """Lines that stand out, as pairs of nodes."""

    name: str
    lines: Indices
    colour: str
    dashed: bool = False


@dataclass(frozen=True, eq=False)
class NodeMap:
    """The grid, coloured by `layer`. The node table and tooltips show all `layers`.

    `loading` has a value for each line. With `by_loading` it colours them, and the nodes are plain.
    """

    ids: tuple[str, ...]
    names: tuple[str, ...] | None
    positions: Floats
    lines: Indices
    closed: Mask
    """Which of the lines are in service."""
    dead_trees: Mask
    layers: tuple[Layer, ...]
    layer: Layer
    marks: tuple[Mark, ...] = ()
    strokes: tuple[Stroke, ...] = ()
    selected: int | None = None
    title: str = "Map"
    countries: tuple[Floats, ...] = ()
    loading: Layer | None = None
    by_loading: bool = False
    view: Floats | None = None
    """The ranges of x and y to export, if not the whole grid."""

    @property
    def choices(self) -> tuple[Layer, ...]:
        return (*self.layers, self.loading) if self.loading else self.layers

    @property
    def colours(self) -> Layer:
        """What the colour bar explains."""
        return self.loading if self.loading and self.by_loading else self.layer

    @property
    def bold_lines(self) -> tuple[Stroke, ...]:
        """A solid stroke would hide the loading of its lines, and pass for a loading itself."""
        return tuple(s for s in self.strokes if s.dashed or not self.by_loading)

    @property
    def emphasis(self) -> Floats:
        return np.zeros(len(self.ids)) if self.by_loading else self.layer.emphasis

    def states(self, node: int) -> list[str]:
        marked = [mark.name for mark in self.marks if node in mark.nodes]
        return [*marked, "dead tree"] if self.dead_trees[node] else marked


@dataclass(frozen=True, eq=False)
class Heatmap:
    """Cells shaped (y, x), with marks on flat indices. Cells without a value stay blank."""

    title: str
    x_label: str
    y_label: str
    x: Floats
    y: Floats
    layer: Layer
    marks: tuple[Mark, ...] = ()
    blank: str = ""
    boundary: tuple[Edge, ...] = ()
    boundary_name: str = ""

    @property
    def boundary_lines(self) -> Floats:
        """Shaped (edge, end, axis), where the middle of the first cell is the origin."""
        return np.reshape(self.boundary, (-1, 2, 2)) - 0.5


def cell_ticks(values: Floats) -> list[tuple[int, str]]:
    """A few cells of a heatmap's axis with their labels, the last included if the count allows."""
    gaps = max(len(values) - 1, 1)
    least = -(-gaps // 4)
    step = next((step for step in range(least, 2 * least + 1) if gaps % step == 0), least)
    return [(cell, f"{values[cell]:.3g}") for cell in range(0, len(values), step)]


Picture = Chart | NodeMap | Heatmap


def is_empty(picture: Picture) -> bool:
    return isinstance(picture, Chart) and not picture.series


def same(first: Any, second: Any) -> bool:
    """Whether two pictures, or parts of them, would look alike."""
    if first is second:
        return True
    if type(first) is not type(second):
        return False
    if is_dataclass(first):
        return all(same(getattr(first, f.name), getattr(second, f.name)) for f in fields(first))
    if isinstance(first, tuple | list):
        return len(first) == len(second) and all(map(same, first, second))
    if isinstance(first, np.ndarray):
        return np.array_equal(first, second, equal_nan=first.dtype.kind == "f")
    return bool(first == second)
