"""From a result to its figure, and from a figure to a file."""

from pathlib import Path

from matplotlib.figure import Figure

from swinglab.figures.style import house_style
from swinglab.results.storage import Result, load
from swinglab.studies.cuts import explaining_cuts
from swinglab.studies.study import study_of
from swinglab.support.errors import InputError
from swinglab.support.files import PathLike, atomic_write

FORMATS = (".png", ".svg", ".pdf")


def plot(result: Result, output: PathLike | None = None, *, overwrite: bool = False) -> Figure:
    """The matplotlib figure of a result or a result file, saved if `output` is given."""
    dataset = load(result)
    with house_style(), explaining_cuts(dataset):
        figure = study_of(dataset).part("figure").draw(dataset)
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
