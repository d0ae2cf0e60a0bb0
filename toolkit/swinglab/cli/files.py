"""`swinglab plot` and `swinglab export`"""

from pathlib import Path

import click

import swinglab
from swinglab.cli import options
from swinglab.cli.console import say, say_json


def _beside(file: str, suffix: str) -> str:
    return str(Path(file).parent / (Path(file).stem + suffix))


def _report(output: str, as_json: bool) -> None:
    if as_json:
        say_json({"output": output})
    else:
        say(f"Saved {output}")


@click.command()
@click.argument("file", metavar="FILE.nc")
@click.option("-o", "--output", metavar="FILE", help="A .png, .svg or .pdf.  [default: FILE.png]")
@options.overwrite
@options.as_json
def plot(file: str, output: str | None, overwrite: bool, as_json: bool) -> None:
    """Draw a result file."""
    output = output or _beside(file, ".png")
    swinglab.plot(file, output, overwrite=overwrite)
    _report(output, as_json)


@click.command()
@click.argument("file", metavar="FILE.nc")
@click.option("-o", "--output", metavar="FILE.csv", help="[default: FILE.csv]")
@click.option("--table", metavar="NAME", help="Another table than the main one, such as nodes.")
@options.overwrite
@options.as_json
def export(
    file: str, output: str | None, table: str | None, overwrite: bool, as_json: bool
) -> None:
    """Write a table from a result file as CSV."""
    output = output or _beside(file, ".csv")
    swinglab.export(file, output, table=table, overwrite=overwrite)
    _report(output, as_json)
