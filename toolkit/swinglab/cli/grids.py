"""`swinglab grids` and `swinglab convert`"""

import re
import textwrap
from typing import Any

import click

from swinglab.cli import options
from swinglab.cli.console import say, say_json, showing_progress
from swinglab.cli.sources import chosen_grid
from swinglab.settings.shared import GRID

_FACTS = ("name", "nodes", "lines", "offline", "source", "terms", "difference")
_LABELS = {"source": "source", "terms": "terms", "difference": "vs paper"}
_WIDTH = 100
_OTHER_GRIDS = """\
synthetic:N or synthetic:N:LINES grows a random grid; --grid-seed chooses among them.
Any command also takes your own: tables (CSV, TSV, xlsx), an edge list, an adjacency matrix,
GraphML, GML, a PyPSA folder, MATPOWER, PSS/E raw or pandapower JSON."""


@click.command()
@options.as_json
def grids(as_json: bool) -> None:
    """List the named grids, with their sources and terms."""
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


@click.command(epilog="GRID is a catalogue name, synthetic:N, a file or a folder.")
@click.argument("source", metavar="GRID")
@click.option("-o", "--output", metavar="FOLDER", help="[default: the grid's name + '-grid']")
@options.of(GRID)
@options.overwrite
@options.as_json
def convert(source: str, output: str | None, overwrite: bool, as_json: bool, **_: Any) -> None:
    """Write a grid in the native form: a folder with nodes.csv and lines.csv."""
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
