"""Figure 18: the paper's numbers among those of our seeds."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from swinglab.figures import style
from swinglab.paper import quoted
from swinglab.paper.figures import page
from swinglab.paper.measures import draws
from swinglab.results.setting import system_from

# Seeds that share a coupling are spread over this many MW, to keep them apart.
SPREAD = 24.0
_SERIES = (
    ("each seed's own $K$", style.GREY),
    (f"at {quoted.GAUSSIAN.coupling:g} MW", style.BLUE),
    (f"at {quoted.SECOND_GAUSSIAN.coupling:g} MW", style.GREEN),
)
_LABELS = ("unlocked nodes", style.DEVIATION, style.EXPONENT, "nodes to synchronise, (i)")


def ranges(*ensembles: xr.Dataset | None) -> Figure:
    """Takes the ensemble with its own couplings, and those at the paper's two."""
    first = next(result for result in ensembles if result is not None)
    seeds, name = first["seed"].values, style.as_typed(system_from(first).grid.name)
    title = f"{name}, Gaussian power, seeds {seeds[0]} to {seeds[-1]}"
    figure = style.new_figure(page.WIDTH, 5.2, title)
    panels = figure.subplots(2, 2, sharex=True).ravel()
    for result, (label, colour) in zip(ensembles, _SERIES, strict=True):
        if result is None:
            continue
        states = draws(result)
        couplings, chaotic = states["coupling_mw"].values, states["verdict"].values == "chaotic"
        if len(couplings) > 1 and not np.ptp(couplings):
            couplings = couplings + SPREAD * np.linspace(-0.5, 0.5, len(couplings))
        columns = (
            states["unlocked_count"].values,
            states["deviation_hz"].values,
            np.where(chaotic, states["first_exponent"].values, np.nan),
            states["synchronized_at"].sel(strategy="lyapunov").values,
        )
        for axes, values in zip(panels, columns, strict=True):
            axes.plot(couplings[chaotic], values[chaotic], "o", color=colour, label=label)
            axes.plot(couplings[~chaotic], values[~chaotic], "o", color=colour, fillstyle="none")
    for state in (quoted.GAUSSIAN, quoted.SECOND_GAUSSIAN):
        numbers = (state.unlocked, state.deviation, state.exponent, state.to_synchronise[0])
        for axes, value in zip(panels, numbers, strict=True):
            if value is not None:
                (star,) = axes.plot(state.coupling, value, "*", color=style.RED, markersize=12)
    for axes, label in zip(panels, _LABELS, strict=True):
        axes.set_ylabel(label)
    for axes in panels[2:]:
        axes.set_xlabel(style.COUPLING)
    panels[0].set_yscale("symlog", base=2, linthresh=1)  # a seed near K_c loses whole regions
    panels[2].set_yscale("log")
    for axes in panels[[0, 2]]:
        axes.yaxis.set_major_formatter("{x:g}")
    panels[3].yaxis.get_major_locator().set_params(integer=True)
    (hollow,) = panels[0].plot([], [], "o", color=style.INK, fillstyle="none")
    keys, labels = panels[0].get_legend_handles_labels()
    labels += ["not chaotic", "the paper"]
    figure.legend([*keys, hollow, star], labels, loc="outside lower center", ncols=5)
    page.letter(panels)
    return figure
