"""Where is the grid weak?"""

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
from swinglab.analysis.transient.settling import waiting_times
from swinglab.cure.protocol import Protocol
from swinglab.engines.solver import Solver, as_solver
from swinglab.results.basin import basin_dataset
from swinglab.studies.destination import Destination, setting_request
from swinglab.studies.gathering import OnPartial, gather
from swinglab.studies.inputs import Source, node_list
from swinglab.studies.operating import at_rest
from swinglab.support.arrays import Mask
from swinglab.support.defaults import BASIN_SAMPLES, MOST_KICKS
from swinglab.support.errors import InputError, require_count
from swinglab.support.files import PathLike
from swinglab.support.memo import fingerprint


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
    """Single-node basin stability and survivability, with 95 % intervals, from random kicks.

    Arguments not listed here are as in `simulate` and `screen`.

    Args:
        nodes: the ids of the nodes to kick; by default all. The others get NaN.
        samples: kicks per node, uniform in phase and in frequency.
        max_frequency: the largest kick in rad/s; by default the fastest that any node would
            turn at without its lines, or if that is more, 2 √(u K w) for the median u and the
            mean weight w, which tears a line.
        frequency_limit: the grid survives a kick if no |ω_i| passes this, in rad/s; by default
            `max_frequency`.
        settle: how long the grid has to fall into step after a kick, in s, with control or
            without; by default 50/α for the smallest α, and at least 60.
        average: the window in which it is then judged, in s; by default a third of that default.
        control: repeat each kick with delayed feedback at the kicked node.
        protocol: the gain, delay, duration and cap of that feedback.
    """
    origin, chosen = Source.of(source), as_solver(solver)
    intact = at_rest(origin, coupling)
    system, grid = intact.system, intact.system.grid
    kicked = np.unique(grid.indices(node_list(nodes) or grid.ids)).tolist()
    reach = natural_kick(system, intact.coupling) if max_frequency is None else max_frequency
    limit = reach if frequency_limit is None else frequency_limit
    settings = BasinSettings(samples, reach, limit, *waiting_times(system, settle, average))
    require_count("number of kicks at all nodes", samples * len(kicked), most=MOST_KICKS)
    used = origin.protocol(protocol).for_system(system) if control else None
    if used and used.duration > settings.settle:
        raise InputError(
            f"The control lasts {used.duration:g} s, but the grid is judged after "
            f"{settings.settle:g} s. Raise --settle, or lower --duration."
        )
    request = setting_request(system, chosen) | (used.facts() if used else {}) | asdict(settings)
    request |= {"study": "basin", "coupling": intact.coupling, "control": control}
    request["nodes"] = fingerprint(kicked)
    destination = Destination(output, request, overwrite=overwrite, resume=resume)

    nobody = np.empty(0, np.intp)
    feedback = used and replace(used.feedback(system, nobody), on=0, off=used.duration)
    cases = list(itertools.product(kicked, (False, True) if control else (False,)))
    starts, jobs = range(0, samples, KICKS_PER_JOB), []
    for node, controlled in cases:
        kicks = draw_kicks(system, node, settings)
        how = (settings, feedback if controlled else None, chosen.for_job())
        where = (system, intact.coupling, intact.state, node)
        jobs += [(*where, kicks[first : first + KICKS_PER_JOB], *how) for first in starts]

    def build(results: dict[int, Mask]) -> xr.Dataset:
        outcomes = {}
        for case, own in zip(cases, np.arange(len(jobs)).reshape(len(cases), -1), strict=True):
            if all(job in results for job in own):
                outcomes[case] = np.concatenate([results[job] for job in own])
        return basin_dataset(intact, outcomes, settings, used, chosen)

    return gather("Kicking nodes", try_kicks, jobs, build, chosen, destination, on_partial)
