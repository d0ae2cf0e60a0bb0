"""`swinglab grids` and `swinglab convert`"""

import re
import textwrap
from typing import Any

import click

from swinglab.cli import options
from swinglab.cli.console import say, say_json, showing_progress
from swinglab.cli.layout import HeadedCommand
from swinglab.cli.sources import GRID_FORMS, chosen_grid
from swinglab.settings.shared import GRID

_FACTS = ("name", "nodes", "lines", "offline", "source", "terms", "difference")
_LABELS = {"source": "source", "terms": "terms", "difference": "vs paper"}
_WIDTH = 100
_OTHER_GRIDS = """\
The name synthetic:N or synthetic:N:LINES gives a random grid, and --grid-seed chooses another.
You can also give a grid of your own: tables (CSV, TSV or a workbook), an edge list, an adjacency
matrix, a GraphML, GML or Pajek file, or a PyPSA, MATPOWER, PSS/E, pandapower or UCTE case."""


@click.command(cls=HeadedCommand)
@options.as_json
def grids(as_json: bool) -> None:
    """List the grids that you can ask for by name.

    For each grid, the list gives its size, its source, its terms of use, how it differs from the
    paper's grid, and whether it has to be downloaded.
    """
    from swinglab.grids.catalogue import catalogue

    entries = [{fact: getattr(entry, fact) for fact in _FACTS} for entry in catalogue()]
    if as_json:
        say_json({"grids": entries})
        return
    for entry in entries:
        state = "ready offline" if entry["offline"] else "downloaded on first use"
        say(f"{entry['name']}: {entry['nodes']} nodes, {entry['lines']} lines, {state}")
        for fact, label in _LABELS.items():
            lead = f"  {label:<10}"
            below = " " * len(lead)
            say(textwrap.fill(entry[fact], _WIDTH, initial_indent=lead, subsequent_indent=below))
        say()
    say(_OTHER_GRIDS)


@click.command(
    cls=HeadedCommand,
    help="Write a grid as two CSV tables that you can edit.\n\n"
    "The tables are nodes.csv and lines.csv. The folder that holds them is swinglab's native form "
    f"of a grid, which every study reads.\n\nGRID is the grid to convert. {GRID_FORMS}",
    examples=["synthetic:30 -o my-grid"],
)
@click.argument("source", metavar="GRID")
# The tables cannot hold a case that is reduced to its machines.
@options.of(GRID.only(*(name for name in GRID.names if name != "dynamics")))
@options.output(
    "The folder to write the tables into. By default, its name is the grid's with -grid added.",
    "FOLDER",
)
@options.as_json
def convert(source: str, output: str | None, overwrite: bool, as_json: bool, **_: Any) -> None:
    from swinglab.grids.native import write_grid

    with showing_progress():
        grid = chosen_grid(source)
    # Not the bare name, which would stand for the catalogue's grid when typed again.
    output = output or re.sub(r"\W+", "-", f"{grid.name}-grid").strip("-")
    write_grid(grid, output, overwrite=overwrite)
    if as_json:
        counts = {"nodes": grid.size, "lines": len(grid.lines)}
        say_json({"output": output, **counts, "synthetic": grid.synthetic, "notes": grid.notes})
    else:
        kind = "synthetic " if grid.synthetic else ""
        say(f"Saved {output}: {grid.size} {kind}nodes, {len(grid.lines)} lines")
