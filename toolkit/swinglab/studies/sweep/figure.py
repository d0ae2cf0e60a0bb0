"""The figure of a sweep: the hysteresis loop."""

import math
from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from swinglab.figures import panels, style
from swinglab.models.units import power_text, unit_in
from swinglab.results.setting import system_from

_BRANCHES = {"up": (style.BLUE, "o-"), "down": (style.ORANGE, "s--")}


def draw(result: xr.Dataset) -> Figure:
    names = ["deviation_hz", "unlocked_count"]
    if result["exponents"].notnull().any():
        names.append("exponents")
    figure = style.new_figure(7.5, 2.3 * len(names) + 0.5, style.describe(system_from(result)))
    for axes, name in zip(figure.subplots(len(names), sharex=True), names, strict=True):
        draw_loop(axes, result, name)
        axes.label_outer()
    panels.legend_above(figure.axes[0])
    return figure


def draw_loop(axes: Axes, result: xr.Dataset, name: str) -> None:
    """`deviation_hz`, `unlocked_count` or the first of the `exponents` against K."""
    for direction in result["direction"].values:
        colour, line = _BRANCHES[direction]
        branch = result.sel(direction=direction).isel(exponent=0)
        values = branch[name].where(branch["deviation_hz"].notnull())
        errors = branch["errors"] if name == "exponents" else None
        look: dict[str, Any] = {"fmt": line, "color": colour, "markersize": 2.2, "linewidth": 1}
        axes.errorbar(branch["coupling_mw"], values, errors, label=f"{direction}sweep", **look)
    system, critical = system_from(result), result.attrs["critical_coupling_mw"]
    if math.isfinite(critical):
        label = rf"$K_\mathrm{{c}}$ = {power_text(system, critical)}"
        axes.axvline(critical, color=style.INK, linewidth=0.8, linestyle="-.", label=label)
    labels = {"deviation_hz": style.DEVIATION, "exponents": style.EXPONENT}
    axes.set(
        xlabel=f"coupling $K$ ({unit_in(system, 'MW')})", ylabel=labels.get(name, "unlocked nodes")
    )
    if name == "unlocked_count":
        axes.set_yscale("symlog", linthresh=1, linscale=0.4)
        axes.yaxis.set_major_formatter("{x:.0f}")
        axes.set_ylim(bottom=-0.3)
    panels.zero_line(axes)
