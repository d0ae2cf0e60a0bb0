"""The figure of a disturbance: who ends out of step, and how it unfolded."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from swinglab.figures import panels, style
from swinglab.results.outcomes import profile_of
from swinglab.results.setting import system_from
from swinglab.studies.disturb.dataset import overloads

MOST_TRACES, MOST_NUMBERED = 30, 12
# The close-up lasts this long beyond the clearing or the first slip, in s.
CLOSE_UP = 5.0


def draw(result: xr.Dataset) -> Figure:
    system, profile, facts = system_from(result), profile_of(result), result.attrs
    figure = style.new_figure(11, 6, style.describe(system, facts["coupling_mw"]))
    axes = figure.subplot_mosaic("mc;mt")
    # Without a floor, the rounding noise of a synchronous state would colour the map.
    frequency = profile.mean_frequency.round(2)
    positions = panels.draw_map(
        axes["m"], system.grid, frequency, style.MEAN_FREQUENCY, marked=profile.unlocked
    )
    struck = positions[result["disturbed"].values]
    axes["m"].plot(*struck.T, "o:", color=style.INK, markersize=13, markerfacecolor="none")
    trips = overloads(result)
    for place, *ends in zip(trips["order"], trips["from"], trips["to"], strict=True):
        segment = positions[system.grid.indices(ends)]
        axes["m"].plot(*segment.T, "--", color=style.RED, linewidth=1.5, zorder=2)
        if place <= MOST_NUMBERED:
            box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": style.RED}
            x, y = segment.mean(axis=0)
            axes["m"].text(x, y, str(place), ha="center", va="center", bbox=box)
    lead = "Ringed:" if len(struck) else "After"
    what = style.as_typed(facts["disturbance"])
    what += "\nDashed: lines that opened by overload, in order" * bool(len(trips["order"]))
    axes["m"].set_title(f"{lead} {what}\nOutcome: {facts['outcome'].replace('_', ' ')}")

    slips = result["slip_time"].values
    moments = [facts.get("disturbance_duration", 0), np.nanmin(slips) if (slips >= 0).any() else 0]
    moments.extend(trips["trip_time"][:MOST_NUMBERED])
    _draw_traces(axes["c"], result.sel(time=slice(max(moments) + CLOSE_UP)), "The first swings")
    _draw_traces(axes["t"], result, "The whole run")
    for time in trips["trip_time"][:MOST_NUMBERED]:
        axes["c"].axvline(time, color=style.INK, linestyle=":", linewidth=0.8)
    panels.legend_above(axes["c"])
    return figure


def _draw_traces(axes: Axes, result: xr.Dataset, title: str) -> None:
    times, frequency = result["time"].values, result["frequency"].values
    unlocked, slipped = result["unlocked"].values, result["slip_time"].notnull().values
    liveliest = np.argsort(-np.abs(frequency).max(axis=0))[:MOST_TRACES]
    for members, colour, name in (
        (~slipped & ~unlocked, style.GREY, "in step"),
        (slipped & ~unlocked, style.BLUE, "slipped, locked again"),
        (unlocked, style.RED, "unlocked"),
    ):
        if len(shown := liveliest[members[liveliest]]):
            axes.plot(times, frequency[:, shown], color=colour, linewidth=0.6)[0].set_label(name)
    if cleared := result.attrs.get("disturbance_duration"):
        axes.axvspan(0, cleared, color=style.ORANGE, alpha=0.2, linewidth=0, label="fault")
    axes.set(xlabel="time (s)", ylabel=r"$\omega_i$ (rad/s)", title=title, xlim=(0, times[-1]))
