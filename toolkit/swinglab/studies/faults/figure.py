"""The figure of a fault screening: the buses that leave the least time."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from swinglab.figures import style
from swinglab.results.setting import system_from
from swinglab.studies.faults.dataset import ranked_buses

MOST_BUSES = 25


def draw(result: xr.Dataset) -> Figure:
    title = style.describe(system_from(result), result.attrs["coupling_mw"])
    figure = style.new_figure(8, 6, title)
    axes = figure.subplots()
    _, buses, times = (column[:MOST_BUSES] for column in ranked_buses(result).values())
    bars = axes.barh(range(len(buses)), np.nan_to_num(times, posinf=0), color=style.BLUE)
    axes.bar_label(bars, [f"{t:.3g}" if np.isfinite(t) else "no slip" for t in times], padding=3)
    axes.set_yticks(range(len(buses)), [style.as_typed(bus) for bus in buses])
    axes.invert_yaxis()
    axes.margins(x=0.1)
    axes.set(xlabel="critical clearing time (s)", ylabel="faulted bus")
    count = result.sizes["bus"]
    some = f"The {len(buses)} most critical of {count} buses"
    axes.set_title(some if len(buses) < count else "All buses, the most critical first")
    return figure
