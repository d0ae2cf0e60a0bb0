"""Figures 1 to 3 and 14: the grids and their power."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from swinglab.figures import panels, style
from swinglab.grids.power import real_power
from swinglab.models.build import build_system
from swinglab.paper.figures import page
from swinglab.results.setting import system_from
from swinglab.studies.map.figure import draw_histogram, draw_roles
from swinglab.support.arrays import Floats

LARGEST_BUBBLE = 260  # in points²


def grid_and_both_powers(result: xr.Dataset) -> Figure:
    drawn = system_from(result)
    if not drawn.grid.has_power:
        return grid_and_power(result)
    figure = page.new_page(5, result)
    axes = figure.subplot_mosaic("mg;mr", width_ratios=[1.35, 1])
    draw_roles(axes["m"], build_system(drawn.grid, power="real"))
    axes["m"].set_title(f"{drawn.grid.size} nodes, {len(drawn.grid.lines)} lines, real power")
    for key, power in (("gaussian", drawn.power_mw), ("real", real_power(drawn.grid))):
        draw_histogram(axes[key[0]], power)
        seed = f", seed {drawn.seed}" if key == "gaussian" else ""
        axes[key[0]].set_title(page.POWER_NAMES[key] + seed)
    page.letter(axes.values())
    return figure


def grid_and_power(result: xr.Dataset) -> Figure:
    system = system_from(result)
    figure = page.new_page(4.2, result)
    axes = figure.subplot_mosaic("mh", width_ratios=[1.35, 1])
    draw_roles(axes["m"], system)
    axes["m"].set_title(f"{system.grid.size} nodes, {len(system.grid.lines)} lines")
    draw_histogram(axes["h"], system.power_mw)
    axes["h"].set_title(f"{page.POWER_NAMES[system.power]}, seed {system.seed}")
    page.letter(axes.values())
    return figure


def demand(result: xr.Dataset) -> Figure | None:
    grid = system_from(result).grid
    if grid.demand_mw is None:
        return None
    scale = (grid.total_power_mw or grid.demand_mw.sum()) / grid.demand_mw.sum()
    return _bubbles(result, scale * grid.demand_mw, "Demand", style.RED)


def capacity(result: xr.Dataset) -> Figure | None:
    values = system_from(result).grid.capacity_mw
    return None if values is None else _bubbles(result, values, "Capacity", style.GREEN)


def _bubbles(result: xr.Dataset, values: Floats, name: str, colour: str) -> Figure:
    figure = page.new_page(5.2, result, width=4.8)
    axes = figure.subplots()
    order, scale = np.argsort(-values), LARGEST_BUBBLE / values.max()
    x, y = panels.draw_lines(axes, system_from(result).grid)[order].T
    areas = scale * values[order].clip(min=0)
    dots = axes.scatter(
        x, y, areas, colour, alpha=0.6, edgecolors="white", linewidths=0.4, zorder=2
    )
    keys = dots.legend_elements("sizes", num=6, func=lambda area: area / scale, color=colour)
    axes.legend(*keys, title="MW", loc="center left", bbox_to_anchor=(1, 0.5), labelspacing=1.3)
    axes.set_title(f"{name}, {values.sum() / 1000:.1f} GW in all")
    return figure
