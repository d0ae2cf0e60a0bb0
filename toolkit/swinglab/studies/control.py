"""The main job: from a grid to a cured grid."""

from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import Any

import xarray as xr

from swinglab.cure.protocol import Protocol
from swinglab.cure.session import ControlSession, run_to_end
from swinglab.cure.step import Step
from swinglab.engines.solver import Solver, as_solver
from swinglab.models.state import write_state
from swinglab.results.control import control_dataset, control_sessions
from swinglab.studies.destination import Destination, fingerprint, setting_request
from swinglab.studies.inputs import Initial, Source, node_list
from swinglab.studies.operating import locate
from swinglab.support.defaults import STRATEGIES, UNLOCKED_TARGET
from swinglab.support.errors import InputError, require_choice, require_count
from swinglab.support.files import PathLike, require_writable


def control(
    source: Any = "germany",
    *,
    coupling: float | str = "auto",
    initial: Initial = None,
    unlocked: int = UNLOCKED_TARGET,
    force: bool = False,
    strategy: str = "lyapunov",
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

    Args:
        nodes: ids to control first, one by one, before the strategy takes over.
        max_nodes: stop the strategy at this many controlled nodes.
        save_initial: a file to write the operating state to.
        on_step: called with the session after each step.
    """
    origin, chosen, first = Source.of(source), as_solver(solver), node_list(nodes)
    system = origin.system
    protocol = (protocol or Protocol()).for_system(system)
    protocol.lyapunov().require_fit(system)
    require_choice("strategy", strategy, STRATEGIES)
    if len(set(system.grid.indices(first))) < len(first):
        raise InputError("A node is listed twice among those to control. List each once.")
    if max_nodes is not None:
        require_count("largest number of controlled nodes", max_nodes, least=0)
    if save_initial is not None:
        require_writable(save_initial, overwrite=overwrite or resume)
    request = setting_request(system, chosen) | asdict(protocol)
    request |= {"study": "control", "coupling": coupling, "unlocked": unlocked, "nodes": first}
    request |= {"strategy": strategy, "solitary_only": solitary_only}
    request["initial"] = fingerprint(origin.state(initial).values)
    request["source"] = origin.fingerprint()
    destination = Destination(output, request, overwrite=overwrite, resume=resume)

    operating = locate(origin, coupling, initial, unlocked, force, chosen, destination.checkpoint)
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
    return [step for step in steps if step.spectrum and step.protocol == session.protocol]
