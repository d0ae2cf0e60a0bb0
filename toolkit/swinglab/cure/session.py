"""Control, one node at a time."""

import copy
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from swinglab.cure.at_rest import mention_control_at_rest
from swinglab.cure.lookahead import FORESEEABLE, Estimate, Lookahead, looking_ahead
from swinglab.cure.operating import OperatingPoint
from swinglab.cure.protocol import Protocol
from swinglab.cure.search import Plan, Problem, search
from swinglab.cure.step import Step, control_step
from swinglab.cure.strategies import BY_HAND, Strategy, name_of, next_node, require_strategy, ties
from swinglab.engines.solver import Solver, as_solver
from swinglab.support.checkpoint import NO_CHECKPOINT, Checkpoint
from swinglab.support.errors import InputError, require_count
from swinglab.support.memo import arrays_in
from swinglab.support.progress import notice, task

# A ranking that has not worked with twice as many nodes as were unlocked is not going to.
PATIENCE = 2


class ControlSession:
    """A growing set of controlled nodes, with the outcome of each.

    `steps[n]` is the outcome with the first n nodes; step 0 is computed when first needed.
    `strategy`, `protocol` and `solver` may be changed between steps. After an edit of the system
    or of the operating state, the steps so far are computed again.

    Args:
        operating: where every step restarts from.
        strategy: "lyapunov" (largest ξ), "frequency" (largest |⟨ω⟩|), "random" or "search" (a
            small set, which the first suggestion takes a while to find). Or a function of the
            system and the steps so far that returns ids, the best first, or a score per node.
        protocol: the gain, delay and times.
        solver: a `Solver`, or an engine's name.
        solitary_only: suggest solitary nodes only, rather than all unlocked ones.
        draw: which of the seed's random orders the random strategy follows.
        steps: earlier steps to go on from.
    """

    def __init__(
        self,
        operating: OperatingPoint,
        strategy: str | Strategy = "lyapunov",
        protocol: Protocol | None = None,
        solver: Solver | str = "auto",
        *,
        solitary_only: bool = False,
        draw: int = 0,
        steps: Iterable[Step] = (),
    ) -> None:
        require_count("draw", draw, least=0)
        self.operating, self.strategy, self.solver = operating, strategy, solver
        self.protocol = protocol or Protocol()
        self.solitary_only, self.draw = solitary_only, draw
        self.steps = list(steps)
        self._plan: tuple[object, Plan] | None = None
        self._basis = arrays_in(operating)

    @property
    def strategy(self) -> str | Strategy:
        return self._strategy

    @strategy.setter
    def strategy(self, strategy: str | Strategy) -> None:
        require_strategy(strategy)
        self._strategy = strategy

    @property
    def solver(self) -> Solver:
        return self._solver

    @solver.setter
    def solver(self, solver: Solver | str) -> None:
        self._solver = as_solver(solver)

    @property
    def current(self) -> Step:
        """The latest step."""
        if is_stale(self):
            self.steps[:] = _repeated(self)
            self._basis, self._plan = arrays_in(self.operating), None
        if not self.steps:
            self.steps.append(control_step(self.operating, (), self.protocol, self.solver))
        return self.steps[-1]

    @property
    def stabilized_at(self) -> int | None:
        """The first N_c with a regular verdict."""
        regular = (s for s in self.steps if s.spectrum and s.spectrum.verdict == "regular")
        return next((len(step.controlled) for step in regular), None)

    @property
    def synchronized_at(self) -> int | None:
        """The first N_c with no unlocked node."""
        return next((len(s.controlled) for s in self.steps if s.profile.synchronized), None)

    def suggest(self) -> str | None:
        """The strategy's next node; None once the grid is in step or no candidate is left."""
        if self.current.profile.synchronized:
            return None
        if self.strategy == "search":
            return next((n for n in _planned(self).nodes if n not in self.current.controlled), None)
        system = self.operating.system
        return next_node(
            system, self.strategy, self.steps, solitary_only=self.solitary_only, draw=self.draw
        )

    def search(self) -> tuple[str, ...]:
        """The nodes that the search strategy would end with, beginning with the present ones."""
        in_step = self.current.profile.synchronized
        return self.current.controlled if in_step else _planned(self).nodes

    def solver_for(self, controlled: tuple[str, ...]) -> Solver:
        """The steps on the way to a search's set stay on the engine that has tried them."""
        tried = self.strategy == "search" and self._plan and controlled in self._plan[1].failures
        return self.solver.for_volume() if tried else self.solver

    def step(self, node: str | None = None) -> Step:
        """Control one more node: this one, or else the suggested one."""
        choice = choose(self, node)
        solver = self.solver_for(choice.controlled)
        step = control_step(self.operating, choice.controlled, self.protocol, solver)
        self.steps.append(choice.recorded_in(step))
        return self.current

    def undo(self) -> Step:
        """Release the node that was added last, and return the step before."""
        if len(self.steps) < 2:
            raise InputError("No node is under control, so there is nothing to undo.")
        self.steps.pop()
        return self.current

    def reset(self) -> None:
        """Release all nodes."""
        del self.steps[1:]

    def run(self, max_nodes: int | None = None) -> list[Step]:
        """Follow the strategy until the grid is in step or `max_nodes` are under control.

        By default random gets as many nodes as were unlocked, and the others twice as many.
        """
        system = self.operating.system
        with looking_ahead(system, self.strategy, self.protocol, self.solver) as lookahead:
            run_to_end(self, max_nodes, lookahead=lookahead)
        return self.steps


