"""The parts of a reproduction that sweep many seeds, and keep one answer."""

from collections.abc import Mapping
from functools import partial

from swinglab.engines.solver import Solver
from swinglab.grids.grid import Grid
from swinglab.paper.archive import Archive
from swinglab.paper.italy import ItalianState, find_state
from swinglab.paper.own_data import substitute
from swinglab.paper.programme import ITALIAN_STUDIES, finely
from swinglab.paper.upsweeps import first_synchronous, over_seeds
from swinglab.scenarios.scenario import Scenario


def italian_state(
    archive: Archive, sweep: Scenario, grid: Grid, solver: Solver
) -> ItalianState | None:
    """None on a stand-in, where no seed has a candidate, and where the sweep is older."""
    name = "italy-search"
    if not archive.holds(name):
        searches = grid.name == sweep.grid_name and not archive.holds(sweep.name)
        # A folder from before the search may hold the map of another seed, or pieces of studies
        # that have changed since.
        for study in ITALIAN_STUDIES:
            if searches or not archive.holds(study):
                archive.discard(study)
        if not searches:
            return archive.survey(name, lambda checkpoint: None)
    return archive.survey(name, partial(find_state, finely(sweep), grid, solver))


def synchronous_from(
    archive: Archive, studies: Mapping[str, Scenario], grid: Grid, solver: Solver
) -> dict[str, list[float]]:
    """For each sweep on the paper's own data, the coupling at which each seed locks."""
    found = {}
    for power in ("gaussian", "real"):
        sweep, ensemble = studies[f"{power}-sweep"], studies[f"{power}-seeds"]
        if sweep.name in archive.results and not substitute(grid, power):
            first = ensemble.table("system")["seed"]
            seeds = range(first, first + ensemble.table("control")["seeds"])
            compute = partial(over_seeds, first_synchronous, sweep, grid, seeds, solver)
            found[sweep.name] = archive.survey(f"{power}-upsweeps", compute)
    return found
