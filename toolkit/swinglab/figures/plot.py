"""From a result to its figure, and from a figure to a file."""

from importlib import import_module
from pathlib import Path

from matplotlib.figure import Figure

from swinglab.figures.style import house_style
from swinglab.results.cuts import explaining_cuts
from swinglab.results.storage import Result, load
from swinglab.support.errors import InputError, require_choice
from swinglab.support.files import PathLike, atomic_write

# Each has a module of its name here, with a function `draw`.
KINDS: tuple[str, ...]
KINDS = ("simulate", "lyapunov", "sweep", "control", "disturb", "screen", "tune", "basin")
KINDS += ("seeds", "extreme", "map")
FORMATS = (".png", ".svg", ".pdf")


def plot(result: Result, output: PathLike | None = None, *, overwrite: bool = False) -> Figure:
    """The matplotlib figure of a result or a result file, saved if `output` is given."""
    dataset = load(result)
    require_choice("kind of result", dataset.attrs["kind"], KINDS)
    with house_style(), explaining_cuts(dataset):
        figure = import_module(f"swinglab.figures.{dataset.attrs['kind']}").draw(dataset)
    if output is not None:
        save_figure(figure, output, overwrite=overwrite)
    return figure


def save_figure(
    figure: Figure, output: PathLike, *, overwrite: bool = False, dpi: int | None = None
) -> None:
    if Path(output).suffix.lower() not in FORMATS:
        raise InputError(
            f"Cannot draw into {output}. Give it one of the endings {', '.join(FORMATS)}."
        )
    with house_style(), atomic_write(output, overwrite=overwrite) as scratch:
        figure.savefig(scratch, dpi=dpi)
