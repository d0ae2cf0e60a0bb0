"""The figure of a control result: map, profile, traces, and Δω and λ₁ against N_c."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from swinglab.cure.session import ControlSession, describe_strategy
from swinglab.cure.step import Step
from swinglab.figures import panels, style
from swinglab.grids.grid import Grid
from swinglab.studies.control.dataset import control_sessions

MOST_NUMBERED_NODES = 25


def draw(result: xr.Dataset) -> Figure:
    sessions = control_sessions(result)
    operating, first, last = sessions[-1].operating, sessions[-1].steps[0], sessions[-1].steps[-1]
    grid = operating.system.grid
    figure = style.new_figure(12, 6.6, style.describe(operating.system, operating.coupling))
    layout = [["map", "profile", "deviation"], ["map", "traces", "exponent"]]
    axes = figure.subplot_mosaic(layout, width_ratios=[1.15, 1.1, 0.9])  # type: ignore[arg-type]

    _draw_controlled_map(axes["map"], grid, first, last)
    panels.draw_profile(axes["profile"], grid.ids, first.profile)
    if last is not first:
        nodes, frequency = np.arange(1, grid.size + 1), last.profile.mean_frequency
        after = f"after controlling {len(last.controlled)}"
        axes["profile"].plot(nodes, frequency, ".", color=style.BLUE, markersize=2, label=after)
    axes["profile"].set_title("Profile")
    draw_traces(axes["traces"], grid, last)
    axes["traces"].set_title("Last step")
    draw_progress(axes["deviation"], axes["exponent"], sessions)
    for name in ("profile", "traces", "deviation"):
        panels.legend_above(axes[name])
    return figure


def _draw_controlled_map(axes: Axes, grid: Grid, first: Step, last: Step) -> None:
    frequency, label = first.profile.mean_frequency, f"{style.MEAN_FREQUENCY} before control"
    positions = panels.draw_map(axes, grid, frequency, label, marked=first.profile.unlocked)
    controlled = positions[grid.indices(last.controlled)]
    axes.scatter(
        controlled[:, 0], controlled[:, 1], s=150, c="none", edgecolors=style.INK, zorder=3
    )
    for number, place in enumerate(controlled[:MOST_NUMBERED_NODES], start=1):
        # Neighbours are often controlled in turn, so the labels go round their rings.
        offset = (12 * np.cos(2.4 * number), 12 * np.sin(2.4 * number))
        axes.annotate(
            str(number), place, offset, textcoords="offset points", ha="center", va="center"
        )
    axes.set_title("Controlled nodes, ringed and numbered in order")


def draw_traces(axes: Axes, grid: Grid, step: Step) -> None:
    traces = step.traces
    controlled = np.isin(traces.nodes, grid.indices(step.controlled))
    for chosen, colour, name in (
        (~controlled, style.GREY, "free"),
        (controlled, style.RED, "controlled"),
    ):
        if chosen.any():
            lines = axes.plot(
                traces.times, traces.frequency[:, chosen], color=colour, linewidth=0.5
            )
            lines[0].set_label(name)
    if step.controlled:
        panels.shade_control(axes, step.protocol.delay, step.protocol.off)
    axes.set(xlabel="time (s)", ylabel=r"$\omega_i$ (rad/s)", xlim=(0, traces.times[-1]))


def draw_progress(deviation: Axes, exponent: Axes, sessions: Sequence[ControlSession]) -> None:
    for index, session in enumerate(sessions):
        colour, steps = style.SERIES[index % len(style.SERIES)], session.steps
        counts = [len(step.controlled) for step in steps]
        spread = [step.profile.deviation_hz for step in steps]
        deviation.plot(
            counts, spread, "o-", color=colour, label=style.as_typed(describe_strategy(session))
        )
        top = [
            (s.spectrum.exponents[0], s.spectrum.errors[0]) if s.spectrum else (np.nan, 0)
            for s in steps
        ]
        values, errors = np.transpose(top)
        exponent.errorbar(counts, values, errors, fmt="^-", color=colour, capsize=2)
    for axes, label in ((deviation, style.DEVIATION), (exponent, style.EXPONENT)):
        panels.zero_line(axes)
        panels.whole_numbers(axes)
        axes.set(xlabel=style.CONTROLLED, ylabel=label)
