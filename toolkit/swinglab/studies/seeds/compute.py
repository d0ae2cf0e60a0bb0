"""The function `control_over_seeds`."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from swinglab.cure.protocol import Protocol
from swinglab.cure.session import ControlSession
from swinglab.cure.step import control_step
from swinglab.engines.jobs import run_jobs
from swinglab.engines.solver import Solver, as_solver
from swinglab.models.system import System, drawn_power, has_drawn_power
from swinglab.studies.control.comparison import Plan
from swinglab.studies.critical import critical_or_nan
from swinglab.studies.declared import declared
from swinglab.studies.destination import Destination
from swinglab.studies.docstrings import GRID_FORMS
from swinglab.studies.inputs import Source
from swinglab.studies.operating import Start
from swinglab.studies.seeds.control_claims import criteria_for
from swinglab.studies.seeds.dataset import CONTENTS, SeedOutcome, seeds_dataset
from swinglab.studies.seeds.settings import PAPER_STRATEGIES, STUDY
from swinglab.support.defaults import UNLOCKED_TARGET
from swinglab.support.errors import ImpossibleError, InputError
from swinglab.support.files import PathLike
from swinglab.support.progress import muted, notice

# The time cap, in s, of Lyapunov runs whose answer nothing depends on.
TOKEN_TIME = 1.0


@declared(
    STUDY,
    {"contents": CONTENTS},
    source=f"The grid to study. Give {GRID_FORMS}. To choose the model, the power, the damping or "
    "the first seed, give a `System` that `build_system` made.",
)
def control_over_seeds(
    source: Any = "germany",
    seeds: int = 20,
    *,
    coupling: float | str = "auto",
    unlocked: int = UNLOCKED_TARGET,
    force: bool = False,
    strategies: Iterable[str] = PAPER_STRATEGIES,
    protocol: Protocol | None = None,
    nodes: Iterable[str] = (),
    max_nodes: int | None = None,
    solitary_only: bool = False,
    solver: Solver | str = "auto",
    output: PathLike | None = None,
    overwrite: bool = False,
    resume: bool = False,
) -> xr.Dataset:
    """Repeat the control study for many seeds, and count how often the paper's claims hold.

    Each seed draws its own Gaussian power, first state and random order of nodes, and finds its
    own operating point with a few nodes out of step. Each strategy then controls one more node at
    a time until the grid stays synchronous. A seed that cannot test a claim, such as one without
    chaos, is left out of that claim's count. So is a seed whose critical coupling K_c lies above
    a given `coupling`.

    Returns:
        {dataset}

        {contents}

        The variables that have only the dimension `seed` describe each seed's operating point.

        {system}

    Raises:
        {bad_input}
        ImpossibleError: If no seed has a stable synchronous state at this coupling, and `force`
            is not set.
        {blow_up}

    References:
        {taher}
        {pyragas}

    Examples:
        This grid has its own power, so the seeds differ only in their first state. Each ends with
        the generator at the dead end out of step, and controlling one node cures that.

        >>> import networkx as nx
        >>> import swinglab
        >>> graph = nx.complete_graph(["a", "b", "c", "d"])
        >>> graph.add_edge("a", "leaf")
        >>> system = swinglab.build_system(graph, power=[-50, -50, -50, -50, 200], damping=1)
        >>> result = swinglab.control_over_seeds(system, 2, coupling=450, strategies=["frequency"])
        >>> result["seed"].values.tolist()
        [4, 5]
        >>> result["synchronized_at"].sel(strategy="frequency").values.tolist()
        [1.0, 1.0]
    """
    origin, chosen = Source.of(source), as_solver(solver).for_volume()
    if origin.result is not None:
        raise InputError("A result holds the state of one seed. For several, start from the grid.")
    system, start = origin.system, Start.among(locals())
    protocol = origin.protocol(protocol).for_system(system)
    if system.power == "gaussian" and not has_drawn_power(system):
        notice("This power is not its seed's own draw, so every seed keeps it as it is.")
    plan = Plan.among(locals())
    plan.require_fit(system)
    request = start.request(origin, chosen) | plan.request()
    destination = Destination(STUDY, locals(), request)

    jobs = [(system, system.seed + n, start, plan, chosen.for_job()) for n in range(seeds)]
    # Force decides which seeds count, so the pieces of one kind of run do not serve the other.
    checkpoint = destination.checkpoint.part("forced") if force else destination.checkpoint
    trials = run_jobs("Seeds", _trial, jobs, chosen, checkpoint)
    if impossible := [trial for trial in trials if trial.obstacle]:
        if len(impossible) == seeds:
            raise ImpossibleError(f"No seed can be cured. Seed {system.seed}: {trials[0].obstacle}")
        left_out = ", ".join(str(trial.seed) for trial in impossible)
        notice(f"Left out, with no synchronous state at that coupling: seeds {left_out}.")
    claims = {c.key: (c.statement, c.rule) for c in criteria_for(system.power, plan.strategies)}
    settings = {"coupling": coupling, "unlocked_target": unlocked, "force": int(bool(force))}
    settings |= plan.request()
    return destination.deliver(seeds_dataset(system, chosen, trials, claims, settings))


def _trial(base: System, seed: int, start: Start, plan: Plan, solver: Solver) -> SeedOutcome:
    power = drawn_power(base.grid, seed, base.per_unit) if has_drawn_power(base) else base.power_mw
    system = replace(base, seed=seed, power_mw=power)
    critical = critical_or_nan(system)
    with muted():
        try:
            operating = start.locate(Source(system, None), solver)
        except ImpossibleError as error:
            return SeedOutcome(seed, critical, obstacle=str(error))
        first = control_step(operating, (), plan.protocol, solver)
        runs = plan.sessions(operating, first, solver)
        for run in runs:
            _spare_exponents(run)
            plan.follow(run, _spare_exponents)
    assert first.spectrum is not None
    criteria = criteria_for(system.power, plan.strategies)
    return SeedOutcome(
        seed,
        critical,
        operating.coupling,
        first.profile.unlocked_count,
        first.profile.deviation_hz,
        float(first.spectrum.exponents[0]),
        first.spectrum.verdict,
        np.array([run.stabilized_at for run in runs], dtype=float),
        np.array([run.synchronized_at for run in runs], dtype=float),
        np.array([criterion.judge(runs).holds for criterion in criteria], dtype=float),
        step_outcomes=tuple(tuple(step.outcome for step in run.steps) for run in runs),
    )


def _spare_exponents(run: ControlSession) -> None:
    """After the first regular step, only the strategy that ranks by ξ still needs them."""
    if run.stabilized_at is not None and run.strategy != "lyapunov":
        run.protocol = replace(run.protocol, time_cap=TOKEN_TIME)
