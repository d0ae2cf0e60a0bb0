"""`swinglab plot` and `swinglab export`"""

from pathlib import Path

import click

import swinglab
from swinglab.cli import options
from swinglab.cli.console import say, say_json
from swinglab.cli.layout import HeadedCommand


def _beside(file: str, suffix: str) -> str:
    return str(Path(file).parent / (Path(file).stem + suffix))


def _report(output: str, as_json: bool) -> None:
    if as_json:
        say_json({"output": output})
    else:
        say(f"Saved {output}")


@click.command(cls=HeadedCommand, examples=["run.nc -o run.pdf"])
@click.argument("file", metavar="FILE.nc")
@options.output(
    "The picture to write. Its ending chooses the format, which is .png, .svg or .pdf. By default, "
    "it is FILE.png beside the result.",
    "PICTURE",
)
@options.as_json
def plot(file: str, output: str | None, overwrite: bool, as_json: bool) -> None:
    """Draw the figure of a result.

    FILE.nc is a result that a study has saved. Each kind of study has its own figure.
    """
    output = output or _beside(file, ".png")
    swinglab.plot(file, output, overwrite=overwrite)
    _report(output, as_json)


@click.command(cls=HeadedCommand, examples=["run.nc --table traces -o traces.csv"])
@click.argument("file", metavar="FILE.nc")
@click.option(
    "--table",
    metavar="NAME",
    help="The table to write, such as nodes or traces. If the result has no table of that name, "
    "the message lists those that it has. By default, the result's main table is written.",
)
@options.output("The CSV file to write. By default, it is FILE.csv beside the result.", "TABLE.csv")
@options.as_json
def export(
    file: str, output: str | None, table: str | None, overwrite: bool, as_json: bool
) -> None:
    """Write a table from a result as a CSV file.

    FILE.nc is a result that a study has saved. Most results offer several tables, such as one
    with a row for each node.
    """
    output = output or _beside(file, ".csv")
    swinglab.export(file, output, table=table, overwrite=overwrite)
    _report(output, as_json)
