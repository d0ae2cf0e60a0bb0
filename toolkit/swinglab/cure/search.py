"""The search for a small set of nodes whose control cures the grid.

The volume engine proposes a set, by adding greedily and then pruning. The session's own engine
has the last word: it confirms the set, runs strategies (i) and (ii) against it, and prunes again.
"""

import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from swinglab.analysis.profile import Profile
from swinglab.cure.operating import OperatingPoint
from swinglab.cure.protocol import Protocol
from swinglab.cure.step import Step, run_window, with_spectrum
from swinglab.cure.strategies import next_node
from swinglab.engines.jobs import JobPool, job_pool
from swinglab.engines.solver import Solver
from swinglab.grids.topology import closed_lines
from swinglab.support.checkpoint import Checkpoint
from swinglab.support.errors import IntegrationError
from swinglab.support.progress import Task, notice, task

RIVALS = ("lyapunov", "frequency")
# Keeps a round short where much of the grid is out of step; the fastest nodes come first.
MOST_CANDIDATES = 32

Nodes = tuple[str, ...]


@dataclass(frozen=True)
class Problem:
    """Go on from the `latest` step, whose nodes stay, and control no more than `limit` nodes."""

    operating: OperatingPoint
    protocol: Protocol
    first: Step
    latest: Step
    solitary_only: bool
    limit: int


@dataclass(frozen=True)
class Plan:
    """The `nodes` to control, in order, of which the first few were `given`.

    `failures` are the sets on the way that the volume engine has found not to cure.
    """

    nodes: Nodes
    given: Nodes
    failures: frozenset[Nodes]

    def serves(self, controlled: Nodes) -> bool:
        return set(self.given) <= set(controlled) <= set(self.nodes)


def search(problem: Problem, solver: Solver, checkpoint: Checkpoint) -> Plan:
    """A cure from which no node can be dropped, or else the best attempt at one."""
    kept = len(problem.latest.controlled)
    with task("Searching") as progress:
        with job_pool(solver, checkpoint.part("proposal")) as pool:
            quick = _Trials(problem, solver.for_job(), pool, progress)
            proposal = _grow(problem, quick)
            if promising := quick.cures(proposal):
                proposal = _prune(proposal, kept, quick)
        final = solver.for_single_run(problem.operating.system)
        with job_pool(final, checkpoint.part("confirmation")) as pool:
            exact = _Trials(problem, replace(solver, workers=1, scheduler=None), pool, progress)
            cure = _confirm(proposal if promising else None, problem, exact)
    if cure is None:
        notice("The search found no set of nodes that cures the grid; this is its best attempt.")
    nodes = cure or proposal
    failures = frozenset(nodes[:n] for n in range(len(nodes)) if quick.failed(nodes[:n]))
    return Plan(nodes, problem.latest.controlled, failures)


class _Trials:
    """Full-length control steps, run side by side and never twice."""

    def __init__(self, problem: Problem, solver: Solver, pool: JobPool, progress: Task) -> None:
        self._problem, self._solver, self._pool, self._progress = problem, solver, pool, progress
        self._results: dict[str, Any] = {}

    def _queue(self, function: Callable[..., Any], *arguments: Any) -> str:
        if (key := _key(*arguments)) not in self._results:
            self._results[key] = None
            self._pool.submit(key, function, self._problem, self._solver, *arguments)
        return key

    def _collect(self, keys: Sequence[str], detail: str) -> list[Any]:
        for key, result in self._pool.finished():
            self._results[key] = result
            self._progress.update(self._progress.done + 1, detail)
        return [self._results[key] for key in keys]

    def profiles(self, sets: Sequence[Nodes]) -> list[Profile]:
        keys = [self._queue(_profile, sorted(nodes)) for nodes in sets]
        return self._collect(keys, f"trying sets of {max(map(len, sets), default=0)}")

    def cures(self, nodes: Nodes) -> bool:
        return self.profiles([nodes])[0].synchronized

    def failed(self, nodes: Nodes) -> bool:
        known = self._results.get(_key(sorted(nodes)))
        return known is not None and not known.synchronized

    def rivals(self, limit: int, meanwhile: Sequence[Nodes] = ()) -> list[Nodes]:
        """The cures of up to `limit` nodes that the paper's strategies find."""
        keys = [self._queue(_follow_strategy, strategy, limit) for strategy in RIVALS]
        for nodes in meanwhile:
            self._queue(_profile, sorted(nodes))
        return [nodes for nodes in self._collect(keys, "confirming") if nodes]


