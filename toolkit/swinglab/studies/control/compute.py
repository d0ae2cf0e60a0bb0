"""The function `control`."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import xarray as xr

from swinglab.cure.lookahead import looking_ahead
from swinglab.cure.protocol import Protocol, protocol_request
from swinglab.cure.session import ControlSession, is_stale, run_to_end
from swinglab.cure.step import Step
from swinglab.cure.strategies import Strategy, name_of, require_strategy
from swinglab.engines.solver import Solver, as_solver
from swinglab.models.state import write_state
from swinglab.studies.control.comparison import compare_strategies
from swinglab.studies.control.dataset import control_dataset, control_sessions
from swinglab.studies.control.settings import STUDY
from swinglab.studies.declared import declared
from swinglab.studies.destination import Destination
from swinglab.studies.inputs import Initial, Source
from swinglab.studies.operating import Start
from swinglab.studies.seeds.compute import control_over_seeds
from swinglab.studies.seeds.settings import PAPER_STRATEGIES
from swinglab.support.defaults import UNLOCKED_TARGET
from swinglab.support.errors import InputError
from swinglab.support.files import PathLike, require_writable
from swinglab.support.progress import notice


@declared(
    STUDY.keywords,
    strategy="The name of a built-in strategy, or a function that ranks the nodes.",
    on_step="Called with the session after each step.",
)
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

    The method is that of Taher, Olmi and Schöll (Phys. Rev. E 100, 062306, 2019). Given a sweep,
    this chooses among its states. Given a control result, it starts from that one's operating
    point and reuses the steps that fit.

    Returns:
        Each step's state, exponents and effort, and `synchronized_at`. `control_sessions` makes
        it a session that can go on.

    Example:
        >>> swinglab.control("synthetic:20", max_nodes=1, solver="batch")["unlocked_count"]
    """
    origin, chosen, first = Source.of(source), as_solver(solver), list(nodes)
    system = origin.system
    protocol = origin.protocol(protocol).for_system(system)
    protocol.require_fit(system)
    require_strategy(strategy)
    if len(set(system.grid.indices(first))) < len(first):
        raise InputError("A node is listed twice among those to control. List each once.")
    if save_initial is not None:
        require_writable(save_initial, overwrite=overwrite or resume)
    start = Start.among(locals())
    request = start.request(origin, chosen) | protocol_request(protocol)
    request |= {"nodes": first, "strategy": name_of(strategy), "solitary_only": solitary_only}
    destination = Destination(STUDY, locals(), request)

    with looking_ahead(system, strategy, protocol, chosen) as lookahead:
        operating = start.locate(origin, chosen, destination.checkpoint)
        if save_initial is not None:
            write_state(save_initial, system, operating.state, overwrite=overwrite or resume)
        session = ControlSession(operating, strategy, protocol, chosen, solitary_only=solitary_only)
        known = _reusable_steps(origin, session) if initial is None else []
        run_to_end(session, max_nodes, destination.checkpoint, on_step, first, known, lookahead)
    return destination.deliver(control_dataset(session))


def from_settings(
    source: Any,
    *,
    strategies: Sequence[str] = (),
    draws: int = 1,
    seeds: int | None = None,
    **given: Any,
) -> xr.Dataset:
    """One run, several runs to compare, or an ensemble of seeds, whichever the settings ask for."""
    if "strategy" in given:
        strategies = [given.pop("strategy")]
    if seeds is None and len(strategies) <= 1 and draws == 1:
        return control(source, strategy=strategies[0] if strategies else "lyapunov", **given)
    given.pop("on_step", None)
    if seeds is None:
        return compare_strategies(source, strategies, draws, **given)
    for name in ("initial", "save_initial", "direction"):
        if name in given:
            raise InputError(
                f"{STUDY.keywords[name].flag} is for one seed. Leave it or --seeds out."
            )
    if draws > 1:
        notice("Each seed has a random order of its own, so the draws are left out.")
    return control_over_seeds(source, seeds, strategies=strategies or PAPER_STRATEGIES, **given)


def _reusable_steps(origin: Source, session: ControlSession) -> list[Step]:
    """The steps of an earlier control result that this session would compute again."""
    if origin.result is None or origin.kind != "control":
        return []
    earlier = control_sessions(origin.result)
    if any(map(is_stale, earlier)):
        notice("The result was edited, so its steps are computed again.")
        return []

    def numerics(of: ControlSession) -> tuple[object, ...]:
        return of.operating.coupling, of.solver.engine, of.solver.tolerance

    steps = [step for run in earlier if numerics(run) == numerics(session) for step in run.steps]
    # Format version 1 lacks the time to lock, and the errors of ξ.
    complete = [step for step in steps if step.spectrum and step.spectrum.vector_errors is not None]
    return [step for step in complete if step.protocol == session.protocol]
