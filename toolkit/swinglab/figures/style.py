"""The look that all figures share."""

from contextlib import AbstractContextManager

import matplotlib as mpl

from swinglab.figures.inline import InlineFigure
from swinglab.models.system import System
from swinglab.models.units import unit_in

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
SERIES = (BLUE, ORANGE, GREEN, PURPLE, RED, SKY)
INK, GREY, FAINT = "#222222", "#8a8a8a", "#c4c4c4"
LAND, BORDER = "#f4f7f2", "#c5d9c3"

COUPLING = "coupling $K$ (MW)"
DEVIATION = r"$\Delta\omega$ (Hz)"
EXPONENT = r"$\lambda_1$ (1/s)"
MEAN_FREQUENCY = r"$\langle\omega_i\rangle$ (rad/s)"
VECTOR = r"$\xi_i$"
CONTROLLED = r"controlled nodes $N_\mathrm{c}$"

_SETTINGS = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "savefig.dpi": 170,
    "pdf.fonttype": 42,
    "text.usetex": False,
}


def house_style() -> AbstractContextManager[None]:
    return mpl.rc_context(_SETTINGS)  # type: ignore[arg-type]


def as_typed(text: str) -> str:
    """Keep matplotlib from reading a user's text as a formula."""
    return text.replace("$", r"\$")


def describe(system: System, coupling: float | None = None) -> str:
    grid = system.grid
    labelled_already = not grid.synthetic or "synthetic" in grid.name
    parts = [as_typed(grid.name) + ("" if labelled_already else " (synthetic)")]
    power = "Gaussian" if system.power == "gaussian" else system.power
    parts += [f"{as_typed(system.model)} model", f"{power} power", f"seed {system.seed}"]
    if coupling is not None:
        parts.append(f"$K$ = {coupling:.6g} {unit_in(system, 'MW')}")
    return ", ".join(parts)


def new_figure(width: float, height: float, title: str) -> InlineFigure:
    """A figure of this size in inches that belongs to no window."""
    figure = InlineFigure(figsize=(width, height), layout="constrained")
    figure.suptitle(title, fontsize=11)
    return figure
