"""The figure of an ensemble: how often each claim holds, and the nodes that each seed needs."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from swinglab.figures import panels, style
from swinglab.results.setting import system_from, texts
from swinglab.studies.seeds.dataset import locked_late

_MARKERS = "o^sDv"


def draw(result: xr.Dataset) -> Figure:
    title = f"{style.describe(system_from(result))} to {result['seed'].values[-1]}"
    figure = style.new_figure(8, 7, title)
    top, bottom = figure.subfigures(2, squeeze=False, height_ratios=[1.25, 1]).flat
    _draw_shares(top.subplots(), result)
    _draw_needs(bottom.subplots(), result)
    return figure


def _draw_shares(axes: Axes, result: xr.Dataset) -> None:
    held, tested = result["held"].values, result["tested"].values
    rows = np.arange(len(held))
    axes.hlines(rows, 100 * result["share_low"], 100 * result["share_high"], style.SKY, linewidth=3)
    axes.plot(100 * held / np.where(tested, tested, np.nan), rows, "o", color=style.BLUE)
    axes.axvline(50, color=style.GREY, linewidth=0.7, linestyle=":")
    axes.set_yticks(rows, texts(result["statement"]))
    counts = [f"{h} of {n}" if n else "untested" for h, n in zip(held, tested, strict=True)]
    axes.secondary_yaxis("right").set_yticks(rows, counts)
    axes.set(xlim=(-3, 103), ylim=(len(rows) - 0.5, -0.5))
    axes.set_xlabel("seeds where it holds (%), 95 % interval")


def _draw_needs(axes: Axes, result: xr.Dataset) -> None:
    seeds, unlocked = result["seed"].values, result["unlocked_count"].values
    axes.bar(seeds, unlocked, color=style.FAINT, alpha=0.6, label="unlocked")
    needed, names = result["synchronized_at"].values, texts(result["strategy"])
    never = 1.15 * np.nanmax([1, *unlocked, *needed.ravel()]) + 1
    places = np.zeros(needed.shape)
    for index, name in enumerate(names):
        counts = np.where(
            np.isnan(needed[:, index]) & np.isfinite(unlocked), never, needed[:, index]
        )
        shift = 0.6 * (index + 0.5) / len(names) - 0.3
        axes.plot(seeds + shift, counts, _MARKERS[index], color=style.SERIES[index], label=name)
        places[:, index] = seeds + shift
    if (late := locked_late(result)).any():
        axes.scatter(
            places[late], needed[late], s=130, c="none", edgecolors=style.INK, label="locked late"
        )
    ticks = list(range(0, int(never - 1) + 1, 1 + int(never // 8)))
    axes.set_yticks([*ticks, never], [*map(str, ticks), "never"])
    axes.set(xlabel="seed", ylabel="nodes needed to synchronise", ylim=(0, 1.05 * never))
    panels.whole_numbers(axes)
    panels.legend_above(axes)
