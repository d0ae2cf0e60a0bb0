"""The function `basin`."""

import itertools
from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import xarray as xr

from swinglab.analysis.transient.basin import (
    KICKS_PER_JOB,
    BasinSettings,
    draw_kicks,
    natural_kick,
    try_kicks,
)
from swinglab.analysis.transient.disturbances import require_kickable
from swinglab.analysis.transient.settling import waiting_times
from swinglab.cure.at_rest import mention_control_at_rest
from swinglab.cure.protocol import Protocol
from swinglab.engines.solver import Solver, as_solver
from swinglab.grids.topology import infinite_buses
from swinglab.models.control_loop import check_controller
from swinglab.studies.basin.dataset import basin_dataset
from swinglab.studies.basin.settings import STUDY
from swinglab.studies.declared import declared
from swinglab.studies.destination import Destination, setting_request
from swinglab.studies.gathering import OnPartial, gather
from swinglab.studies.inputs import Source
from swinglab.studies.operating import at_rest
from swinglab.support.arrays import Mask
from swinglab.support.defaults import BASIN_SAMPLES, MOST_KICKS
from swinglab.support.errors import InputError, require_count
from swinglab.support.files import PathLike
from swinglab.support.memo import fingerprint
from swinglab.support.progress import notice

# A common frequency above this share of the frequency limit is worth a word.
NOTED_SHARE = 0.01


@declared(STUDY.keywords)
def basin(
    source: Any = "germany",
    *,
    coupling: float | None = None,
    nodes: Iterable[str] = (),
    samples: int = BASIN_SAMPLES,
    max_frequency: float | None = None,
    frequency_limit: float | None = None,
    settle: float | None = None,
    average: float | None = None,
    control: bool = False,
    protocol: Protocol | None = None,
    on_partial: OnPartial = None,
    solver: Solver | str = "auto",
    output: PathLike | None = None,
    overwrite: bool = False,
    resume: bool = False,
) -> xr.Dataset:
    """Measure single-node basin stability and survivability from random kicks.

    The measures are those of Menck et al. (Nat. Commun. 5, 3969, 2014) and Hellmann et al.
    (Sci. Rep. 6, 29654, 2016).

    Returns:
        Each node's `stability` and `survivability` with 95 % intervals; NaN where not kicked.

    Example:
        >>> swinglab.basin("synthetic:20", nodes=["1"], samples=10)["stability"]
    """
    origin, chosen = Source.of(source), as_solver(solver)
    system, grid = origin.system, origin.system.grid
    waits = waiting_times(system, settle, average)
    named = list(nodes) or grid.ids_at(np.flatnonzero(~infinite_buses(grid)))
    require_kickable(grid, named)
    intact, kicked = at_rest(origin, coupling), np.unique(grid.indices(named)).tolist()
    reach = natural_kick(system, intact.coupling) if max_frequency is None else max_frequency
    limit = reach if frequency_limit is None else frequency_limit
    settings = BasinSettings(samples, reach, limit, *waits)
    if abs(common := intact.state.frequency[0]) > NOTED_SHARE * limit:
        notice(
            f"The synchronous state turns at {common:+.3g} rad/s. The kicks add to that, and the "
            "frequency limit counts from the nominal frequency, which lowers the survivability."
        )
    require_count("number of kicks at all nodes", samples * len(kicked), most=MOST_KICKS)
    used = origin.protocol(protocol).for_system(system) if control else None
    if used and used.duration > settings.settle:
        raise InputError(
            f"The control lasts {used.duration:g} s, but the grid is judged after "
            f"{settings.settle:g} s. Raise --settle, or lower --duration."
        )
    feedback = used and replace(
        used.feedback(system, np.empty(0, np.intp)), on=0, off=used.duration
    )
    if feedback:
        check_controller(system, feedback)
        mention_control_at_rest(system, intact.coupling, replace(feedback, nodes=kicked))
    request = setting_request(system, chosen) | (used.facts() if used else {}) | asdict(settings)
    request |= {"coupling": intact.coupling, "control": control}
    request["nodes"] = fingerprint(kicked)
    destination = Destination(STUDY, locals(), request)

    cases = list(itertools.product(kicked, (False, True) if control else (False,)))
    starts, jobs = range(0, samples, KICKS_PER_JOB), []
    for node, controlled in cases:
        kicks = draw_kicks(system, node, settings)
        acting = feedback if controlled else None
        for first in starts:
            batch = kicks[first : first + KICKS_PER_JOB]
            jobs.append(
                (
                    system,
                    intact.coupling,
                    intact.state,
                    node,
                    batch,
                    settings,
                    acting,
                    chosen.for_job(),
                )
            )

    def build(results: dict[int, Mask]) -> xr.Dataset:
        outcomes = {}
        for case, own in zip(cases, np.arange(len(jobs)).reshape(len(cases), -1), strict=True):
            if all(job in results for job in own):
                outcomes[case] = np.concatenate([results[job] for job in own])
        return basin_dataset(intact, outcomes, settings, used, chosen)

    return gather("Kicking nodes", try_kicks, jobs, build, chosen, destination, on_partial)
