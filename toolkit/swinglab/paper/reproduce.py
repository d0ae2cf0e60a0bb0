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
from swinglab.studies.plot import save_figure
from swinglab.support.csv_text import write_csv
from swinglab.support.defaults import SEED
from swinglab.support.errors import InputError, require_count
from swinglab.support.files import PathLike, make_folder, require_writable
from swinglab.support.memo import fingerprint
from swinglab.support.progress import notice, task

PRINT_DPI = 300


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
    """Run every study of the paper, and write its figures, their data and `report.html`.

    Args:
        output: the folder to write into.
        grid: anything that `load_grid` takes, for the German studies. The paper's numbers are
            judged only on its own graph, "elmod2012", which has no real power.
        quick: coarser sweeps, shorter Lyapunov runs and fewer draws.
        seed: of the single draw, and the first of each ensemble and of the search in Italy.
        seeds: the size of each ensemble; by default 20, or 3 if `quick`.
        solver: a `Solver`, or an engine's name.
        overwrite: start afresh in a folder that holds a reproduction.
        resume: keep the results that the folder holds. If all are there, this only redraws.

    Returns:
        A row for each number and claim: `section`, `statement`, `paper`, `ours`, `verdict`
        and `reason`.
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