@dataclass(frozen=True)
class Choice:
    """The controlled nodes of a step, and how the last of them was chosen."""

    controlled: tuple[str, ...] = ()
    chosen_by: str = ""
    tied_with: tuple[str, ...] = ()
    is_needed: bool = True
    """False for a grid that is in step without control, for which no node deserves credit."""

    def recorded_in(self, step: Step) -> Step:
        lock_time = step.lock_time if self.is_needed else math.nan
        return replace(
            step, lock_time=lock_time, chosen_by=self.chosen_by, tied_with=self.tied_with
        )


def choose(session: ControlSession, node: str | None) -> Choice:
    """The next step: with this node, or else with the one that the strategy suggests."""
    chosen = session.suggest() if node is None else str(node)
    if chosen is None:
        raise InputError("The strategy has no node left to suggest. Name one, or stop here.")
    system, latest = session.operating.system, session.current
    system.grid.index(chosen)
    if chosen in latest.controlled:
        raise InputError(f"Node '{chosen}' is under control already. Choose another.")
    if not latest.controlled:
        feedback = session.protocol.feedback(system, system.grid.indices([chosen]))
        mention_control_at_rest(system, session.operating.coupling, feedback)
    chooser = name_of(session.strategy) if node is None else BY_HAND
    tied = ties(system, latest, chosen, session.solitary_only) if chooser == "lyapunov" else ()
    return Choice(
        (*latest.controlled, chosen), chooser, tied, not session.steps[0].profile.synchronized
    )


def describe_strategy(session: ControlSession) -> str:
    """Who chose the nodes of a run, in words."""
    choosers = [step.chosen_by or name_of(session.strategy) for step in session.steps[1:]]
    names = ", ".join(dict.fromkeys(name for name in choosers if name != BY_HAND))
    if by_hand := choosers.count(BY_HAND):
        return f"{names}, {by_hand} by hand" if names else "by hand"
    return names or name_of(session.strategy)


def is_stale(session: ControlSession) -> bool:
    """Whether its steps date from before an edit, and will be computed again when next needed."""
    return arrays_in(session.operating) != session._basis


def mark_stale(session: ControlSession) -> None:
    session._basis = []


def current_steps(session: ControlSession) -> list[Step]:
    """All its steps, the first at least, on the system as it is now."""
    latest = session.current
    return [*session.steps[:-1], latest]


