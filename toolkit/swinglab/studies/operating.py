"""Getting an operating point from whatever the user has."""

from typing import Any

from swinglab.analysis.synchronous import (
    critical_coupling,
    require_supercritical,
    synchronous_state,
)
from swinglab.cure.operating import OperatingPoint, choose_point, find_on_upsweep, reach_coupling
from swinglab.engines.solver import Solver, as_solver
from swinglab.results.sweep import sweep_from
from swinglab.studies.inputs import Initial, Source
from swinglab.support.checkpoint import NO_CHECKPOINT, Checkpoint
from swinglab.support.defaults import UNLOCKED_TARGET
from swinglab.support.errors import ImpossibleError, InputError, require_count
from swinglab.support.progress import notice


def operating_point(
    source: Any = "germany",
    *,
    coupling: float | str = "auto",
    initial: Initial = None,
    unlocked: int = UNLOCKED_TARGET,
    force: bool = False,
    solver: Solver | str = "auto",
) -> OperatingPoint:
    """The state to cure.

    Args:
        source: a `System`, anything that `load_grid` takes, a sweep to choose from, or another
            result to go on from.
        coupling: K in MW, reached by sweeping up. "auto" takes a state of the upsweep above K_c
            with few unlocked nodes, chaotic if there is one.
        initial: a `State`, a state file or a result, to use instead of sweeping.
        unlocked: about how many unlocked nodes "auto" looks for.
        force: accept a coupling below K_c, where no control can work.
        solver: a `Solver`, or an engine's name.
    """
    return locate(Source.of(source), coupling, initial, unlocked, force, as_solver(solver))


def at_rest(origin: Source, coupling: float | None) -> OperatingPoint:
    """The synchronous state, which disturbances strike."""
    chosen = origin.coupling(coupling)
    return OperatingPoint(origin.system, chosen, synchronous_state(origin.system, chosen))


def locate(
    origin: Source,
    coupling: float | str,
    initial: Initial,
    unlocked: int,
    force: bool,
    solver: Solver,
    checkpoint: Checkpoint = NO_CHECKPOINT,
) -> OperatingPoint:
    require_count("number of unlocked nodes", unlocked)
    system = origin.system
    has_state = initial is not None or origin.stored_coupling is not None
    is_sweep = origin.result is not None and origin.kind == "sweep"
    upsweep = sweep_from(origin.result)["up"] if origin.result is not None and is_sweep else []
    if isinstance(coupling, str):
        if coupling != "auto":
            raise InputError(f"The coupling is '{coupling}'. Give a number in MW, or auto.")
        if not has_state and upsweep:
            return choose_point(system, upsweep, solver, unlocked, checkpoint)
        if not has_state:
            return find_on_upsweep(system, solver, unlocked, checkpoint)
        if origin.stored_coupling is None:
            raise InputError("An initial state needs its coupling. Give --coupling in MW.")

    state = origin.state(initial)
    chosen = origin.coupling(None if isinstance(coupling, str) else coupling)
    critical_coupling(system)  # refuses a grid in pieces, which `force` does not excuse
    try:
        cure = "" if force else "No control can work: raise --coupling, or pass --force to try."
        require_supercritical(system, chosen, cure)
    except ImpossibleError as error:
        if not force:
            raise
        notice(f"{error}Going on as asked.")
    if has_state:
        return OperatingPoint(system, chosen, state)
    return reach_coupling(system, chosen, solver, upsweep, checkpoint)
