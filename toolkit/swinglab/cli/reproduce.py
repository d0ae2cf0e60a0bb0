"""`swinglab reproduce`"""

import itertools
from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

import swinglab
from swinglab.cli import options
from swinglab.cli.console import say, say_json, showing_progress
from swinglab.cli.sources import chosen_grid
from swinglab.settings.shared import GRID, SOLVER
from swinglab.support import defaults


@click.command(epilog="With --resume, a finished folder is redrawn from its data.")
@options.switch("--quick", "Coarser sweeps, shorter Lyapunov runs and fewer draws.")
@click.option(
    "--grid",
    default="germany",
    metavar="GRID",
    show_default=True,
    help="For the German studies. The paper's numbers are judged only on its own, elmod2012.",
)
@options.of(GRID)
@click.option("--seed", default=defaults.SEED, metavar="N", show_default=True, help="Of all draws.")
@click.option(
    "--seeds", type=int, metavar="N", help="In each ensemble.  [default: 20, or 3 if quick]"
)
@options.of(SOLVER)
@click.option(
    "-o",
    "--output",
    default="reproduction",
    metavar="FOLDER",
    show_default=True,
    help="For report.html, claims.csv, figures/ and data/.",
)
@options.overwrite
@options.resume
@options.as_json
def reproduce(grid: str, output: str, as_json: bool, **values: Any) -> None:
    """Run every study of the paper, draw its figures, and report which of its claims hold."""
    with showing_progress():
        loaded, solver = chosen_grid(grid), swinglab.Solver(**options.given(SOLVER))
        chosen = {name: values[name] for name in ("quick", "seed", "seeds", "overwrite", "resume")}
        rows = swinglab.reproduce(output, grid=loaded, solver=solver, **chosen)
    from swinglab.paper.ledger import VERDICTS

    report = Path(output) / "report.html"
    if as_json:
        where = {"grid": loaded.name, "output": output, "report": str(report)}
        say_json(where | {"rows": [asdict(row) for row in rows]})
        return
    sections = [(name, list(part)) for name, part in itertools.groupby(rows, lambda r: r.section)]
    width = max(len(name) for name, _ in sections)
    say(" " * width + "".join(f"  {verdict}" for verdict in VERDICTS))
    for name, part in (*sections, ("All", rows)):
        counts = Counter(row.verdict for row in part)
        say(f"{name:<{width}}" + "".join(f"  {counts[v]:>{len(v)}}" for v in VERDICTS))
    say(f"Open {report}")
