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
from swinglab.studies.inputs import Source
from swinglab.studies.operating import Start
from swinglab.studies.seeds.control_claims import criteria_for
from swinglab.studies.seeds.dataset import SeedOutcome, seeds_dataset
from swinglab.studies.seeds.settings import PAPER_STRATEGIES, STUDY
from swinglab.support.defaults import UNLOCKED_TARGET
from swinglab.support.errors import ImpossibleError, InputError
from swinglab.support.files import PathLike
from swinglab.support.progress import muted, notice

# The time cap, in s, of Lyapunov runs whose answer nothing depends on.
TOKEN_TIME = 1.0


@declared(
    STUDY.keywords,
    source="A `System`, whose seed is the first, or anything that `load_grid` takes.",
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
    """Repeat `control` for consecutive seeds, and count how often each of the paper's claims holds.

    Each seed draws its own Gaussian power, first state and random order, and finds its own
    operating point.

    Returns:
        Each seed's outcome by strategy, and for each claim how often it `held` and was `tested`.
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
