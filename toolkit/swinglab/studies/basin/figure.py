"""The figure of basin stability and survivability: maps, and the same against dead trees."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from swinglab.figures import panels, style
from swinglab.grids.grid import Grid
from swinglab.results.setting import system_from
from swinglab.studies.basin.dataset import GROUPS, MEASURES, PREFIXES, node_groups

_MARKERS = dict(zip(GROUPS, "^so", strict=True))
_SHORT_NAMES = dict(zip(GROUPS, ("dead ends", "other dead-tree\nnodes", "meshed"), strict=True))
# In units of the distance between groups.
GROUP_WIDTH = 0.8


def draw(result: xr.Dataset) -> Figure:
    system, facts = system_from(result), result.attrs
    kicks = f"{facts['samples']} kicks per node of up to {facts['max_frequency']:g} rad/s"
    figure = style.new_figure(10, 9, f"{style.describe(system, facts['coupling_mw'])}; {kicks}")
    maps, charts = figure.subplots(2, 2, height_ratios=[2.3, 1])
    titles = (
        f"Basin stability within {facts['settle']:g} s",
        f"Survivability within {facts['frequency_limit']:g} rad/s",
    )
    for measure, title, on_map, chart in zip(MEASURES, titles, maps, charts, strict=True):
        _draw_map(on_map, system.grid, result, measure)
        on_map.set_title(title)
        _draw_groups(chart, result, measure)
    if groups := node_groups(result):
        marks = [maps[0].plot([], [], _MARKERS[g], color=style.GREY, label=g)[0] for g in groups]
        figure.legend(handles=marks, loc="outside lower center", ncols=len(marks))
    return figure


def _draw_map(axes: Axes, grid: Grid, result: xr.Dataset, measure: str) -> None:
    positions, values = panels.draw_lines(axes, grid), result[measure].values
    lowest = min(np.nanmin(values, initial=1), 0.9)
    size = np.clip(8000 / grid.size, 2, 70) * (1 + 1.5 * (1 - values) / (1 - lowest))
    dots = None
    for group, members in reversed(node_groups(result).items()):
        nodes = np.flatnonzero(members)[np.argsort(-values[members])]
        dots = axes.scatter(
            positions[nodes, 0],
            positions[nodes, 1],
            s=size[nodes],
            c=values[nodes],
            marker=_MARKERS[group],
            cmap="magma",
            vmin=lowest,
            vmax=1,
            edgecolors=style.GREY,
            linewidths=0.3,
            zorder=2,
            rasterized=grid.size > panels.LARGEST_VECTOR_MAP,
        )
    if dots:
        axes.figure.colorbar(dots, ax=axes, shrink=0.6, pad=0.01)


def _draw_groups(axes: Axes, result: xr.Dataset, measure: str) -> None:
    """Each group's nodes from the weakest up, with their intervals."""
    groups = node_groups(result)
    for place, (group, members) in enumerate(groups.items()):
        nodes = np.flatnonzero(members)[np.argsort(result[measure].values[members], kind="stable")]
        across = place + GROUP_WIDTH * ((np.arange(len(nodes)) + 0.5) / len(nodes) - 0.5)
        for controlled, prefix in PREFIXES.items():
            if (name := prefix + measure) not in result:
                continue
            colour = style.BLUE if controlled else style.RED
            label = ("with control" if controlled else "without control") if place == 0 else None
            low, high = result[f"{name}_interval"].values[nodes].T
            axes.vlines(across, low, high, color=colour, alpha=0.25, linewidth=0.8)
            shares = result[name].values[nodes]
            axes.plot(across, shares, _MARKERS[group], color=colour, markersize=2.5, label=label)
    axes.set_xticks(range(len(groups)), [_SHORT_NAMES[group] for group in groups])
    axes.set(ylabel=f"{measure}, with 95 % interval", ylim=(-0.03, 1.03))
    if PREFIXES[True] + measure in result:
        panels.legend_above(axes)
