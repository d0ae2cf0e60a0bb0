"""A control study over many seeds as a dataset."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from swinglab.engines.solver import Solver
from swinglab.models.system import System
from swinglab.results.setting import result_dataset
from swinglab.results.tables import Table, flatten
from swinglab.results.variables import MEANINGS, labelled
from swinglab.studies.docstrings import variable_list
from swinglab.support.arrays import Floats, Mask
from swinglab.support.checkpoint import storable

_MEANINGS = MEANINGS | {
    "seed": ("1", "seed of the power, the first state and the random strategy"),
    "claim": ("", "short name of one of the paper's claims"),
    "critical_coupling_mw": ("MW", "critical coupling K_c"),
    "first_exponent": ("1/s", "λ₁ at the operating point"),
    "run_outcome": (
        "",
        "outcome of the first locked step, or out_of_step; empty if unknown",
    ),
    "holds": ("1", "1 if the claim holds, 0 if it fails, NaN if this seed cannot test it"),
    "statement": ("", "what the paper claims"),
    "rule": ("", "when the claim counts as holding"),
    "held": ("1", "number of seeds for which the claim holds"),
    "tested": ("1", "number of seeds that can test the claim"),
    "share_low": ("1", "lower end of the 95 % Wilson interval of held / tested"),
    "share_high": ("1", "upper end of the 95 % Wilson interval of held / tested"),
}


@storable
@dataclass(frozen=True, eq=False)
class SeedOutcome:
    """One seed's operating point, its outcome by strategy, and by claim whether it holds.

    A seed with an `obstacle` has no operating point. `step_outcomes` has a row for each strategy,
    and is empty in older checkpoints.
    """

    seed: int
    critical_coupling_mw: float
    coupling_mw: float = np.nan
    unlocked_count: float = np.nan
    deviation_hz: float = np.nan
    first_exponent: float = np.nan
    verdict: str = ""
    stabilized_at: Floats | float = np.nan
    synchronized_at: Floats | float = np.nan
    holds: Floats | float = np.nan
    obstacle: str = ""
    step_outcomes: tuple[tuple[str, ...], ...] = ()


def _outcome_variables(trials: Sequence[SeedOutcome], strategies: int) -> dict[str, Any]:
    longest = max((len(run) for trial in trials for run in trial.step_outcomes), default=1)
    steps = np.full((len(trials), strategies, longest), "", dtype=object)
    runs = np.full(steps.shape[:2], "", dtype=object)
    for row, trial in enumerate(trials):
        for column, run in enumerate(trial.step_outcomes):
            steps[row, column, : len(run)] = run
            runs[row, column] = next((each for each in run if each != "out_of_step"), run[-1])
    return {
        "run_outcome": (("seed", "strategy"), runs),
        "step_outcome": (("seed", "strategy", "controlled_count"), steps),
    }


def locked_late(result: xr.Dataset) -> Mask:
    """By seed and strategy. Older results do not say."""
    if "run_outcome" not in result:
        return np.zeros(result["synchronized_at"].shape, dtype=bool)
    return result["run_outcome"].values == "locked_late"


def _interval(held: int, tested: int) -> tuple[float, float]:
    from scipy.stats import binomtest

    return binomtest(held, tested).proportion_ci(method="wilson") if tested else (np.nan, np.nan)


def seeds_dataset(
    system: System,
    solver: Solver,
    trials: Sequence[SeedOutcome],
    claims: dict[str, tuple[str, str]],
    settings: dict[str, Any],
) -> xr.Dataset:
    """`claims` gives each key its statement and rule; `settings` include the strategies."""
    strategies = settings["strategies"]

    def stacked(name: str, shape: int | tuple[()] = ()) -> Floats:
        return np.array([np.broadcast_to(getattr(t, name), shape) for t in trials], dtype=float)

    def words(values: Any) -> Any:
        return np.array(list(values), dtype=object)

    holds = stacked("holds", len(claims))
    held, tested = (holds == 1).sum(axis=0), np.isfinite(holds).sum(axis=0)
    low, high = np.transpose(list(map(_interval, held.tolist(), tested.tolist())))
    per_seed = ("critical_coupling_mw", "coupling_mw", "unlocked_count", "deviation_hz")
    variables: dict[str, Any] = {
        **{name: ("seed", stacked(name)) for name in (*per_seed, "first_exponent")},
        "verdict": ("seed", words(trial.verdict for trial in trials)),
        **{
            name: (("seed", "strategy"), stacked(name, len(strategies)))
            for name in ("stabilized_at", "synchronized_at")
        },
        **_outcome_variables(trials, len(strategies)),
        "holds": (("seed", "claim"), holds),
        "statement": ("claim", words(statement for statement, _ in claims.values())),
        "rule": ("claim", words(rule for _, rule in claims.values())),
        "held": ("claim", held),
        "tested": ("claim", tested),
        "share_low": ("claim", low),
        "share_high": ("claim", high),
    }
    coords = {"seed": [t.seed for t in trials], "strategy": words(strategies)}
    coords["controlled_count"] = np.arange(variables["step_outcome"][1].shape[-1])
    part = labelled(variables, coords | {"claim": words(claims)}, _MEANINGS)
    attributes = {name: value for name, value in settings.items() if name != "strategies"}
    attributes |= {"nodes": ",".join(settings["nodes"])}
    attributes |= {"solitary_only": int(settings["solitary_only"])}
    return result_dataset("seeds", system, solver, [solver.engine], [part], **attributes)


def tallies(result: xr.Dataset) -> list[tuple[str, str, str, str]]:
    """For each claim, in words: its statement, how often it holds, the interval and the rule."""
    names = ("statement", "held", "tested", "share_low", "share_high", "rule")
    return [
        (str(statement), f"{held} of {tested}", f"{low:.0%} to {high:.0%}", str(rule))
        if tested
        else (str(statement), "untested", "–", str(rule))
        for statement, held, tested, low, high, rule in zip(
            *(result[name].values for name in names), strict=True
        )
    ]


def _claims(result: xr.Dataset) -> Table:
    names = ("statement", "held", "tested", "share_low", "share_high", "rule")
    return flatten(result, ("claim",), names)


def _seed_runs(result: xr.Dataset) -> Table:
    names: tuple[str, ...] = ("critical_coupling_mw", "coupling_mw", "unlocked_count")
    names += ("deviation_hz", "first_exponent", "verdict", "stabilized_at", "synchronized_at")
    return flatten(result, ("seed", "strategy"), (*names, "run_outcome"))


TABLES = {
    "claims": _claims,
    "runs": _seed_runs,
    "verdicts": lambda result: flatten(result, ("seed", "claim"), ("holds",)),
}
SHORTEST = {"seed": 1, "strategy": 1, "claim": 1}
CONTENTS = variable_list(
    _MEANINGS,
    {
        "claim": "claim statement rule held tested share_low share_high",
        "seed, claim": "holds",
        "seed": "seed critical_coupling_mw coupling_mw unlocked_count deviation_hz first_exponent "
        "verdict",
        "strategy": "strategy",
        "seed, strategy": "synchronized_at stabilized_at run_outcome",
        "controlled_count": "controlled_count",
        "seed, strategy, controlled_count": "step_outcome",
    },
)
