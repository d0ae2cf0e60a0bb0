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
from swinglab.studies.basins.dataset import CONTENTS, GridBasin, basins_dataset
from swinglab.studies.basins.settings import STUDY
from swinglab.studies.declared import declared
from swinglab.studies.destination import Destination, setting_request
from swinglab.studies.family import Family, Member
from swinglab.studies.inputs import Source
from swinglab.support.defaults import BASIN_SAMPLES, SEED
from swinglab.support.errors import InputError, SwinglabError, require_choice
from swinglab.support.files import PathLike
from swinglab.support.progress import muted, notice
from swinglab.support.text import without_stray_bytes

# Reading a grid and finding its state is all Python. This many grids are worth processes.
MANY_GRIDS = 50
# If none of this many grids can be used, the settings are to blame.
FIRST_TRIES = 20


@declared(
    STUDY,
    {"contents": CONTENTS},
    source="The grids to study. Give 'synthetic:N' for random grids of N nodes, the path of a "
    "folder that holds a file or a folder for each grid, or a list. Its items can be names, "
    "paths, networkx graphs, adjacency matrices, or `Grid` or `System` objects.",
    grid_options="How to read or grow every grid, as a dictionary of keywords for `load_grid`, "
    f"which are {', '.join(GRID.names)}. The seed counts up from one grid to the next. By "
    "default, it starts at 0 and the grids are read as they are.",
    system_options="The model and its parameters for every grid, as a dictionary of keywords for "
    f"`build_system`, which are {', '.join(SYSTEM.names)}. The seed counts up from one grid to the "
    f"next. By default, it starts at {SEED} and the model is the swing equation.",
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
    """Measure the basin stability and survivability of each node of many grids.

    {details}

    A default such as the coupling is derived for each grid. Only the grids that are being worked
    on are in memory. A grid that cannot be read, has no synchronous state or blows up is left
    out, and the result says why.

    Returns:
        {dataset}

        {contents}

        Grids differ in size, so `entry` runs over the nodes of all grids, `link` over their lines,
        and `member` over the grids. The measures with control exist only if `control` is set. The
        system that the result holds is the first grid that could be used, and the attribute
        `family` says where the grids came from.

        {system}

    Raises:
        {bad_input}
        ImpossibleError: If the first 20 grids all lack a stable synchronous state at this coupling.

    References:
        {menck}
        {hellmann}
        {nauck}

    Examples:
        Three random grids of ten nodes, in the per-unit form that the literature uses.

        >>> import swinglab
        >>> result = swinglab.basin_over_grids(
        ...     "synthetic:10",
        ...     3,
        ...     system_options={"per_unit": True, "damping": 0.5},
        ...     coupling=9,
        ...     samples=5,
        ... )
        >>> result["member"].values.tolist()
        ['grid seed 0', 'grid seed 1', 'grid seed 2']
        >>> result["stability"].shape
        (30,)
        >>> bool(result["stability"].mean() > 0.9)
        True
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
