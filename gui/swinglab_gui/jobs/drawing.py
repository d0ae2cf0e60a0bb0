"""Pictures in matplotlib, in the style of the command line's figures."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, ListedColormap
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import IdentityTransform

from swinglab.figures import style
from swinglab.figures.panels import draw_countries, node_axis, whole_numbers, zero_line
from swinglab.support.arrays import Floats
from swinglab_gui.names import place_names
from swinglab_gui.pictures import (
    RAMPS,
    Chart,
    Heatmap,
    Layer,
    Mark,
    NodeMap,
    Picture,
    Series,
    Stroke,
    cell_ticks,
)

_FORMATS = {"line": "-", "dots": "o", "joined": "o-"}
_POINTS_PER_PIXEL, _OUTLINE_AREA, _NAME_POINTS = 0.7, 130, 6.5


def draw(picture: Picture, caption: str) -> Figure:
    with style.house_style():
        figure = Figure((6.4, 7.2 if isinstance(picture, NodeMap) else 4.2), layout="constrained")
        figure.suptitle(_text(caption), fontsize=9, wrap=True)
        axes = figure.add_subplot()
        if isinstance(picture, Chart):
            _chart(axes, picture)
        elif isinstance(picture, Heatmap):
            _heatmap(axes, picture)
        else:
            _map(axes, picture)
        handles, labels = axes.get_legend_handles_labels()
        if entries := dict(zip(labels, handles, strict=True)):
            figure.legend(entries.values(), entries, loc="outside lower center", ncols=4)
    return figure


def _text(words: str) -> str:
    return re.sub(r"\b([KN])_c\b", r"$\1_\\mathrm{c}$", style.as_typed(words))


def _colour(role: str) -> str:
    return getattr(style, "BLUE" if role == "accent" else role.upper())


def _colouring(layer: Layer) -> dict[str, Any]:
    if colours := [_colour(role) for _, role in layer.categories]:
        return {"cmap": ListedColormap(colours), "vmin": -0.5, "vmax": len(colours) - 0.5}
    low, high = layer.limits
    ramp = LinearSegmentedColormap.from_list(layer.scale, RAMPS[layer.scale])
    return {"cmap": ramp, "vmin": low, "vmax": high}


def _chart(axes: Axes, chart: Chart) -> None:
    zero_line(axes)
    for series in chart.series:
        if series.style != "ring":
            _series(axes, series)
    for rule in chart.rules:
        if rule.end is None:
            axes.axvline(rule.x, color=style.GREY, linestyle="--", label=_text(rule.name))
        else:
            axes.axvspan(rule.x, rule.end, color=style.SKY, alpha=0.18, lw=0, label=rule.name)
    axes.update_datalim([(chart.series[0].x[0], y) for y in chart.y_span])
    axes.autoscale_view()
    axes.set(xlabel=_text(chart.x_label), ylabel=_text(chart.title))
    if chart.x_names:
        node_axis(axes, chart.x_names)
    elif chart.whole_x:
        whole_numbers(axes)


def _series(axes: Axes, series: Series) -> None:
    look: dict[str, Any] = {"color": _colour(series.colour), "alpha": 0.4 if series.faint else 1}
    look["label"] = _text(series.legend)
    if series.style == "bars":
        axes.bar(series.x, series.y, series.size, **look)
    else:
        look |= {"markersize": series.size * _POINTS_PER_PIXEL, "linewidth": 0.9}
        axes.errorbar(series.x, series.y, series.errors, fmt=_FORMATS[series.style], **look)


def _outline(axes: Axes, mark: Mark, x: Any, y: Any) -> None:
    look: dict[str, Any] = {"facecolors": "none", "edgecolors": _colour(mark.colour), "zorder": 3}
    if mark.shape == "x":
        axes.scatter(x, y, 20, _colour(mark.colour), marker="x", label=mark.name)
        return
    axes.scatter(x, y, _OUTLINE_AREA, marker=mark.shape.replace("d", "D"), label=mark.name, **look)


def _map(axes: Axes, picture: NodeMap) -> None:
    positions, layer = picture.positions, picture.layer
    draw_countries(axes, picture.countries)
    plain = Stroke("", picture.lines[picture.closed], "faint")
    for stroke in (plain, *picture.bold_lines):
        look: dict[str, Any] = {"colors": _colour(stroke.colour), "label": stroke.name}
        look["linewidths"] = 0.7 if stroke is plain else 2.2
        look["linestyles"] = "dashed" if stroke.dashed else "solid"
        axes.add_collection(LineCollection(list(positions[stroke.lines]), zorder=1, **look))
    in_view = np.ones(len(positions), dtype=bool)
    if picture.view is not None:
        low, high = np.transpose(picture.view)
        in_view = ((low <= positions) & (positions <= high)).all(axis=1)
    sizes = np.clip(6000 / max(in_view.sum(), 1), 1, 60) * (1 + 2 * picture.emphasis)
    for marker, nodes in (("o", ~picture.dead_trees), ("^", picture.dead_trees)):
        look = _colouring(layer) | {"c": layer.values[nodes]}
        if picture.by_loading:
            look = {"c": "white"}
        look |= {"edgecolors": style.GREY, "linewidths": 0.3, "zorder": 2, "marker": marker}
        x, y = positions[nodes].T
        coloured: Any = axes.scatter(x, y, sizes[nodes], plotnonfinite=True, **look)
    if picture.by_loading:
        coloured = _loaded_lines(axes, picture)
    axes.add_artist(_Names(picture, np.sqrt(sizes) / 2))
    axes.plot([], [], "^", color=style.GREY, label="dead tree")
    for mark in picture.marks:
        _outline(axes, mark, *positions[mark.nodes].T)
    label, ends = _text(picture.colours.label), "both" if picture.colours.clipped else "neither"
    axes.figure.colorbar(coloured, ax=axes, label=label, shrink=0.6, extend=ends)
    if picture.view is not None:
        axes.set(xlim=picture.view[0], ylim=picture.view[1])
    axes.set_aspect("equal", adjustable="datalim" if picture.view is None else "box")
    axes.set_axis_off()


def _loaded_lines(axes: Axes, picture: NodeMap) -> LineCollection:
    loading = picture.colours
    order = np.argsort(loading.values)
    order = order[picture.closed[order]]
    widths = np.maximum(2.2 * np.nan_to_num(loading.shares[order]), 0.7)
    look = _colouring(loading)
    segments = list(picture.positions[picture.lines[order]])
    lines = LineCollection(segments, array=loading.values[order], cmap=look["cmap"], lw=widths)
    lines.set(clim=(look["vmin"], look["vmax"]), zorder=1.5)
    axes.add_collection(lines)
    return lines


class _Names(Artist):
    """Placed while the figure is drawn, as only then is the room known. Lengths are in points."""

    zorder = 4

    def __init__(self, picture: NodeMap, radii: Floats) -> None:
        super().__init__()
        self._picture, self._radii = replace(picture, selected=None), radii
        for mark in picture.marks:
            radii[mark.nodes] = np.sqrt(_OUTLINE_AREA) / 2 + 1
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        assert self.axes
        box, scale = self.axes.bbox, self.axes.figure.dpi / 72
        corner, down = np.array([box.x0, box.y1]), np.array([scale, -scale])
        places = (self.axes.transData.transform(self._picture.positions) - corner) / down
        text = Text(fontsize=_NAME_POINTS, color=style.INK, va="top", parse_math=False)
        text.set(figure=self.axes.figure, transform=IdentityTransform())

        def measure(words: str) -> float:
            text.set_text(words)
            return text.get_window_extent(renderer).width / scale

        size, height = (int(box.width / scale), int(box.height / scale)), 1.25 * _NAME_POINTS
        for name in place_names(self._picture, places, self._radii, size, measure, height):
            text.set(text=name.text, position=corner + down * (name.left, name.top + 1))
            text.draw(renderer)


def _heatmap(axes: Axes, picture: Heatmap) -> None:
    layer = picture.layer
    cells = axes.imshow(layer.values, origin="lower", aspect="auto", **_colouring(layer))
    for axis, values in ((axes.xaxis, picture.x), (axes.yaxis, picture.y)):
        axis.set_ticks(*zip(*cell_ticks(values), strict=True))
    for mark in picture.marks:
        _outline(axes, mark, *np.divmod(mark.nodes, len(picture.x))[::-1])
    if picture.boundary:
        look: dict[str, Any] = {"colors": style.INK, "label": picture.boundary_name}
        axes.add_collection(LineCollection(list(picture.boundary_lines), **look), autolim=False)
    for name, role in layer.categories:
        axes.plot([], [], "s", color=_colour(role), label=name)
    if not layer.categories:
        axes.figure.colorbar(cells, ax=axes, label=layer.label)
    axes.set(xlabel=picture.x_label, ylabel=picture.y_label, title=picture.title)
