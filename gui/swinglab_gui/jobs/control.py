"""Finding an operating point, and taking one control step."""

from copy import copy

from swinglab.analysis.synchronous import require_supercritical
from swinglab.cure.operating import OperatingPoint, find_on_upsweep, reach_coupling
from swinglab.cure.session import Choice, ControlSession, choose
from swinglab.cure.step import Step, run_window, with_spectrum
from swinglab.cure.strategies import BY_HAND
from swinglab.engines.solver import Solver
from swinglab.models.system import System
from swinglab_gui.work.messages import Send


def find_point(
    send: Send, system: System, coupling: float | str, unlocked: int, solver: Solver
) -> OperatingPoint:
    """While it chooses the coupling itself, it sends each point of the upsweep."""
    if isinstance(coupling, str) and system.grid.machines:
        coupling = system.grid.machines.base_mva
    if isinstance(coupling, str):
        return find_on_upsweep(system, solver, unlocked, on_point=send)
    require_supercritical(system, coupling, "No control can work there: raise the coupling.")
    return reach_coupling(system, coupling, solver)


def take_step(
    send: Send, session: ControlSession, node: str | None, known: list[Step]
) -> ControlSession | None:
    """The session with one more step, or None if its strategy has no node left.

    Sends the step as soon as it has traces, and then each estimate of its spectrum.
    """
    from swinglab.analysis.transient.settling import least_damped

    # A disturbance of fixed duration can hand over a state that would never settle.
    least_damped(session.operating.system)
    if session.steps and node is None and session.suggest() is None:
        return None
    choice = choose(session, node) if session.steps else Choice()
    controlled = choice.controlled
    solver = session.solver_for(controlled)
    wanted = controlled, solver.for_single_run(session.operating.system).engine
    step = next((step for step in known if (step.controlled, step.engine) == wanted), None)
    if step is None:
        step = run_window(session.operating, controlled, session.protocol, solver)
        send(step)
        step = with_spectrum(session.operating, step, solver, send)
    session.steps.append(choice.recorded_in(step))
    return session


def cut_to(session: ControlSession, count: int) -> ControlSession:
    """A copy with the first `count` steps."""
    shorter = copy(session)
    shorter.steps = session.steps[:count]
    return shorter


def picked_by_hand(session: ControlSession) -> set[str]:
    """Where a result does not say, those that the strategy would not have chosen."""
    # A search is too dear to repeat.
    if session.strategy == "search" or all(step.chosen_by for step in session.steps[1:]):
        return {step.controlled[-1] for step in session.steps if step.chosen_by == BY_HAND}
    picks = enumerate((step.controlled[-1] for step in session.steps[1:]), start=1)
    return {node for count, node in picks if cut_to(session, count).suggest() != node}
