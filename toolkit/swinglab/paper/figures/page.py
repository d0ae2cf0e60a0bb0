"""What the paper's figures share: their width, their heading, lettered panels and twin axes."""

import string
from collections.abc import Iterable

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from swinglab.figures import style
from swinglab.results.setting import system_from

# Two columns of a journal page, in inches.
WIDTH = 7.2
# A scale of values that are all but zero still reaches this far.
LOWEST_TOP = 0.02
POWER_NAMES = {"gaussian": "Gaussian power", "real": "real power"}


def new_page(height: float, result: xr.Dataset, width: float = WIDTH) -> Figure:
    """A figure headed by the grid, so that a stand-in is never taken for the real one."""
    system = system_from(result)
    name = style.as_typed(system.grid.name)
    if original := result.attrs.get("stands_in_for"):
        name = f"{name}, a synthetic stand-in for {original}"
    elif system.grid.synthetic and "synthetic" not in name:
        name += " (synthetic)"
    if result.attrs["kind"] != "map":
        name += f", {system.model} model, seed {system.seed}"
    return style.new_figure(width, height, name)


def letter(panels: Iterable[Axes]) -> None:
    """Put (a), (b), … before the titles."""
    for index, axes in enumerate(panels):
        laps, place = divmod(index, len(string.ascii_lowercase))
        mark = string.ascii_lowercase[place] * (laps + 1)
        axes.set_title(f"({mark}) {axes.get_title('left')}", fontsize=9)


def condition(result: xr.Dataset) -> str:
    return f"{POWER_NAMES[result.attrs['power']]}, $K$ = {result.attrs['coupling_mw']:.0f} MW"


def twin(axes: Axes, left: str, right: str) -> Axes:
    """A second scale on the right. The left one is blue and the right one red."""
    other = axes.twinx()
    other.spines["right"].set_visible(True)
    for side, label, colour in ((axes, left, style.BLUE), (other, right, style.RED)):
        side.set_ylabel(label, color=colour)
        side.tick_params(axis="y", labelcolor=colour)
    return other


def align_zeros(*scales: Axes) -> None:
    """Put zero at the same height on twin scales."""
    tops = [max(1.08 * axes.dataLim.ymax, LOWEST_TOP) for axes in scales]
    depth = max(0.07, *(-1.08 * a.dataLim.ymin / top for a, top in zip(scales, tops, strict=True)))
    for axes, top in zip(scales, tops, strict=True):
        axes.set_ylim(-depth * top, top)
