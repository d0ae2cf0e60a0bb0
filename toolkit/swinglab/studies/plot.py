"""From a result to its figure, and from a figure to a file."""

from pathlib import Path

from matplotlib.figure import Figure

from swinglab.figures.inline import show_when_cell_ends
from swinglab.figures.style import house_style
from swinglab.results.storage import Result, load
from swinglab.studies.cuts import explaining_cuts
from swinglab.studies.study import study_of
from swinglab.support.errors import InputError
from swinglab.support.files import PathLike, atomic_write

FORMATS = (".png", ".svg", ".pdf")


def plot(result: Result, output: PathLike | None = None, *, overwrite: bool = False) -> Figure:
    """Draw the figure of a study's result.

    In a notebook the figure appears below the cell. If you save it with `output`, it appears only
    where it is the cell's last value. The figure belongs to no window and pyplot does not know of
    it, so a script has to save it.

    Args:
        result: The dataset that a study returned, or the path of its .nc file.
        output: A file to save the figure in, whose name ends in .png, .svg or .pdf. By default,
            nothing is saved.
        overwrite: Whether `output` may replace a file. The default is False.

    Returns:
        The matplotlib `Figure`. You can change its `axes`, and save it again with its `savefig`.

    Raises:
        InputError: If `result` is not a study's result, or lacks variables that the figure needs.
            Also if `output` has another ending, cannot be written or may not be replaced.

    Examples:
        >>> import pathlib, tempfile
        >>> import swinglab
        >>> result = swinglab.simulate("synthetic:10", coupling=300, duration=20, solver="batch")
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     figure = swinglab.plot(result, pathlib.Path(folder, "run.svg"))
        >>> print(figure.get_suptitle().partition(", seed")[0])
        synthetic:10, kuramoto model, Gaussian power
    """
    dataset = load(result)
    with house_style(), explaining_cuts(dataset):
        figure = study_of(dataset).part("figure").draw(dataset)
    if output is None:
        show_when_cell_ends(figure)
    else:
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
