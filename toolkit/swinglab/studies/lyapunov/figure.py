"""The figure of a Lyapunov run: the spectrum, and ξ by node and on the map."""

import xarray as xr
from matplotlib.figure import Figure

from swinglab.figures import panels, style
from swinglab.results.outcomes import spectrum_of
from swinglab.results.setting import system_from


def draw(result: xr.Dataset) -> Figure:
    system, spectrum = system_from(result), spectrum_of(result)
    assert spectrum is not None
    figure = style.new_figure(10, 6, style.describe(system, result.attrs["coupling_mw"]))
    axes = figure.subplot_mosaic("ms;mv")
    panels.draw_map(axes["m"], system.grid, spectrum.vector, style.VECTOR)
    panels.draw_spectrum(axes["s"], spectrum)
    axes["s"].set_title(f"Spectrum: {spectrum.verdict}")
    panels.draw_per_node(axes["v"], system.grid.ids, spectrum.vector, style.VECTOR)
    axes["v"].set_ylim(0, 1.1 * spectrum.vector.max())
    unique = spectrum.vector_is_unique
    axes["v"].set_title(
        "Lyapunov vector" + ("" if unique else " (one of many: depends on the seed)")
    )
    return figure
