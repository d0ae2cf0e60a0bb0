"""The function `basin`."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import xarray as xr

from swinglab.analysis.transient.basin import Kicking
from swinglab.cure.protocol import Protocol
from swinglab.engines.jobs import job_pool
from swinglab.engines.solver import Solver, as_solver
from swinglab.studies.basin.dataset import CONTENTS, basin_dataset
from swinglab.studies.basin.plan import KickPlan
from swinglab.studies.basin.settings import STUDY
from swinglab.studies.basins.compute import from_family
from swinglab.studies.declared import declared
from swinglab.studies.destination import Destination, setting_request
from swinglab.studies.gathering import OnPartial, gather
from swinglab.studies.inputs import Source
from swinglab.support.arrays import Indices, Mask
from swinglab.support.checkpoint import Checkpoint
from swinglab.support.defaults import BASIN_SAMPLES
from swinglab.support.errors import InputError
from swinglab.support.files import PathLike
from swinglab.support.memo import fingerprint

# Kicks that run one by one, as under control, are much Python. This many are worth processes.
MANY_SINGLE_KICKS = 2000


@declared(STUDY, {"contents": CONTENTS})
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
    """Measure the basin stability and survivability of each node.

    {details}

    Returns:
        {dataset}

        {contents}

        The measures are NaN at nodes that were not kicked, and those with control exist only if
        `control` is set. The initial state is the synchronous one. The attributes `coupling_mw`,
        `max_frequency`, `frequency_limit`, `settle` and `average` hold the values that were used.

        {system}

    Raises:
        {bad_input}
        {no_synchronous_state}
        {blow_up}

    References:
        {menck}
        {hellmann}

    Examples:
        A strong generator at a dead end often fails to resynchronise after a kick. With feedback
        at that node, it does so more often.

        >>> import networkx as nx
        >>> import swinglab
        >>> graph = nx.complete_graph(["a", "b", "c", "d"])
        >>> graph.add_edge("a", "leaf")
        >>> system = swinglab.build_system(graph, power=[-50, -50, -50, -50, 200], damping=1)
        >>> result = swinglab.basin(system, coupling=500, nodes=["leaf"], samples=20, control=True)
        >>> leaf = result.sel(node="leaf")
        >>> bool(leaf["stability"] < 0.8 < leaf["controlled_stability"])
        True
    """
    origin, chosen = Source.of(source), as_solver(solver)
    plan = KickPlan.among(locals())
    kicking, used = plan.on(origin, chosen, list(nodes)), plan.protocol_for(origin)
    request = setting_request(origin.system, chosen) | (used.facts() if used else {})
    request |= asdict(kicking.settings) | {"coupling": kicking.coupling, "control": control}
    request["nodes"] = fingerprint(kicking.nodes)
    destination = Destination(STUDY, locals(), request)

    ranges = kicking.jobs()
    jobs = [(kicking, r, _version_1(destination.checkpoint, r) if resume else None) for r in ranges]

    def build(results: dict[int, Indices]) -> xr.Dataset:
        shares = kicking.shares({ranges[job]: counts for job, counts in results.items()})
        return basin_dataset(kicking, shares, used, chosen)

    many = control and samples * len(kicking.nodes) >= MANY_SINGLE_KICKS
    with job_pool(chosen, destination.checkpoint.part("kicks"), processes=many) as pool:
        return gather("Kicking nodes", Kicking.count, jobs, build, pool, destination, on_partial)


def _version_1(checkpoint: Checkpoint, batches: range) -> dict[int, Mask]:
    """Checkpoints of format version 1 have a piece for each batch, with every kick's outcome."""
    pieces = {batch: checkpoint.load(f"job.{batch}") for batch in batches}
    return {batch: outcomes for batch, outcomes in pieces.items() if outcomes is not None}


def from_settings(source: Any, *, grids: int | str | None = None, **given: Any) -> xr.Dataset:
    """One grid or many, whichever the settings ask for."""
    if grids is None:
        return basin(source, **given)
    if given.pop("nodes", None):
        raise InputError("With --grids every node is kicked. Leave out --nodes.")
    return from_family(source, grids, **given)
