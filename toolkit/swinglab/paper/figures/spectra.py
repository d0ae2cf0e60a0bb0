"""Figures 8 and 9: the leading exponents at each number of controlled nodes."""

import math

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from swinglab.figures import panels, style
from swinglab.paper.figures import page
from swinglab.studies.control.dataset import control_sessions

COLUMNS = 4


def spectra(result: xr.Dataset) -> Figure:
    (run,) = control_sessions(result)
    rows, damping = math.ceil(len(run.steps) / COLUMNS), run.operating.system.damping
    figure = page.new_page(1.1 + 1.55 * rows, result)
    figure.suptitle(f"{figure.get_suptitle()}, {page.condition(result)}", fontsize=10)
    grid = figure.subplots(rows, COLUMNS, sharex=True, sharey=True, squeeze=False).ravel()
    for axes, step in zip(grid, run.steps, strict=False):
        assert step.spectrum is not None
        panels.draw_spectrum(axes, step.spectrum)
        zero = step.spectrum.zeros(step.protocol.resolution)
        numbers, values = np.flatnonzero(zero) + 1, step.spectrum.exponents[zero]
        axes.plot(numbers, values, "o", color=style.RED, zorder=3, label="zero within its error")
        if not np.ptp(damping):
            axes.axhline(-damping[0] / 2, color=style.GREY, lw=0.7, ls="--", label=r"$-\alpha/2$")
        axes.set_title(rf"$N_\mathrm{{c}}$ = {len(step.controlled)}, zeros: {zero.sum()}")
    for index, axes in enumerate(grid):
        axes.set(
            xlabel="$n$" * (index >= len(grid) - COLUMNS),
            ylabel="" if index % COLUMNS else axes.get_ylabel(),
        )
        axes.set_visible(index < len(run.steps))
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    page.letter(grid)
    return figure
