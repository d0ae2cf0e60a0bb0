"""Figures 4 to 6, 11 and 15: the hysteresis loops and the operating points on them."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from swinglab.figures import panels, style
from swinglab.paper.figures import page
from swinglab.results.outcomes import profile_of
from swinglab.studies.sweep.figure import draw_loop

# The first of the three profiles is taken at this multiple of K_c.
WEAK_COUPLING = 0.35
# More unlocked nodes than this get smaller dots.
CROWD = 20
# A sweep beyond this multiple of K_c would squeeze the transition into a corner of an even axis.
LONG_SWEEP = 6


def _three_couplings(upsweep: xr.Dataset, control: xr.Dataset | None) -> list[int]:
    """A weak coupling, the operating point, and the last with an unlocked node."""
    couplings, critical = upsweep["coupling_mw"].values, upsweep.attrs["critical_coupling_mw"]
    middle = critical if control is None else control.attrs["coupling_mw"]
    nearest = [int(np.abs(couplings - k).argmin()) for k in (WEAK_COUPLING * critical, middle)]
    return [*nearest, int(np.flatnonzero(upsweep["unlocked_count"].values).max(initial=0))]


def _fit_coupling_axis(axes: Axes, sweep: xr.Dataset) -> None:
    top = float(sweep["coupling_mw"].max())
    if top > LONG_SWEEP * sweep.attrs["critical_coupling_mw"]:
        axes.set_xscale("function", functions=(lambda k: np.sqrt(np.abs(k)), np.square))
        ticks = [0, *(float(f"{top * share**2:.1g}") for share in (1 / 4, 1 / 2, 3 / 4))]
        axes.set(xticks=ticks, xlim=(0, 1.05 * top), xlabel=f"{style.COUPLING}, square-root scale")


def hysteresis(sweep: xr.Dataset | None, control: xr.Dataset | None) -> Figure | None:
    if sweep is None:
        return None
    figure = page.new_page(6.8, sweep)
    top, bottom = figure.subfigures(2, squeeze=False, height_ratios=[1, 1.6]).flat
    loops, cuts = top.subplots(1, 2), bottom.subplots(2, 3, sharex=True)
    upsweep = sweep.sel(direction="up").isel(exponent=0)
    shown = upsweep.isel(coupling_mw=_three_couplings(upsweep, control))
    for axes, name in zip(loops, ("deviation_hz", "exponents"), strict=True):
        draw_loop(axes, sweep, name)
        _fit_coupling_axis(axes, sweep)
        axes.scatter(shown["coupling_mw"], shown[name], 60, "none", edgecolors=style.INK, zorder=4)
    loops[0].set_title(page.POWER_NAMES[sweep.attrs["power"]])
    loops[0].legend()
    ids = sweep["node"].values.tolist()
    for column, (frequency, vector) in enumerate(cuts.T):
        point = shown.isel(coupling_mw=column)
        profile = profile_of(point)
        panels.draw_profile(frequency, ids, profile)
        frequency.set_title(f"{point['coupling_mw']:.0f} MW, {profile.unlocked_count} unlocked")
        panels.draw_per_node(vector, ids, point["vector"].values, style.VECTOR, profile.unlocked)
        vector.set_title(str(point["verdict"].item()))
        vector.set_ylim(0, 1.1 * point["vector"].values.max())
        frequency.set_xlabel("")
        for axes in (frequency, vector):
            axes.set_ylabel("" if column else axes.get_ylabel())
            axes.lines[-1].set_markersize(2 if profile.unlocked_count > CROWD else 3.5)
    page.letter([*loops, *cuts.ravel()])
    return figure


def operating_points(*results: xr.Dataset | None) -> Figure | None:
    """Takes a sweep and a control result for each kind of power."""
    pairs = zip(results[::2], results[1::2], strict=True)
    columns = [(s, control) for s, control in pairs if s is not None and control is not None]
    if not columns:
        return None
    figure = page.new_page(5.4, columns[0][0])
    axes = figure.subplots(2, len(columns), squeeze=False)
    for (top, bottom), (sweep, control) in zip(axes.T, columns, strict=True):
        _draw_upsweep(top, sweep.sel(direction="up").isel(exponent=0), control)
        _draw_ranked(bottom, control.isel(step=0))
    page.letter(axes.ravel())
    return figure


def _draw_upsweep(axes: Axes, upsweep: xr.Dataset, control: xr.Dataset) -> None:
    right, couplings = page.twin(axes, style.DEVIATION, style.EXPONENT), upsweep["coupling_mw"]
    axes.plot(couplings, upsweep["deviation_hz"], ".", color=style.BLUE, markersize=3)
    right.plot(couplings, upsweep["exponents"], color=style.RED, linewidth=0.9)
    axes.axvline(control.attrs["coupling_mw"], color=style.INK, linewidth=0.8, linestyle="--")
    axes.set(xlabel=style.COUPLING, title=page.POWER_NAMES[upsweep.attrs["power"]])
    _fit_coupling_axis(axes, upsweep)
    page.align_zeros(axes, right)


def _draw_ranked(axes: Axes, state: xr.Dataset) -> None:
    """The logarithmic rank spreads out the first nodes, for which the paper has an inset."""
    order = np.argsort(-state["vector"].values, kind="stable")
    ranks, unlocked = np.arange(1, len(order) + 1), state["unlocked"].values[order].astype(bool)
    right = page.twin(axes, style.MEAN_FREQUENCY, style.VECTOR)
    for side, name, colour, marker in (
        (axes, "mean_frequency", style.BLUE, "o"),
        (right, "vector", style.RED, "^"),
    ):
        values = state[name].values[order]
        side.scatter(ranks, values, np.where(unlocked, 30, 4), colour, marker=marker, linewidths=0)
    axes.set(xscale="log", xlabel=r"node, by falling $\xi_i$")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set_title(f"$K$ = {state.attrs['coupling_mw']:.0f} MW, {state['verdict'].item()}")
    page.align_zeros(axes, right)
    right.set_yticks([tick for tick in right.get_yticks() if 0 <= tick <= right.get_ylim()[1]])
    panels.zero_line(axes)
