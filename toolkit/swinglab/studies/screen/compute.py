"""The function `screen`."""

from typing import Any

import numpy as np
import xarray as xr

from swinglab.analysis.transient.disturbances import LineTrip
from swinglab.cure.protocol import Protocol
from swinglab.cure.screening import Contingency, try_trips
from swinglab.engines.solver import Solver, as_solver
from swinglab.models.control_loop import check_controller
from swinglab.studies.declared import declared
from swinglab.studies.destination import Destination, setting_request
from swinglab.studies.gathering import OnPartial, gather
from swinglab.studies.inputs import Source
from swinglab.studies.operating import at_rest
from swinglab.studies.screen.dataset import screen_dataset
from swinglab.studies.screen.settings import STUDY
from swinglab.support.files import PathLike

# Under a second of work on a national grid, and one checkpoint file.
LINES_PER_JOB = 8


@declared(STUDY.keywords)
def screen(
    source: Any = "germany",
    *,
    coupling: float | None = None,
    reclose: float | None = None,
    protocol: Protocol | None = None,
    on_partial: OnPartial = None,
    solver: Solver | str = "auto",
    output: PathLike | None = None,
    overwrite: bool = False,
    resume: bool = False,
) -> xr.Dataset:
    """Trip each line of the synchronous grid in turn, and rank the outcomes.

    This is N−1 contingency analysis. Where a synchronous state is left but the grid misses it,
    all unlocked nodes are controlled.

    Returns:
        Each line's `outcome` and `rank`, with the nodes that its trip unlocks.

    Example:
        >>> swinglab.screen("synthetic:20", reclose=0.5)["outcome"]
    """
    origin, chosen = Source.of(source), as_solver(solver)
    intact = at_rest(origin, coupling)
    grid, control = intact.system.grid, origin.protocol(protocol).for_system(intact.system)
    check_controller(intact.system, control.feedback(intact.system, np.empty(0, np.intp)))
    lines = np.flatnonzero(grid.weights > 0).tolist()
    trips = [LineTrip(grid.ids[start], grid.ids[end], reclose) for start, end in grid.lines[lines]]
    request = setting_request(intact.system, chosen) | control.facts()
    request["coupling"] = intact.coupling
    destination = Destination(STUDY, locals(), request)

    def build(results: dict[int, list[Contingency]]) -> xr.Dataset:
        found = {
            lines[job * LINES_PER_JOB + place]: contingency
            for job, contingencies in results.items()
            for place, contingency in enumerate(contingencies)
        }
        return screen_dataset(intact, found, control, chosen)

    jobs = [
        (intact, trips[first : first + LINES_PER_JOB], control, chosen.for_job())
        for first in range(0, len(trips), LINES_PER_JOB)
    ]
    return gather("Tripping lines", try_trips, jobs, build, chosen, destination, on_partial)
