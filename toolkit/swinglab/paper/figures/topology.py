"""Figure 10: dead trees and extreme power as causes of solitary nodes."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from swinglab.figures import panels, style
from swinglab.grids.topology import dead_trees, neighbourhood_degrees
from swinglab.paper.figures import page
from swinglab.results.setting import system_from
from swinglab.studies.extreme.dataset import event_from
from swinglab.studies.extreme.figure import CURES, draw_cure


def origins(extreme: xr.Dataset | None, *controls: xr.Dataset | None) -> Figure | None:
    states = [control for control in controls if control is not None]
    if not states:
        return None
    rows = 1 if extreme is None else 3
    figure = page.new_page(0.6 + 2.2 * rows, states[0])
    axes = figure.subplots(rows, 2, squeeze=False)
    for panel, control in zip(axes[0], states, strict=False):
        _draw_degrees(panel, control)
    axes[0, 1].set_visible(len(states) > 1)
    if extreme is not None:
        event = event_from(extreme)
        for (profile, traces), case in zip(axes[1:].T, CURES, strict=True):
            draw_cure(profile, traces, event, case)
        keys = axes[1, 0].get_legend_handles_labels()
        figure.legend(*keys, loc="outside lower center", ncols=3)
        for left, right in axes[1:]:
            left.update_datalim(right.dataLim.get_points())
            left.autoscale(axis="y")
            right.set_ylim(left.get_ylim())
    page.letter(panel for panel in axes.ravel() if panel.get_visible())
    return figure


def _draw_degrees(axes: Axes, control: xr.Dataset) -> None:
    grid, state = system_from(control).grid, control.isel(step=0)
    solitary, trees = state["solitary"].values.astype(bool), dead_trees(grid)
    reach, vector = neighbourhood_degrees(grid), state["vector"].values
    for chosen, face, name in (
        (solitary & trees, style.BLUE, "in dead trees"),
        (solitary & ~trees, "none", "elsewhere"),
    ):
        label = f"{np.sum(chosen)} {name}"
        axes.scatter(reach[chosen], vector[chosen], 30, face, edgecolors=style.BLUE, label=label)
    axes.set(xlabel="highest degree among the neighbours $D_i$", ylabel=style.VECTOR)
    axes.set_title(f"{page.condition(control)}, {state['verdict'].item()}")
    axes.margins(0.1)
    axes.legend(frameon=True, handletextpad=0)
    panels.whole_numbers(axes)
