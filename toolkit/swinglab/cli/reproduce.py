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
from swinglab.cli.layout import HeadedCommand
from swinglab.cli.sources import GRID_FORMS, chosen_grid
from swinglab.settings.shared import GRID, SOLVER
from swinglab.support import defaults


@click.command(cls=HeadedCommand, examples=["--quick -o first-look", "--grid elmod2012"])
@options.switch(
    "--quick",
    "Take coarser sweeps, shorter Lyapunov runs and fewer seeds. That gives a first look at the "
    "figures, but is too little to judge the paper's numbers.",
)
@click.option(
    "--grid",
    default="germany",
    metavar="GRID",
    help=f"The grid for the paper's studies of Germany. {GRID_FORMS} The paper's numbers are "
    "judged only on its own grid, elmod2012. The default is germany, which needs no download.",
)
@click.option(
    "--seed",
    default=defaults.SEED,
    metavar="N",
    help="The seed of the random numbers. The studies that are repeated over many seeds count up "
    f"from it. The default is {defaults.SEED}.",
)
@click.option(
    "--seeds",
    type=int,
    metavar="N",
    help="The number of seeds in the studies that are repeated. The default is 20, or 3 with "
    "--quick.",
)
@options.of(GRID, SOLVER)
@options.output(
    "The folder to write into. The default is reproduction.", "FOLDER", default="reproduction"
)
@options.resume
@options.as_json
def reproduce(grid: str, output: str, as_json: bool, **values: Any) -> None:
    """Run every study of the paper, and report which of its claims hold.

    The paper is Taher, Olmi and Schöll, Phys. Rev. E 100, 062306 (2019). The output folder gets
    the report as report.html, its verdicts as claims.csv, and the subfolders figures and data. On
    a finished folder, --resume only draws the figures and the report again.
    """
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
