"""The function `basin_over_grids`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from swinglab.analysis.transient.basin import Kicking
from swinglab.cure.protocol import Protocol
from swinglab.engines.jitc.modules import CompilerError
from swinglab.engines.jobs import run_jobs
from swinglab.engines.solver import Solver, as_solver
from swinglab.settings.shared import GRID, SYSTEM
from swinglab.studies.basin.dataset import places_in
from swinglab.studies.basin.plan import KickPlan
from swinglab.studies.basins.dataset import GridBasin, basins_dataset
from swinglab.studies.basins.settings import STUDY
from swinglab.studies.declared import declared
from swinglab.studies.destination import Destination, setting_request
from swinglab.studies.family import Family, Member
from swinglab.studies.inputs import Source
from swinglab.support.defaults import BASIN_SAMPLES
from swinglab.support.errors import InputError, SwinglabError, require_choice
from swinglab.support.files import PathLike
from swinglab.support.progress import muted, notice
from swinglab.support.text import without_stray_bytes

# Reading a grid and finding its state is all Python. This many grids are worth processes.
MANY_GRIDS = 50
# If none of this many grids can be used, the settings are to blame.
FIRST_TRIES = 20


@declared(
    STUDY.keywords,
    source="synthetic:NODES, a folder with a file or a folder for each grid, or a list of "
    "systems or of anything that `load_grid` takes.",
    grid_options="Keywords of `load_grid`, for every grid. Its seed counts up.",
    system_options="Keywords of `build_system`, for every grid. Its seed counts up.",
)
def basin_over_grids(
    source: Any,
    grids: int | str = "all",
    *,
    grid_options: Mapping[str, Any] | None = None,
    system_options: Mapping[str, Any] | None = None,
    coupling: float | None = None,
    samples: int = BASIN_SAMPLES,
    max_frequency: float | None = None,
    frequency_limit: float | None = None,
    settle: float | None = None,
    average: float | None = None,
    control: bool = False,
    protocol: Protocol | None = None,
    solver: Solver | str = "auto",
    output: PathLike | None = None,
    overwrite: bool = False,
    resume: bool = False,
) -> xr.Dataset:
    """Repeat `basin` on many grids, such as for a data set like that of Nauck et al. (2022).

    Only the grids that are being worked on are in memory. One that cannot be read, or has no
    synchronous state, is left out with its reason.

    Returns:
        Along `entry`, each node of each grid with its `entry_member`, `entry_node`, `stability`
        and `survivability`. Along `member`, each grid's settings and any `failure`. Along `link`,
        all their lines.

    Example:
        >>> swinglab.basin_over_grids("synthetic:10", 3, samples=5)["stability"]
    """
    for group, options in ((GRID, grid_options), (SYSTEM, system_options)):
        for name in options or ():
            require_choice(f"{group.name} option", name, group.names)
    family, chosen = Family(source, grid_options or {}, system_options or {}), as_solver(solver)
    plan, members = KickPlan.among(locals()), family.members(grids)
    first = _first_usable(members, plan, chosen)
    used = plan.protocol_for(Source(first.system, None))
    request = setting_request(first.system, chosen) | (used.facts() if used else {})
    request |= family.request(members) | {"coupling": coupling}
    request["given_gain"] = protocol.gain if used and protocol else None
    destination = Destination(STUDY, locals(), request)

    jobs, many = [(member, plan, chosen) for member in members], len(members) >= MANY_GRIDS
    found = run_jobs("Grids", _measure, jobs, chosen, destination.checkpoint, processes=many)
    names = [member.name for member in members]
    failed = [f"{name}: {x.failure}" for name, x in zip(names, found, strict=True) if x.failure]
    if len(failed) == len(found):
        destination.checkpoint.remove()  # it holds nothing but these failures
        raise InputError(f"No grid gave a result. {failed[0]}")
    if failed:
        notice(f"{len(failed)} of {len(found)} grids are left out. {failed[0]}")
    if {"real", "gaussian"} <= {each.power for each in found}:
        notice(
            "Some grids have their own power, and the others got Gaussian power, for which the "
            "default damping differs too. The table 'grids' says which. To treat all alike, give "
            "--power gaussian."
        )
    result = basins_dataset(first, family.name, names, found, used, chosen)
    return destination.deliver(result)


def from_family(source: Any, grids: int | str = "all", **given: Any) -> xr.Dataset:
    """The command line and scenarios have the options of the grids in their `Family`."""
    if isinstance(source, Family):
        given |= {"grid_options": source.grid_options, "system_options": source.system_options}
        source = source.source
    return basin_over_grids(source, grids, **given)


def _first_usable(members: list[Member], plan: KickPlan, solver: Solver) -> Kicking:
    """Its notices stand for all. It also shows bad settings before the work starts."""
    errors = []
    for member in members[:FIRST_TRIES]:
        try:
            with muted():
                plan.on(Source(member.system(), None), solver)
        except SwinglabError as error:
            errors.append(error)
        else:
            if len(members) > 1:
                notice(f"Taking {len(members)} grids. Any further notes are about {member.name}.")
            return plan.on(Source(member.system(), None), solver)
    if not errors:
        raise InputError("The list of grids is empty. Give at least one.")
    raise type(errors[0])(
        f"None of the first {len(errors)} grids can be used. {members[0].name}: {errors[0]}"
    )


def _measure(member: Member, plan: KickPlan, solver: Solver) -> GridBasin:
    try:
        with muted():
            kicking = plan.on(Source(member.system(), None), solver)
            shares = kicking.shares({job: kicking.count(job) for job in kicking.jobs()})
    except CompilerError:  # no fault of the grid's, and --resume should try it again
        raise
    except SwinglabError as error:
        return GridBasin(failure=without_stray_bytes(str(error)))
    system, grid, settings = kicking.system, kicking.system.grid, kicking.settings
    facts = {"coupling_mw": kicking.coupling, "seed": system.seed}
    facts |= {name: value for name, value in vars(settings).items() if name != "samples"}
    nodes = places_in(grid) | {"entry_node": np.array(grid.ids), "entry_power_mw": system.power_mw}
    return GridBasin("", system.power, facts, nodes, shares, grid.lines, grid.weights)
