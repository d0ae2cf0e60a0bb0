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
from swinglab.studies.control.comparison import compare_strategies, require_each_once
from swinglab.studies.control.dataset import CONTENTS, control_dataset, control_sessions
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
    STUDY,
    {"contents": CONTENTS},
    strategy=STUDY.own["strategy"].description + " It can also be a function of your own, which is "
    "called with the system and the list of steps so far. It returns the ids of nodes, the best "
    "first, or a score for each node, of which the highest is best.",
    on_step="A function that is called with the `ControlSession` after each step, for example to "
    "print the progress. By default, nothing is called.",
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
    """Resynchronise a grid by controlling one more node at a time.

    {details}

    Given the result of a sweep, the study chooses among its states. Given a control result, it
    starts from the same operating point, and reuses the steps that it would compute again. Given
    any other result, such as that of a disturbance, it starts from that result's last state.

    Returns:
        {dataset}

        {contents}

        Step 0 has no control. `phase` and `frequency` are the state at the end of each step's
        averaging window. The initial state is that of the operating point, the attribute
        `coupling_mw` is its coupling, and `critical_coupling_mw` is K_c. `control_sessions` turns
        the result into a session that can take further steps.

        {system}

    Raises:
        {bad_input}
        {incurable}
        {blow_up}

    References:
        {taher}
        {pyragas}
        {benettin}

    Examples:
        A kick throws a generator at a dead end out of step, and it keeps turning on its own.

        >>> import networkx as nx
        >>> import swinglab
        >>> graph = nx.complete_graph(["a", "b", "c", "d"])
        >>> graph.add_edge("a", "leaf")
        >>> system = swinglab.build_system(graph, power=[-50, -50, -50, -50, 200], damping=1)
        >>> kick = swinglab.Kick("leaf", frequency=20)
        >>> broken = swinglab.disturb(system, kick, coupling=450, solver="batch")
        >>> cure = swinglab.control(broken, solver="batch")

        Without control one node is unlocked, and controlling that node cures the grid.

        >>> cure["unlocked_count"].values.tolist()
        [1, 0]
        >>> last = cure.isel(step=-1)
        >>> last["node"][last["control_order"] > 0].values.tolist()
        ['leaf']
        >>> last["step_outcome"].item()
        'cured'
    """
    origin, chosen, first = Source.of(source), as_solver(solver), list(nodes)
    system = origin.system
    protocol = origin.protocol(protocol).for_system(system)
    protocol.require_fit(system)
    require_strategy(strategy)
    require_each_once(system, first)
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
