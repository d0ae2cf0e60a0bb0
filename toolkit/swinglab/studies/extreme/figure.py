"""The figure of an extreme event: the profile after each cure, and the traces through it."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from swinglab.figures import panels, style
from swinglab.grids.topology import dead_trees
from swinglab.models.units import power_text
from swinglab.studies.extreme.dataset import CASES, Event, event_from

CURES = (1, 2)


def draw(result: xr.Dataset) -> Figure:
    event = event_from(result)
    figure = style.new_figure(
        8, 5.6, style.describe(event.operating.system, event.operating.coupling)
    )
    for (top, bottom), case in zip(figure.subplots(2, 2, sharey="row").T, CURES, strict=True):
        draw_cure(top, bottom, event, case)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def draw_cure(profile: Axes, traces: Axes, event: Event, case: int) -> None:
    """Filled symbols lie in dead trees."""
    grid, step = event.operating.system.grid, event.steps[case]
    nodes, speed = np.arange(grid.size), np.abs(step.profile.mean_frequency)
    torn, trees = np.isin(nodes, grid.indices(event.steps[1].controlled)), dead_trees(grid)
    site = nodes == event.site
    added = power_text(event.operating.system, event.added_mw)
    where = f"node {style.as_typed(grid.ids[event.site])}, +{added}"
    profile.plot(nodes + 1, speed, ".", color=style.INK, markersize=1.5)
    for chosen, colour, size, name in (
        (step.profile.unlocked & ~torn & ~site, style.BLUE, 18, "other unlocked nodes"),
        (torn, style.RED, 40, "its dead tree, newly unlocked"),
        (site, style.GREEN, 40, where),
    ):
        faces = np.where(trees[chosen], colour, "white").tolist() or colour
        look = {"facecolors": faces, "edgecolors": colour, "label": name, "zorder": 3}
        profile.scatter(nodes[chosen] + 1, speed[chosen], size, **look)  # type: ignore[arg-type]
    profile.set_ylabel(r"$|\langle\omega_i\rangle|$ (rad/s)")
    panels.node_axis(profile, grid.ids)
    profile.set_title(CASES[case].capitalize())

    for chosen, colour in ((torn, style.RED), (site, style.GREEN)):
        frequency = step.traces.frequency[:, chosen[step.traces.nodes]]
        if frequency.size:
            traces.plot(step.traces.times, frequency, color=colour, linewidth=0.6)
    panels.shade_control(traces, step.protocol.delay, step.protocol.off)
    panels.zero_line(traces)
    traces.set(xlabel="time (s); control is on in the shaded part", ylabel=r"$\omega_i$ (rad/s)")
    traces.set_xlim(0, step.traces.times[-1])
