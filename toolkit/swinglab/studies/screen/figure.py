"""The figure of a screening: each line in the colour of its trip's outcome."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from swinglab.figures import panels, style
from swinglab.models.units import unit_in
from swinglab.results.setting import system_from
from swinglab.studies.screen.dataset import TABLES

MOST_BRANCHES = 25

# Colour and line width, from the mildest outcome up so that the worst is drawn on top.
_LOOKS = {
    "in_step": (style.GREY, 0.7),
    "islanded": (style.SKY, 1.3),
    "cured": (style.GREEN, 3.0),
    "locked_late": (style.BLUE, 3.0),
    "uncured": (style.ORANGE, 3.0),
    "no_synchronous_state": (style.RED, 3.0),
}


def draw(result: xr.Dataset) -> Figure:
    system = system_from(result)
    figure = style.new_figure(10, 6, style.describe(system, result.attrs["coupling_mw"]))
    if "branch_buses" in result:
        _draw_branches(figure.subplots(), result)
        return figure
    axes = figure.subplot_mosaic("mc;mp")
    positions = panels.draw_lines(axes["m"], system.grid)
    flow, peak = np.abs(result["flow_mw"].values), result["peak_frequency"].values
    for outcome, (colour, width) in _LOOKS.items():
        lines = result["outcome"].values == outcome
        segments = list(positions[system.grid.lines[lines]])
        axes["m"].add_collection(
            LineCollection(segments, colors=colour, linewidths=width, capstyle="round", zorder=2)
        )
        axes["c"].bar_label(
            axes["c"].barh(outcome.replace("_", " "), lines.sum(), color=colour), padding=3
        )
        axes["p"].plot(flow[lines], peak[lines], "o", color=colour, markersize=2 + width)
    reclose = result.attrs.get("reclose")
    axes["m"].set_title(f"Each line open for {'good' if reclose is None else f'{reclose:g} s'}")
    axes["c"].set(xlabel="lines", title="Outcomes")
    panels.whole_numbers(axes["c"])
    axes["p"].set_xlabel(f"flow before the trip ({unit_in(system, 'MW')})")
    axes["p"].set(ylabel=r"largest $|\omega_i|$ (rad/s)")
    axes["p"].set_title("Swing before any cure")
    if "tripped" in result:
        sizes = result["tripped_count"].values
        axes["c"].set_title(f"Outcomes: {(sizes > 0).sum()} trips overload further lines")
    return figure


def _draw_branches(axes: Axes, result: xr.Dataset) -> None:
    table = {name: column[:MOST_BRANCHES] for name, column in TABLES["lines"](result).items()}
    names = zip(table["from"], table["to"], table["circuit"], strict=True)
    for outcome, (colour, _) in _LOOKS.items():
        if len(rows := np.flatnonzero(table["outcome"] == outcome)):
            label = outcome.replace("_", " ")
            axes.barh(rows, table["peak_frequency"][rows], color=colour, label=label)
    labels = [style.as_typed(f"{start}–{end} ({circuit})") for start, end, circuit in names]
    axes.set_yticks(range(len(labels)), labels)
    axes.invert_yaxis()
    axes.set(xlabel=r"largest $|\omega_i|$ (rad/s)", ylabel="tripped branch, the worst first")
    panels.legend_above(axes)
