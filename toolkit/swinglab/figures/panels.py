"""Panels that several figures share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.ticker import MaxNLocator

from swinglab.analysis.profile import Profile
from swinglab.analysis.spectrum import Spectrum
from swinglab.figures import style
from swinglab.grids.countries import country_outlines
from swinglab.grids.grid import Grid
from swinglab.grids.layout import node_positions
from swinglab.grids.topology import closed_lines
from swinglab.support.arrays import Floats, Mask

# Beyond this many nodes, vector files hold the map as a picture.
LARGEST_VECTOR_MAP = 5000
# Longer ids are slanted on an axis, where they would run into each other.
LONGEST_LEVEL_ID = 5
# Values that are all smaller, like a synchronous state's frequencies, are mapped as zeros.
ROUNDING_NOISE = 1e-6


def draw_countries(axes: Axes, outlines: Sequence[Floats]) -> None:
    """Behind everything else, and without a say in the limits of the axes."""
    if outlines:
        look: dict[str, Any] = {"facecolors": style.LAND, "edgecolors": style.BORDER}
        axes.add_collection(PolyCollection(outlines, lw=0.6, zorder=0, **look), autolim=False)


def draw_lines(axes: Axes, grid: Grid) -> Floats:
    """The bare map, with a true aspect. Returns the nodes' positions on it."""
    positions = node_positions(grid)
    lines = LineCollection(
        list(positions[closed_lines(grid)]), colors=style.FAINT, linewidths=0.7, zorder=1
    )
    lines.set_rasterized(grid.size > LARGEST_VECTOR_MAP)
    axes.add_collection(lines)
    draw_countries(axes, country_outlines(grid))
    axes.autoscale_view()
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()
    return positions


def draw_map(
    axes: Axes, grid: Grid, values: Floats, label: str, *, marked: Mask | None = None
) -> Floats:
    """Nodes coloured by `values`, with a colour bar, and with the `marked` ones enlarged."""
    positions = draw_lines(axes, grid)
    size = np.full(grid.size, np.clip(6000 / grid.size, 1, 60))
    if marked is not None:
        size[marked] = max(60, 2 * size[0])
    if np.abs(values).max() < ROUNDING_NOISE:
        values = np.zeros(grid.size)
    reach = float(np.abs(values).max()) or 1.0
    colours: dict[str, Any] = {"cmap": "viridis", "vmin": 0}
    if values.min() < 0:
        colours = {"cmap": "RdBu_r", "vmin": -reach}
    order = np.argsort(np.abs(values))
    dots = axes.scatter(
        positions[order, 0],
        positions[order, 1],
        s=size[order],
        c=values[order],
        vmax=reach,
        edgecolors=style.GREY,
        linewidths=0.3,
        zorder=2,
        rasterized=grid.size > LARGEST_VECTOR_MAP,
        **colours,
    )
    axes.figure.colorbar(dots, ax=axes, label=label, location="bottom", shrink=0.6, pad=0.01)
    return positions


def node_axis(axes: Axes, ids: Sequence[str]) -> None:
    """For an x that counts the nodes from 1: each tick shows its node's id."""

    def name(x: float, _: float) -> str:
        return style.as_typed(ids[round(x) - 1]) if 1 <= round(x) <= len(ids) else ""

    whole_numbers(axes)
    axes.xaxis.set_major_formatter(name)
    axes.set_xlabel("node")
    if max(map(len, ids)) > LONGEST_LEVEL_ID:
        axes.tick_params("x", labelrotation=45)


def draw_per_node(
    axes: Axes, ids: Sequence[str], values: Floats, label: str, unlocked: Mask | None = None
) -> None:
    """One dot per node, with the unlocked ones picked out."""
    nodes = np.arange(1, len(values) + 1)
    axes.plot(nodes, values, ".", color=style.GREY, markersize=3)
    if unlocked is not None and unlocked.any():
        name = f"{unlocked.sum()} unlocked"
        axes.plot(nodes[unlocked], values[unlocked], "o", color=style.RED, label=name)
    axes.set_ylabel(label)
    node_axis(axes, ids)


def draw_profile(axes: Axes, ids: Sequence[str], profile: Profile) -> None:
    draw_per_node(axes, ids, profile.mean_frequency, style.MEAN_FREQUENCY, profile.unlocked)
    # Without a floor, the rounding noise of a synchronous state would fill the panel.
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, -1), max(high, 1))


def draw_spectrum(axes: Axes, spectrum: Spectrum) -> None:
    numbers = np.arange(1, len(spectrum.exponents) + 1)
    zero_line(axes)
    axes.errorbar(numbers, spectrum.exponents, spectrum.errors, fmt="o", color=style.BLUE)
    axes.set(xlabel="$n$", ylabel=r"$\lambda_n$ (1/s)")
    whole_numbers(axes)


def shade_control(axes: Axes, on: float, off: float) -> None:
    axes.axvspan(on, off, color=style.SKY, alpha=0.18, linewidth=0, label="control on")


def zero_line(axes: Axes) -> None:
    axes.axhline(0, color=style.GREY, linewidth=0.7, linestyle=":", zorder=0)


def whole_numbers(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))


def legend_above(axes: Axes) -> None:
    """A legend in the title's row, where it hides no data."""
    if count := len(axes.get_legend_handles_labels()[1]):
        place: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
        axes.legend(ncols=min(count, 4), handletextpad=0.4, columnspacing=1, **place)
