"""The function `extreme_event`."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from swinglab.analysis.profile import Profile
from swinglab.analysis.synchronous import critical_coupling, require_supercritical
from swinglab.cure.operating import CRITICAL_MARGIN, OperatingPoint, reach_coupling
from swinglab.cure.protocol import Protocol, protocol_request
from swinglab.cure.step import run_window
from swinglab.engines.solver import Solver
from swinglab.grids.grid import Grid
from swinglab.grids.topology import components, dead_trees, degrees
from swinglab.models.system import System
from swinglab.models.units import power_text
from swinglab.studies.declared import declared
from swinglab.studies.destination import Destination
from swinglab.studies.extreme.dataset import Event, extreme_dataset
from swinglab.studies.extreme.settings import STUDY
from swinglab.studies.inputs import Initial, Source
from swinglab.studies.operating import Start
from swinglab.support.arrays import Mask
from swinglab.support.defaults import UNLOCKED_TARGET
from swinglab.support.errors import ImpossibleError
from swinglab.support.files import PathLike
from swinglab.support.progress import task

# Each try costs an upsweep.
MOST_TRIES = 6


@declared(STUDY)
def extreme_event(
    source: Any,
    *,
    coupling: float | str = "auto",
    initial: Initial = None,
    unlocked: int = UNLOCKED_TARGET,
    force: bool = False,
    direction: str | None = None,
    protocol: Protocol,
    deviations: float = 4.0,
    node: str | None = None,
    solver: Solver,
    output: PathLike | None = None,
    overwrite: bool = False,
    resume: bool = False,
) -> xr.Dataset:
    """Give a locked node more power, sweep up to the same coupling again, and try both cures.

    Returns:
        Three control steps: without control, with it at the dead trees, and with it at the node.
    """
    origin, solver = Source.of(source), solver.for_volume()
    start = Start.among(locals())
    protocol.require_fit(origin.system)
    grid, added = origin.system.grid, deviations * float(origin.system.power_mw.std())
    named = None if node is None else [grid.index(node)]
    request = {"deviations": deviations, "node": node}
    request |= start.request(origin, solver) | protocol_request(protocol)
    destination = Destination(STUDY, locals(), request)

    calm = start.locate(origin, solver, destination.checkpoint)
    before = run_window(calm, (), protocol, solver).profile
    sites = named or _sites(calm, before, added)
    with task("Trying nodes") as progress:
        for tries, site in enumerate(sites, start=1):
            progress.update(tries, f"node {grid.ids[site]}")
            system = _with_event(calm.system, site, added)
            if not start.force:
                require_supercritical(system, calm.coupling, "Choose another node, or less power.")
            checkpoint = destination.checkpoint.part(f"node.{site}")
            operating = reach_coupling(system, calm.coupling, solver, checkpoint=checkpoint)
            free = run_window(operating, (), protocol, solver)
            torn = _tree_on(grid, site) & free.profile.unlocked & ~before.unlocked
            if free.profile.unlocked[site] and torn.any():
                break
    cures = (grid.ids_at(np.flatnonzero(torn)), [grid.ids[site]])
    steps = [free, *(run_window(operating, nodes, protocol, solver) for nodes in cures)]
    event = Event(operating, site, added, tries, before.unlocked, steps)
    return destination.deliver(extreme_dataset(event, solver))


def _with_event(system: System, site: int, added: float) -> System:
    power = system.power_mw + added * (np.arange(system.grid.size) == site)
    # Among real machines the power covers the losses, and that sum has to stay.
    kept = system.power_mw.mean() if system.drifts else 0.0
    return replace(system, power_mw=power - (power.mean() - kept))


def _tree_on(grid: Grid, site: int) -> Mask:
    """The dead-tree nodes that hang on a node."""
    members = dead_trees(grid)
    members[site] = True
    labels = components(grid.size, grid.lines[members[grid.lines].all(axis=1)])
    return (labels == labels[site]) & (np.arange(grid.size) != site)


def _sites(calm: OperatingPoint, before: Profile, added: float) -> list[int]:
    """Nodes at which the event can be cured at all, those likeliest to unlock first."""
    system, grid = calm.system, calm.system.grid
    trees = dead_trees(grid)
    locked_tree = (trees & ~before.unlocked).astype(float)
    carries = grid.node_sum(*locked_tree[grid.lines[:, ::-1]].T) > 0
    candidates = np.flatnonzero(carries & ~trees & ~before.unlocked)
    strain = (system.power_mw + added) / degrees(grid)
    sites = []
    for site in candidates[np.argsort(-strain[candidates], kind="stable")].tolist():
        critical = critical_coupling(_with_event(system, site, added)).coupling_mw
        if CRITICAL_MARGIN * critical <= calm.coupling:
            sites.append(site)
        if len(sites) == MOST_TRIES:
            break
    if not sites:
        raise ImpossibleError(
            f"No locked node carries a dead tree and can take {power_text(system, added)} more at "
            f"K = {power_text(system, calm.coupling)}. Name a node, or add less power."
        )
    return sites
