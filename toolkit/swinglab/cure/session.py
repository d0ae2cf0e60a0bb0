"""Control, one node at a time."""

import copy
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from swinglab.cure.at_rest import mention_control_at_rest
from swinglab.cure.lookahead import FORESEEABLE, Estimate, Lookahead, looking_ahead
from swinglab.cure.operating import OperatingPoint
from swinglab.cure.overview import steps_table
from swinglab.cure.protocol import Protocol
from swinglab.cure.search import Plan, Problem, search
from swinglab.cure.step import Step, control_step
from swinglab.cure.strategies import BY_HAND, Strategy, name_of, next_node, require_strategy, ties
from swinglab.engines.solver import Solver, as_solver
from swinglab.grids.wording import counted
from swinglab.models.units import power_text
from swinglab.settings.docstrings import documented
from swinglab.support.checkpoint import NO_CHECKPOINT, Checkpoint
from swinglab.support.errors import InputError, require_count
from swinglab.support.memo import arrays_in
from swinglab.support.progress import notice, task

# A ranking that has not worked with twice as many nodes as were unlocked is not going to.
PATIENCE = 2


@documented()
class ControlSession:
    """Put the nodes of a grid under control one by one, and see the outcome of each choice.

    This does by hand what `control` does in one call. Each step adds a node, restarts from the
    operating point, controls all nodes so far together, switches off and measures the outcome.
    Since no step builds on the state that another left, undoing one is exact. `control_dataset`
    turns a session into a result that you can save and plot.

    Each argument is also an attribute, and you may assign a new `strategy`, `protocol` or `solver`
    between steps. If you edit the arrays of the system or of the operating state, the steps so far
    are computed again.

    Args:
        operating: The system, the coupling and the state to cure, as `operating_point` returns
            them.
        strategy: How the next node is chosen. The default is "lyapunov".

            - "lyapunov" takes the unlocked node with the largest share ξ in the Lyapunov vector of
              the latest step.
            - "frequency" takes the unlocked node whose mean frequency without control is largest in
              magnitude.
            - "random" takes any node, in an order that the system's seed fixes.
            - "search" follows a small set of nodes that cures the grid. Finding that set makes the
              first suggestion slow.
            - Your own function is called with the system and the steps so far. It returns ids, the
              best first, or an array of floats with a score for each node, where the highest wins.

        protocol: A `Protocol`, with the controller, its gain and delay, and the times of a step.
            The default is the paper's delayed feedback, with a delay of 4 s, for 40 s.
        solver: A `Solver`, or the name of an engine: "auto", "jitc" or "batch". The default is
            "auto".
        solitary_only: Whether to suggest only solitary nodes, which turn on their own, rather than
            all unlocked ones. The random strategy ignores it. The default is False.
        draw: Which of the seed's random orders the random strategy follows. The default is 0.
        steps: Earlier steps to go on from. By default, there are none. The attribute is the list of
            all steps so far, in which `steps[n]` has n controlled nodes. Step 0, without control,
            is computed when it is first needed.

    Raises:
        InputError: If the strategy or the engine is unknown, or `draw` is negative.

    References:
        {taher}

        {pyragas}

    Examples:
        The generator at node "2" starts out of step, and stays so without control.

        >>> import swinglab
        >>> star = [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
        >>> system = swinglab.build_system(star, power=[-50, -50, 100], damping=1)
        >>> start = {"phase": 0, "frequency": [-4, -4, 8]}
        >>> point = swinglab.operating_point(system, coupling=200, initial=start)
        >>> session = swinglab.ControlSession(point, solver="batch")
        >>> session.current.profile.unlocked_count
        1
        >>> session.suggest()
        '2'
        >>> session.step().outcome
        'cured'
        >>> session.synchronized_at
        1
        >>> session.undo().controlled
        ()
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

    def __repr__(self) -> str:
        system = self.operating.system
        coupling = power_text(system, self.operating.coupling)
        return f"ControlSession({system.grid.name!r} at K = {coupling}: {_standing(self)})"

    def _repr_html_(self) -> str:
        return steps_table(self.operating, self.steps, _standing(self))

    @property
    def strategy(self) -> str | Strategy:
        """The name or the function of the strategy that suggests the next node. You may set it."""
        return self._strategy

    @strategy.setter
    def strategy(self, strategy: str | Strategy) -> None:
        require_strategy(strategy)
        self._strategy = strategy

    @property
    def solver(self) -> Solver:
        """The `Solver` of the coming steps. You may set it, also to the name of an engine."""
        return self._solver

    @solver.setter
    def solver(self, solver: Solver | str) -> None:
        self._solver = as_solver(solver)

    @property
    def current(self) -> Step:
        """The latest `Step`. Asking for it computes step 0 if there is none yet."""
        if is_stale(self):
            self.steps[:] = _repeated(self)
            self._basis, self._plan = arrays_in(self.operating), None
        if not self.steps:
            self.steps.append(_step(self.operating, (), self.protocol, self.solver))
        return self.steps[-1]

    @property
    def stabilized_at(self) -> int | None:
        """The number of controlled nodes in the first step with a regular verdict, or None."""
        regular = (s for s in self.steps if s.spectrum and s.spectrum.verdict == "regular")
        return next((len(step.controlled) for step in regular), None)

    @property
    def synchronized_at(self) -> int | None:
        """The number of controlled nodes in the first step that ends synchronous, or None."""
        return next((len(s.controlled) for s in self.steps if s.profile.synchronized), None)

    def suggest(self) -> str | None:
        """Ask the strategy for the next node, without controlling it.

        Returns:
            The node's id, or None if the grid is synchronous or the strategy has no candidate left.

        Raises:
            InputError: If your own strategy returns neither ids nor scores.
        """
        if self.current.profile.synchronized:
            return None
        if self.strategy == "search":
            return next((n for n in _planned(self).nodes if n not in self.current.controlled), None)
        system = self.operating.system
        return next_node(
            system, self.strategy, self.steps, solitary_only=self.solitary_only, draw=self.draw
        )

    def search(self) -> tuple[str, ...]:
        """Search for a small set of nodes that cures the grid, without adding a step.

        The search adds nodes greedily and then prunes them, whatever the session's strategy is. It
        tries many sets, so it takes far longer than a step.

        Returns:
            The ids in the order in which to control them, beginning with those under control now.
            If no cure was found, they are the nodes with which the search got furthest.
        """
        in_step = self.current.profile.synchronized
        return self.current.controlled if in_step else _planned(self).nodes

    def solver_for(self, controlled: tuple[str, ...]) -> Solver:
        """Tell which solver a step would use.

        Args:
            controlled: The ids of that step's controlled nodes, in their order.

        Returns:
            The session's solver. But the steps on the way to a search's set stay on the engine that
            has tried them, which for "auto" is batch.
        """
        tried = self.strategy == "search" and self._plan and controlled in self._plan[1].failures
        return self.solver.for_volume() if tried else self.solver

    def step(self, node: str | None = None) -> Step:
        """Control one more node, together with those that are controlled already.

        Args:
            node: The node's id. The default is the node that the strategy suggests.

        Returns:
            The new `Step`, which is also appended to `steps`. It has the `outcome` in a word, the
            mean frequencies in its `profile`, and the Lyapunov exponents in its `spectrum`.

        Raises:
            InputError: If the node is unknown or under control already, or there is none to
                suggest.
            IntegrationError: If the run blows up.
        """
        choice = choose(self, node)
        solver = self.solver_for(choice.controlled)
        step = _step(self.operating, choice.controlled, self.protocol, solver)
        self.steps.append(choice.recorded_in(step))
        return self.current

    def undo(self) -> Step:
        """Release the node that was added last, and drop its step.

        Returns:
            The `Step` before it, which is now the latest.

        Raises:
            InputError: If no node is under control.
        """
        if len(self.steps) < 2:
            raise InputError("No node is under control, so there is nothing to undo.")
        self.steps.pop()
        return self.current

    def reset(self) -> None:
        """Release all nodes, and drop every step but step 0."""
        del self.steps[1:]

    def run(self, max_nodes: int | None = None) -> list[Step]:
        """Follow the strategy until the grid is synchronous, or no candidate is left.

        If you interrupt it, the session keeps the steps that were finished.

        Args:
            max_nodes: The most nodes to have under control. The default is twice as many as are
                unlocked in step 0, or just as many for the random strategy.

        Returns:
            The list of all steps, from step 0 on. `synchronized_at` tells whether any of them
            worked.

        Raises:
            InputError: If `max_nodes` is negative, or your own strategy returns neither ids nor
                scores.
            IntegrationError: If a run blows up.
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


def _standing(session: ControlSession) -> str:
    """Where the session stands. `current` might compute for minutes, so it is not asked."""
    strategy = f"{name_of(session.strategy)} strategy"
    if not session.steps:
        return f"{strategy}, no step computed yet"
    latest = session.steps[-1]
    unlocked = latest.profile.unlocked_count
    outcome = f"{unlocked} unlocked" if unlocked else latest.outcome.replace("_", " ")
    words = f"{strategy}, {counted(len(latest.controlled), 'node')} controlled, {outcome}"
    return f"{words}; outdated by an edit of the system" if is_stale(session) else words


def _step(
    operating: OperatingPoint, controlled: tuple[str, ...], protocol: Protocol, solver: Solver
) -> Step:
    with task(f"Control step {len(controlled)}"):
        return control_step(operating, controlled, protocol, solver)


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
        step = _step(session.operating, old.controlled, old.protocol, session.solver)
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
