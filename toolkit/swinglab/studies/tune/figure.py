"""The figure of a map of gain against delay."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, NullFormatter

from swinglab.equations.texts import controller_from
from swinglab.figures import style
from swinglab.models.units import power_text, unit_in
from swinglab.results.setting import system_from
from swinglab.studies.tune.dataset import papers_setting, stability_boundary
from swinglab.support.arrays import Floats
from swinglab.support.defaults import CONTROLLER

_OUTCOMES = {
    "cured": style.GREEN,
    "locked_late": style.SKY,
    "in_step": style.BLUE,
    "out_of_step": style.FAINT,
    "blown_up": style.RED,
}
_COSTS = {
    "lock_time": ("Time to lock", "s"),
    "peak_power_mw": ("Peak control power", "MW"),
    "energy_mwh": ("Control energy", "MWh"),
}
# A lone value's cell reaches this factor to either side.
LONE_CELL = 1.5


def draw(result: xr.Dataset) -> Figure:
    system, count = system_from(result), int(result["controlled"].sum())
    title = f"{style.describe(system, result.attrs['coupling_mw'])}, {count} controlled"
    if (controller := controller_from(result.attrs).name) != CONTROLLER:
        title += f" by {style.as_typed(controller)}"
    if cap := result.attrs.get("cap_mw"):
        title += f", each capped at {power_text(system, cap)}"
    figure = style.new_figure(9.5, 7.5, title)
    first, *others = figure.subplots(2, 2, sharex=True, sharey=True).ravel()
    edges = _edges(result["delay"].values), _edges(result["gain"].values)
    outcome = result["outcome"].values
    codes = np.select([outcome == name for name in _OUTCOMES], range(len(_OUTCOMES)), np.nan)
    colours = ListedColormap(list(_OUTCOMES.values()))
    first.pcolormesh(*edges, codes, cmap=colours, vmin=0, vmax=len(_OUTCOMES) - 1)
    _finish(first, result, "Outcome, with the control off again")
    for axes, (name, (label, unit)) in zip(others, _COSTS.items(), strict=True):
        values = result[name].where(result["success"]).values
        if np.isfinite(values).any():
            scale = LogNorm() if np.nanmin(values) > 0 else None
            mesh = axes.pcolormesh(*edges, values, norm=scale)
            ticks = LogLocator(subs=(1, 2, 5)) if scale else None
            bar = figure.colorbar(mesh, ax=axes, format="{x:g}", ticks=ticks)
            bar.ax.yaxis.set_minor_formatter(NullFormatter())
        _finish(axes, result, f"{label} ({unit_in(system, unit)})")
    patches = [
        Patch(color=c, label=name.replace("_", " "))
        for name, c in _OUTCOMES.items()
        if name != "in_step" or name in outcome
    ]
    figure.legend(handles=[*patches, *first.lines], loc="outside lower center", ncols=4)
    first.set(xlim=edges[0][[0, -1]], ylim=edges[1][[0, -1]])
    return figure


def _edges(centres: Floats) -> Floats:
    if len(centres) == 1:
        return centres * np.array([1 / LONE_CELL, LONE_CELL])
    inner = np.sqrt(centres[1:] * centres[:-1])
    return np.concatenate([[centres[0] ** 2 / inner[0]], inner, [centres[-1] ** 2 / inner[-1]]])


def _finish(axes: Axes, result: xr.Dataset, title: str) -> None:
    if boundary := stability_boundary(result):
        xs, ys = _edges(result["delay"].values), _edges(result["gain"].values)
        points = [((xs[a], ys[b]), (xs[c], ys[d]), (np.nan, np.nan)) for (a, b), (c, d) in boundary]
        axes.plot(*np.concatenate(points).T, color=style.INK, label="limit of linear stability")
    marks = []
    if paper := papers_setting(result):
        marks.append(("o", 7, "the paper's setting", paper["delay"], paper["gain"]))
    if "recommended_gain" in result.attrs:
        delay, gain = (result.attrs[f"recommended_{name}"] for name in ("delay", "gain"))
        marks.append(("*", 13, "recommended", delay, gain))
    for marker, size, label, delay, gain in marks:
        axes.plot(delay, gain, marker, color="white", mec=style.INK, markersize=size, label=label)
    axes.set(xscale="log", yscale="log", title=title)
    axes.set(xlabel=r"delay $\tau$ (s)", ylabel="gain $g$")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())
    axes.label_outer()