def _repeated(session: ControlSession) -> list[Step]:
    """The session's steps on its system as it is now."""
    if session.steps:
        notice("The system or its operating state was edited, so the steps are computed again.")
    steps: list[Step] = []
    for old in session.steps:
        is_needed = not (steps and steps[0].profile.synchronized)
        step = control_step(session.operating, old.controlled, old.protocol, session.solver)
        steps.append(Choice(old.controlled, old.chosen_by, (), is_needed).recorded_in(step))
    return steps


def _planned(session: ControlSession, checkpoint: Checkpoint = NO_CHECKPOINT) -> Plan:
    """The search's answer. It stands until a setting changes or another node is chosen."""
    operating, taken = session.operating, session.current.controlled
    basis = (session.protocol, session.solver, session.solitary_only)
    if session._plan is None or session._plan[0] != basis or not session._plan[1].serves(taken):
        ends, limit = (session.steps[0], session.current), len(taken) + node_limit(session)
        problem = Problem(operating, session.protocol, *ends, session.solitary_only, limit)
        session._plan = basis, search(problem, session.solver, checkpoint)
    return session._plan[1]


def node_limit(session: ControlSession) -> int:
    unlocked = current_steps(session)[0].profile.unlocked_count
    return unlocked if session.strategy == "random" else PATIENCE * unlocked


def run_to_end(
    session: ControlSession,
    max_nodes: int | None = None,
    checkpoint: Checkpoint = NO_CHECKPOINT,
    on_step: Callable[[ControlSession], None] | None = None,
    chosen: Iterable[str] = (),
    known: Iterable[Step] = (),
    lookahead: Lookahead | None = None,
) -> None:
    """Control the `chosen` nodes one by one, then follow the strategy. `known` steps are reused."""
    if max_nodes is not None:
        require_count("largest number of controlled nodes", max_nodes, least=0)
    done = {step.controlled: step for step in known}
    chosen, first = list(chosen), max(len(session.steps) - 1, 0)

    def guess(windows: Sequence[Step], estimate: Estimate) -> tuple[str, ...] | None:
        """What the loops below would control next, if these steps were to come true."""
        future, nodes = copy.copy(session), windows[-1].controlled
        future.steps = [*session.steps, *windows]
        if left := chosen[len(nodes) - first :]:
            return (*nodes, left[0])
        if len(nodes) >= (node_limit(future) if max_nodes is None else max_nodes):
            return None
        if session.strategy == "lyapunov":
            future.steps = [*session.steps, *map(estimate, windows)]
        return None if (node := future.suggest()) is None else (*nodes, node)

    def compute(controlled: tuple[str, ...]) -> Step:
        job = (session.operating, controlled, session.protocol, session.solver_for(controlled))
        if lookahead is None or session.strategy not in FORESEEABLE:
            return control_step(*job)
        return lookahead.step(*job, guess)

    def take(choice: Choice) -> None:
        controlled, key = choice.controlled, f"step.{len(choice.controlled)}"
        step = done.get(controlled) or checkpoint.load(key)
        if step is None or step.controlled != controlled:
            step = compute(controlled)
            checkpoint.save(key, step)
        session.steps.append(choice.recorded_in(step))
        progress.total = max(session.steps[0].profile.unlocked_count, len(controlled)) + 1
        progress.update(len(session.steps), f"{step.profile.unlocked_count} unlocked")
        if on_step:
            on_step(session)

    with task("Controlling") as progress:
        if not session.steps:
            take(Choice())
        for node in chosen:
            take(choose(session, node))
        limit = node_limit(session) if max_nodes is None else max_nodes
        unfinished = len(session.current.controlled) < limit
        if session.strategy == "search" and unfinished and not session.current.profile.synchronized:
            progress.total = None  # the steps so far say nothing about how long a search takes
            progress.update(len(session.steps), "searching")
            _planned(session, checkpoint.part("search"))
        while len(session.current.controlled) < limit and session.suggest() is not None:
            take(choose(session, None))
