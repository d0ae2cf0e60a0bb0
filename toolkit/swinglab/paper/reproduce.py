"""The whole paper in one call."""

from dataclasses import astuple, fields
from pathlib import Path
from typing import Any

from swinglab.engines.solver import Solver, as_solver
from swinglab.grids.load import load_grid
from swinglab.models.build import build_system
from swinglab.paper import surveys
from swinglab.paper.archive import Archive
from swinglab.paper.figures.catalogue import PLATES
from swinglab.paper.ledger import Row
from swinglab.paper.own_data import advice_on
from swinglab.paper.programme import ITALIAN_STUDIES, PARENTS, leading_to, scenario_for
from swinglab.paper.report import write_report
from swinglab.paper.table import claims_table
from swinglab.scenarios.reading import load_scenario
from swinglab.studies.destination import setting_request
from swinglab.studies.docstrings import GRID_FORMS, with_passages
from swinglab.studies.plot import save_figure
from swinglab.support.csv_text import write_csv
from swinglab.support.defaults import SEED
from swinglab.support.errors import InputError, require_count
from swinglab.support.files import PathLike, make_folder, require_writable
from swinglab.support.memo import fingerprint
from swinglab.support.progress import notice, task

PRINT_DPI = 300


@with_passages(
    output="The folder to write into. The default is 'reproduction'.",
    grid=f"The grid for the paper's studies of Germany. Give {GRID_FORMS}. The paper's numbers are "
    "judged only on its own grid, 'elmod2012', which has no real power. The default is 'germany', "
    "which needs no download.",
    quick="Whether to take coarser sweeps, shorter Lyapunov runs and fewer seeds. That gives a "
    "first look at the figures, but is too little to judge a number. The default is False.",
    seed="The seed of the random numbers. The studies that are repeated over many seeds, and the "
    f"search for the paper's state of the Italian grid, count up from it. The default is {SEED}.",
    seeds="The number of seeds in the studies that are repeated. The default is 20, or 3 if "
    "`quick` is set.",
    solver="The name of an engine, 'jitc' or 'batch', or a `Solver`, which also sets the tolerance "
    "and the number of cores. The default, 'auto', takes batch.",
    overwrite="Whether to start afresh in a folder that holds a reproduction. The default is "
    "False.",
    resume="Whether to keep the results that the folder holds, and compute only the rest. If all "
    "are there, the figures and the report are only drawn again. The default is False.",
)
def reproduce(
    output: PathLike = "reproduction",
    *,
    grid: Any = "germany",
    quick: bool = False,
    seed: int = SEED,
    seeds: int | None = None,
    solver: Solver | str = "auto",
    overwrite: bool = False,
    resume: bool = False,
) -> list[Row]:
    """Run every study of the paper, and report which of its claims hold.

    The folder gets the report as `report.html`, its verdicts as `claims.csv`, the figures as PNG
    and PDF in `figures`, and each study's result as netCDF and CSV in `data`. The Italian grid is
    downloaded on first use, and a synthetic one stands in if that fails. Even a quick
    reproduction takes minutes.

    Returns:
        A list with a row for each number and claim of the paper. A row has these attributes,
        which are all text.

        - `section`: the part of the paper.
        - `statement`: the number or claim.
        - `paper`, `ours`: what the paper gives, and what this run found.
        - `verdict`: 'agrees', 'differs' or 'not comparable'.
        - `reason`: why that is the verdict.

    Raises:
        InputError: If the grid cannot be read or the folder cannot be written, or if the folder
            holds a reproduction and neither `resume` nor `overwrite` is set. A study that is
            impossible on this grid raises nothing, and the report says why it was left out.

    References:
        {taher}

    Examples:
        >>> import swinglab
        >>> rows = swinglab.reproduce("first-look", quick=True)  # doctest: +SKIP
        >>> differing = [row for row in rows if row.verdict == "differs"]  # doctest: +SKIP
    """
    folder, chosen = Path(output), as_solver(solver).for_volume()
    if seeds is not None:
        require_count("number of seeds", seeds)
    report = folder / "report.html"
    if report.exists() and not (resume or overwrite):
        raise InputError(
            f"{folder} holds a report already. Choose another folder, or pass --resume to redraw "
            "it or --overwrite to start afresh."
        )
    system, italian = build_system(load_grid(grid), seed=seed), load_scenario("italy-map").grid()
    request = setting_request(system, chosen) | {"quick": quick, "seeds": seeds}
    data = (system.grid.power_mw, system.grid.capacity_mw, system.grid.demand_mw)
    request["power_data"] = fingerprint(*(column for column in data if column is not None))
    request["italian_grid"] = italian.name
    make_folder(folder)
    require_writable(report, overwrite=True)
    archive = Archive(folder / "data", request, resume=resume, overwrite=overwrite)

    if advice := advice_on(system.grid):
        notice(advice)
    studies = {name: scenario_for(name, quick=quick, seed=seed, seeds=seeds) for name in PARENTS}

    with task("Reproducing") as progress:
        for number, (name, study) in enumerate(studies.items(), start=1):
            progress.update(number, f"study {number} of {len(PARENTS)}, {name}")
            if name not in ITALIAN_STUDIES:
                archive.obtain(study, system.grid, chosen)
                continue
            if name == ITALIAN_STUDIES[0]:
                state = surveys.italian_state(archive, studies["italy-sweep"], italian, chosen)
            archive.obtain(leading_to(state, study) if state else study, italian, chosen)
        locking = surveys.synchronous_from(archive, studies, system.grid, chosen)
    pictures = _draw_figures(archive, folder / "figures")
    obstacles = {name: receipt.obstacle for name, receipt in archive.receipts.items()}
    rows = claims_table(archive.results, obstacles, locking)
    header = [field.name for field in fields(Row)]
    write_csv(folder / "claims.csv", header, map(astuple, rows), overwrite=True)
    write_report(report, archive, rows, pictures, state, quick=quick)
    return rows


def _draw_figures(archive: Archive, folder: Path) -> dict[str, Path]:
    """The PNG file of each figure that has data."""
    make_folder(folder)
    pictures = {}
    with task("Drawing", len(PLATES)) as progress:
        for done, plate in enumerate(PLATES, start=1):
            files = [folder / f"figure-{plate.name}{suffix}" for suffix in (".png", ".pdf")]
            figure = plate.draw(archive.results)
            for file in files:
                if figure is None:
                    file.unlink(missing_ok=True)
                else:
                    save_figure(figure, file, overwrite=True, dpi=PRINT_DPI)
                    pictures[plate.name] = files[0]
            progress.update(done)
    return pictures
