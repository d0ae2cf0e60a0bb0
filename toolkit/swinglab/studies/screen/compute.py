"""The function `screen`."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from swinglab.analysis.transient.disturbances import LineTrip
from swinglab.analysis.transient.settling import least_damped
from swinglab.analysis.transient.switching import check_overload
from swinglab.cure.at_rest import standing_control
from swinglab.cure.protocol import Protocol
from swinglab.cure.screening import Contingency, Screening, try_trips
from swinglab.engines.jobs import job_pool
from swinglab.engines.solver import Solver, as_solver
from swinglab.grids.grid import Grid
from swinglab.grids.machines.events import branches
from swinglab.settings.shared import AFTERWARDS, FEEDBACK
from swinglab.studies.declared import declared
from swinglab.studies.destination import Destination, setting_request
from swinglab.studies.docstrings import protocol_text
from swinglab.studies.faults.compute import faults as screen_faults
from swinglab.studies.faults.dataset import CONTENTS as FAULT_CONTENTS
from swinglab.studies.gathering import OnPartial, gather
from swinglab.studies.inputs import Source
from swinglab.studies.operating import at_rest
from swinglab.studies.screen.dataset import CONTENTS, screen_dataset
from swinglab.studies.screen.settings import STUDY
from swinglab.support.errors import InputError
from swinglab.support.files import PathLike

# Under a second of work on a national grid, and one checkpoint file.
LINES_PER_JOB = 8
# Finding each K_c is nearly all Python, so this many trips are worth processes.
MANY_TRIPS = 200


@declared(
    STUDY,
    {"contents": CONTENTS, "fault_contents": FAULT_CONTENTS},
    protocol=protocol_text((*FEEDBACK, *AFTERWARDS)),
)
def screen(
    source: Any = "germany",
    *,
    coupling: float | None = None,
    reclose: float | None = None,
    overload: float | None = None,
    control: Iterable[str] = (),
    faults: bool = False,
    watch: float | None = None,
    protocol: Protocol | None = None,
    on_partial: OnPartial = None,
    solver: Solver | str = "auto",
    output: PathLike | None = None,
    overwrite: bool = False,
    resume: bool = False,
) -> xr.Dataset:
    """Trip every line in turn, and rank the outcomes (N−1 contingency analysis).

    {details}

    Returns:
        {dataset}

        {contents}

        With `faults`, the result has these variables in place of those about lines.

        {fault_contents}

        The initial state is the synchronous one, and the attribute `coupling_mw` is the coupling
        that was used. Without `faults`, the attribute `critical_coupling_mw` is K_c of the intact
        grid.

        {system}

    Raises:
        {bad_input}
        {no_synchronous_state}
        {blow_up}

    References:
        {kundur}
        {schaefer}

    Examples:
        The meshed core of this grid can lose any one line, but the dead end cannot.

        >>> import networkx as nx
        >>> import swinglab
        >>> graph = nx.complete_graph(["a", "b", "c", "d"])
        >>> graph.add_edge("a", "leaf")
        >>> system = swinglab.build_system(graph, power=[-50, -50, -50, -50, 200], damping=1)
        >>> result = swinglab.screen(system, coupling=450)
        >>> ranked = result.sortby("rank")
        >>> ranked["outcome"].values.tolist()[:3]
        ['islanded', 'in_step', 'in_step']
        >>> result["node"].values[ranked["line_nodes"].values[0]].tolist()
        ['a', 'leaf']
    """
    if faults:
        if reclose is not None or overload is not None:
            flag = "--reclose" if overload is None else "--overload"
            raise InputError(f"With --faults no line trips. Leave out {flag}.")
        shared = ("coupling", "control", "watch", "protocol", "on_partial", "solver", "output")
        given = locals()
        return screen_faults(source, **{n: given[n] for n in (*shared, "overwrite", "resume")})
    if watch is not None:
        raise InputError("--watch belongs to bus faults. Add --faults, or leave it out.")
    origin, chosen = Source.of(source), as_solver(solver)
    system = origin.system
    least_damped(system)
    intact, used = at_rest(origin, coupling), origin.protocol(protocol).for_system(system)
    check_overload(system, intact.coupling, intact.state, overload)
    standing = standing_control(intact, used, control)
    how = Screening(used, overload, standing if len(standing.nodes) else None)
    by_place = _trips(system.grid, reclose)
    places, trips = list(by_place), list(by_place.values())
    request = setting_request(system, chosen) | used.facts() | {"coupling": intact.coupling}
    destination = Destination(STUDY, locals(), request)

    def build(results: dict[int, list[Contingency]]) -> xr.Dataset:
        found = {
            places[job * LINES_PER_JOB + place]: contingency
            for job, contingencies in results.items()
            for place, contingency in enumerate(contingencies)
        }
        return screen_dataset(intact, found, how, chosen)

    jobs = [
        (intact, trips[first : first + LINES_PER_JOB], how, chosen.for_job())
        for first in range(0, len(trips), LINES_PER_JOB)
    ]
    many = len(trips) >= MANY_TRIPS
    with job_pool(chosen, destination.checkpoint.part("job"), processes=many) as pool:
        return gather("Tripping lines", try_trips, jobs, build, pool, destination, on_partial)


def _trips(grid: Grid, reclose: float | None) -> dict[int, LineTrip]:
    """By their position in the result."""
    if grid.machines:
        listed = enumerate(branches(grid))
        return {k: LineTrip(start, end, reclose, circuit) for k, (start, end, circuit) in listed}
    ends = {int(k): grid.ids_at(grid.lines[k]) for k in np.flatnonzero(grid.weights > 0)}
    return {k: LineTrip(start, end, reclose) for k, (start, end) in ends.items()}
