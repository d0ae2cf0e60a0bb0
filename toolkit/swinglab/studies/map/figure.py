"""The figure of a grid: generators and consumers on the map, and the histogram of their power."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from swinglab.figures import panels, style
from swinglab.models.system import System
from swinglab.models.units import unit_in
from swinglab.results.setting import system_from
from swinglab.support.arrays import Floats

BINS = 30
# Power with tails beyond this many standard deviations shows only on a logarithmic count.
FAT_TAIL = 4


def draw(result: xr.Dataset) -> Figure:
    system = system_from(result)
    figure = style.new_figure(8, 4.6, style.describe(system))
    axes = figure.subplot_mosaic("mh")
    draw_roles(axes["m"], system)
    draw_histogram(axes["h"], system.power_mw, unit_in(system, "MW"))
    return figure


def draw_roles(axes: Axes, system: System) -> None:
    positions, power = panels.draw_lines(axes, system.grid), system.power_mw
    size = np.clip(5000 / system.grid.size, 1, 16)
    for chosen, marker, colour, name in (
        (power == 0, ".", style.GREY, "without power"),
        (power < 0, "o", style.RED, "consumers"),
        (power > 0, "s", style.GREEN, "generators"),
    ):
        if chosen.any():
            x, y = positions[chosen].T
            label = f"{chosen.sum()} {name}"
            axes.scatter(x, y, size, colour, marker=marker, linewidths=0, label=label, zorder=2)
    axes.legend(
        loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, handletextpad=0, columnspacing=0.6
    )


def draw_histogram(axes: Axes, power: Floats, unit: str = "MW") -> None:
    width = np.ptp(power) / BINS or 1.0
    # One edge lies at zero, so that no bar mixes generators with consumers.
    edges = (width * np.arange(np.floor(power.min() / width), power.max() / width + 1.5)).tolist()
    fat = np.abs(power).max() > FAT_TAIL * power.std()
    for part, colour in ((power[power < 0], style.RED), (power[power > 0], style.GREEN)):
        axes.hist(part, edges, color=colour, edgecolor="white", linewidth=0.4, log=fat)
    axes.set(xlabel=f"net power $P_i$ ({unit})", ylabel="nodes")