def _key(*arguments: Any) -> str:
    return hashlib.sha256(ascii(arguments).encode()).hexdigest()[:16]


def _profile(problem: Problem, solver: Solver, nodes: Nodes) -> Profile:
    try:
        return run_window(problem.operating, nodes, problem.protocol, solver).profile
    except IntegrationError:
        size = problem.operating.system.grid.size
        return Profile(np.zeros(size), math.inf, np.arange(size))


def _follow_strategy(problem: Problem, solver: Solver, strategy: str, limit: int) -> Nodes:
    operating, steps = problem.operating, [problem.first, problem.latest]
    protocol = replace(problem.protocol, exponents=1)
    while len(steps[1].controlled) < limit:
        if strategy == "lyapunov":
            steps = [s if s.spectrum else with_spectrum(operating, s, solver) for s in steps]
        node = next_node(operating.system, strategy, steps, solitary_only=problem.solitary_only)
        if node is None:
            break
        try:
            steps[1] = run_window(operating, (*steps[1].controlled, node), protocol, solver)
        except IntegrationError:
            break
        if steps[1].profile.synchronized:
            return steps[1].controlled
    return ()


def _grow(problem: Problem, trials: _Trials) -> Nodes:
    """Add whichever candidate leaves fewest unlocked; return the best set on the way."""
    nodes, profile = problem.latest.controlled, problem.latest.profile
    best = (_badness(profile), nodes)
    while not profile.synchronized and len(nodes) < problem.limit:
        if not (sets := [(*nodes, node) for node in _candidates(problem, profile, nodes)]):
            break
        nodes, profile = min(
            zip(sets, trials.profiles(sets), strict=True), key=lambda pair: _badness(pair[1])
        )
        best = min(best, (_badness(profile), nodes))
    return best[1]


def _badness(profile: Profile) -> tuple[int, float]:
    return profile.unlocked_count, profile.deviation_hz


def _candidates(problem: Problem, profile: Profile, taken: Nodes) -> list[str]:
    grid = problem.operating.system.grid
    astray = profile.solitary if problem.solitary_only else profile.unlocked
    eligible = astray.copy()
    if not problem.solitary_only:
        lines = closed_lines(grid)
        eligible[lines[astray[lines].any(axis=1)]] = True
    eligible[grid.indices(taken)] = False
    order = np.lexsort((-np.abs(profile.mean_frequency), ~astray))
    return grid.ids_at(order[eligible[order]][:MOST_CANDIDATES])


def _without_one(nodes: Nodes, kept: int) -> list[Nodes]:
    return [nodes[:index] + nodes[index + 1 :] for index in range(kept, len(nodes))]


def _prune(nodes: Nodes, kept: int, trials: _Trials) -> Nodes:
    while True:
        sets = _without_one(nodes, kept)
        cures = [s for s, p in zip(sets, trials.profiles(sets), strict=True) if p.synchronized]
        if not cures:
            return nodes
        nodes = cures[0]


def _confirm(proposal: Nodes | None, problem: Problem, trials: _Trials) -> Nodes | None:
    kept, cures = len(problem.latest.controlled), []
    if proposal:
        cures = trials.rivals(len(proposal) - 1, [proposal, *_without_one(proposal, kept)])
        cures += [proposal] * trials.cures(proposal)
    cures = cures or trials.rivals(problem.limit)
    return _prune(min(cures, key=len), kept, trials) if cures else None
