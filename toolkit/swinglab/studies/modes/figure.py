"""The figure of the modes: the complex plane, and one mode on the map."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from swinglab.figures import panels, style
from swinglab.grids.grid import Grid
from swinglab.results.setting import system_from
from swinglab.studies.modes.dataset import swing

MOST_NUMBERED = 20
# As shares of the plane. A root goes without its number where that would cover an earlier one.
LABEL_WIDTH, LABEL_HEIGHT = 0.07, 0.03


def draw(result: xr.Dataset) -> Figure:
    """The maps show the first mode. In a window, a click on a root shows that one."""
    system, count = system_from(result), int(result["controlled"].sum())
    title = style.describe(system, result.attrs["coupling_mw"])
    figure = style.new_figure(12, 5.5, f"{title}, {count} controlled" if count else title)
    cells = figure.add_gridspec(1, 2, width_ratios=(2, 3))
    left, right = figure.add_subfigure(cells[0]), figure.add_subfigure(cells[1])
    plane = left.subplots()
    _draw_plane(plane, result)
    (ring,) = plane.plot([], [], "o", markersize=13, markerfacecolor="none", color=style.INK)

    def show(index: int) -> None:
        mode = result.isel(mode=index)
        ring.set_data([mode["real"]], [mode["imag"]])
        right.clear()
        with style.house_style():
            _draw_mode(right, system.grid, mode)

    def on_pick(event: Any) -> None:
        show(int(event.ind[0]))
        figure.canvas.draw_idle()

    show(0)
    figure.canvas.mpl_connect("pick_event", on_pick)
    return figure


def _draw_plane(axes: Axes, result: xr.Dataset) -> None:
    real, imag = result["real"].values, result["imag"].values
    colours = np.where(real > 0, style.RED, style.BLUE)
    axes.scatter(real, imag, c=colours, s=22, picker=True, zorder=3)
    room = LABEL_WIDTH * np.ptp([*real, 0]), LABEL_HEIGHT * np.ptp(imag)
    for index, number in enumerate(result["mode"].values[:MOST_NUMBERED]):
        x, y = real[index], imag[index]
        if not ((abs(real[:index] - x) <= room[0]) & (abs(imag[:index] - y) <= room[1])).any():
            axes.annotate(number, (x, y), xytext=(9, 0), textcoords="offset points", va="center")
    axes.axvline(0, color=style.GREY, linewidth=0.7, linestyle=":")
    if not result.attrs["certain"]:
        edge = result.attrs["complete_above"]
        axes.axvline(edge, color=style.ORANGE, label="roots may be missing left of here")
        axes.legend(loc="upper right")
    axes.margins(x=0.1)
    axes.locator_params(axis="x", nbins=6)
    axes.set(xlabel="real part (1/s)", ylabel="imaginary part (rad/s)")
    axes.set_title(f"Rightmost roots: {'stable' if result.attrs['stable'] else 'unstable'}")


def _draw_mode(figure: SubFigure, grid: Grid, mode: xr.Dataset) -> None:
    shares, shape = figure.subplots(1, 2)
    controlled = mode["controlled"].values
    few = controlled if controlled.sum() <= MOST_NUMBERED else None
    label = "participation" + (" (controlled nodes enlarged)" if np.any(few) else "")
    panels.draw_map(shares, grid, mode["participation"].values, label, marked=few)
    panels.draw_map(shape, grid, swing(mode), "phase, when the largest swing peaks", marked=few)
    title = f"Mode {int(mode['mode'])}: {mode['mode_frequency_hz']:.3g} Hz"
    if np.isfinite(ratio := float(mode["damping_ratio"])):
        title += f", damping ratio {ratio:.3g}"
    shares.set_title(title)
    shape.set_title("Its shape")
