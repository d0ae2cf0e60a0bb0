"""The figure of a simulation: map, traces and profile."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from swinglab.figures import panels, style
from swinglab.results.outcomes import profile_of
from swinglab.results.setting import system_from

MOST_TRACES = 40


def draw(result: xr.Dataset) -> Figure:
    system, profile = system_from(result), profile_of(result)
    figure = style.new_figure(10, 6, style.describe(system, result.attrs["coupling_mw"]))
    axes = figure.subplot_mosaic("mt;mp")
    panels.draw_map(
        axes["m"],
        system.grid,
        profile.mean_frequency,
        style.MEAN_FREQUENCY,
        marked=profile.unlocked,
    )
    times, frequency = result["time"].values, result["frequency"].values
    controlled = result["controlled"].values
    liveliest = np.argsort(np.where(controlled, np.inf, np.abs(frequency).mean(axis=0)))
    for node in liveliest[-MOST_TRACES:]:
        colour = (
            style.BLUE if controlled[node] else style.RED if profile.unlocked[node] else style.GREY
        )
        axes["t"].plot(times, frequency[:, node], color=colour, linewidth=0.5)
    if controlled.any():
        off = min(result.attrs["control_off"], times[-1])
        panels.shade_control(axes["t"], result.attrs["control_on"], off)
    axes["t"].set(xlabel="time (s)", ylabel=r"$\omega_i$ (rad/s)", title="The liveliest nodes")
    panels.draw_profile(axes["p"], system.grid.ids, profile)
    axes["p"].set_title(rf"$\Delta\omega$ = {profile.deviation_hz:.3f} Hz")
    for name in "tp":
        panels.legend_above(axes[name])
    return figure
