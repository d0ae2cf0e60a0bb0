"""Figures 7, 12, 13 and 16: Δω and λ₁ against the number of controlled nodes."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from swinglab.figures import panels, style
from swinglab.paper.figures import page
from swinglab.results.outcomes import padded
from swinglab.results.setting import texts

_TITLES = {
    "lyapunov": r"by $\xi_i$ (i)",
    "frequency": r"by $|\langle\omega_i\rangle|$ (ii)",
    "random": "at random (iii)",
}


def comparison(*results: xr.Dataset | None) -> Figure | None:
    """A row for each control result, and a column for each of its strategies."""
    rows = [result for result in results if result is not None]
    if not rows:
        return None
    figure = page.new_page(0.4 + 2.5 * len(rows), rows[0])
    lettered: list[Axes] = []
    for part, result in zip(figure.subfigures(len(rows), squeeze=False)[:, 0], rows, strict=True):
        unlocked, gain = int(result["unlocked_count"][0]), float(result["gain"][0])
        part.suptitle(f"{page.condition(result)}, {unlocked} unlocked, $g$ = {gain:g}", fontsize=9)
        names = list(dict.fromkeys(texts(result["strategy"])))
        lefts = part.subplots(1, len(names), sharex=True, sharey=True, squeeze=False)[0]
        rights = [page.twin(axes, style.DEVIATION, style.EXPONENT) for axes in lefts]
        for left, right, name in zip(lefts, rights, names, strict=True):
            _draw_strategy(left, right, result, name)
            rights[0].update_datalim(right.dataLim.get_points())
            lefts[0].update_datalim(left.dataLim.get_points())
        page.align_zeros(lefts[0], rights[0])
        for right in rights:
            right.set_ylim(rights[0].get_ylim())
        for left, right in zip(lefts[1:], rights[:-1], strict=True):
            left.set_ylabel("")
            right.set_ylabel("")
            right.tick_params(labelright=False)
        lettered += list(lefts)
    page.letter(lettered)
    return figure


def _draw_strategy(left: Axes, right: Axes, result: xr.Dataset, strategy: str) -> None:
    """Several draws show as their median and their whole range."""
    runs = np.flatnonzero(result["strategy"].values == strategy)
    for axes, values, colour, line in (
        (left, result["deviation_hz"].values, style.BLUE, "o-"),
        (right, result["exponents"].values[:, 0], style.RED, "^-"),
    ):
        draws = padded([values[result["step_run"].values == run] for run in runs])
        counts = np.arange(draws.shape[1])
        axes.plot(counts, np.nanmedian(draws, axis=0), line, color=colour, linewidth=0.9)
        if len(runs) > 1:
            low, high = np.nanmin(draws, axis=0), np.nanmax(draws, axis=0)
            axes.fill_between(counts, low, high, color=colour, alpha=0.18, linewidth=0)
    left.set(xlabel=style.CONTROLLED, title=_TITLES[strategy])
    panels.zero_line(left)
    panels.whole_numbers(left)
