"""The main job: from a grid to a cured grid."""

from collections.abc import Callable, Iterable
from typing import Any

import xarray as xr

from swinglab.cure.protocol import Protocol, protocol_request
from swinglab.cure.session import ControlSession, run_to_end
from swinglab.cure.step import Step
from swinglab.cure.strategies import Strategy, name_of, require_strategy
from swinglab.engines.solver import Solver, as_solver
from swinglab.models.state import write_state
from swinglab.results.control import control_dataset, control_sessions
from swinglab.studies.destination import Destination
from swinglab.studies.inputs import Initial, Source, node_list
from swinglab.studies.operating import Start
from swinglab.support.defaults import UNLOCKED_TARGET
from swinglab.support.errors import InputError, require_count
from swinglab.support.files import PathLike, require_writable


def control(
    source: Any = "germany",
    *,
    coupling: float | str = "auto",
    initial: Initial = None,
    unlocked: int = UNLOCKED_TARGET,
    force: bool = False,
    direction: str | None = None,
    strategy: str | Strategy = "lyapunov",
    protocol: Protocol | None = None,
    nodes: Iterable[str] = (),
    max_nodes: int | None = None,
    solitary_only: bool = False,
    save_initial: PathLike | None = None,
    on_step: Callable[[ControlSession], None] | None = None,
    solver: Solver | str = "auto",
    output: PathLike | None = None,
    overwrite: bool = False,
    resume: bool = False,
) -> xr.Dataset:
    """Find an operating point, and control one more node at a time until the grid is in step.

    Arguments not listed here are as in `operating_point`, `ControlSession` and `lyapunov`.
    Given a control result, this starts from its operating point and reuses the steps that fit.
    Without a `protocol`, it then keeps that result's.

    Args:
        nodes: ids to control first, one by one, before the strategy takes over.
        max_nodes: stop the strategy at this many controlled nodes.
        save_initial: a file to write the operating state to.
        on_step: called with the session after each step.
    """
    origin, chosen, first = Source.of(source), as_solver(solver), node_list(nodes)
    system = origin.system
    protocol = origin.protocol(protocol).for_system(system)
    protocol.require_fit(system)
    require_strategy(strategy)
    if len(set(system.grid.indices(first))) < len(first):
        raise InputError("A node is listed twice among those to control. List each once.")
    if max_nodes is not None:
        require_count("largest number of controlled nodes", max_nodes, least=0)
    if save_initial is not None:
        require_writable(save_initial, overwrite=overwrite or resume)
    start = Start(coupling, initial, unlocked, force, direction)
    request = start.request(origin, chosen) | protocol_request(protocol) | {"study": "control"}
    request |= {"nodes": first, "strategy": name_of(strategy), "solitary_only": solitary_only}
    destination = Destination(output, request, overwrite=overwrite, resume=resume)

    operating = start.locate(origin, chosen, destination.checkpoint)
    if save_initial is not None:
        write_state(save_initial, system, operating.state, overwrite=overwrite or resume)
    session = ControlSession(operating, strategy, protocol, chosen, solitary_only=solitary_only)
    known = _reusable_steps(origin, session) if initial is None else []
    run_to_end(session, max_nodes, destination.checkpoint, on_step, first, known)
    return destination.deliver(control_dataset(session))


def _reusable_steps(origin: Source, session: ControlSession) -> list[Step]:
    """The steps of an earlier control result that this session would compute again."""
    if origin.result is None or origin.kind != "control":
        return []
    earlier = control_sessions(origin.result)

    def numerics(of: ControlSession) -> tuple[object, ...]:
        return of.operating.coupling, of.solver.engine, of.solver.tolerance

    steps = [step for run in earlier if numerics(run) == numerics(session) for step in run.steps]
    # Format version 1 lacks the time to lock, and the errors of ξ.
    complete = [step for step in steps if step.spectrum and step.spectrum.vector_errors is not None]
    return [step for step in complete if step.protocol == session.protocol]
