"""The figure of many grids' basins: how both measures are spread, by place in the grid."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from swinglab.figures import style
from swinglab.studies.basin.dataset import GROUPS, MEASURES, PREFIXES, node_groups
from swinglab.studies.basins.report import describe


def draw(result: xr.Dataset) -> Figure:
    figure = style.new_figure(10, 4.6, style.as_typed(describe(result)))
    colours = dict(zip(GROUPS, (style.RED, style.ORANGE, style.BLUE), strict=True))
    panels = figure.subplots(1, 2, sharey=True)
    for axes, measure in zip(panels, MEASURES, strict=True):
        for group, members in node_groups(result).items():
            for controlled, prefix in PREFIXES.items():
                if prefix + measure in result:
                    values, counts = np.unique(
                        result[prefix + measure].values[members], return_counts=True
                    )
                    axes.step(
                        [0, *values, 1],
                        [0, *(np.cumsum(counts) / counts.sum()), 1],
                        where="post",
                        color=colours[group],
                        linestyle="--" if controlled else "-",
                        label=f"{group}, with control" if controlled else group,
                    )
        axes.set(xlabel=measure, xlim=(0, 1.01))
    panels[0].set_ylabel("share of the nodes at or below it")
    handles, labels = panels[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=len(node_groups(result)))
    return figure
