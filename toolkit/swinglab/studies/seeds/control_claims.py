"""Claims about the strategies, judged from their runs at one operating point."""

import math
from collections.abc import Iterable

import numpy as np

from swinglab.cure.session import ControlSession
from swinglab.cure.step import Step
from swinglab.studies.criterion import Criterion, Finding, count_or_never, criterion
from swinglab.studies.seeds import state_claims
from swinglab.studies.seeds.state_claims import Runs, lack_of_chaos, uncontrolled

RANKINGS = ("lyapunov", "frequency")
# At its German operating points the paper stabilises with up to 11 % of the unlocked nodes under
# strategy (i), and synchronises with 68 to 89 %.
FEW, NEARLY_ALL = 1 / 4, 2 / 3
# Traced nodes count as held in step if their mean frequencies over the control's last delay are
# this close, in rad/s. A solitary node is ten times further off.
IN_STEP = 0.5
NOTHING_TO_CURE = Finding(None, "no node is unlocked")


def run_of(runs: Runs, strategy: str) -> ControlSession:
    return next(run for run in runs if run.strategy == strategy)


def _unlocked(runs: Runs) -> int:
    return uncontrolled(runs)[0].unlocked_count


def _out_of_unlocked(count: int | None, runs: Runs) -> str:
    return "never" if count is None else f"{count} of {_unlocked(runs)}"


def _if_broken(runs: Runs, holds: bool, ours: str) -> Finding:
    return Finding(holds, ours) if _unlocked(runs) else NOTHING_TO_CURE


@criterion(
    "rankings_cure",
    "Strategies (i) and (ii) both synchronise the grid",
    "both reach a step with no unlocked node",
    *RANKINGS,
)
def rankings_cure(runs: Runs) -> Finding:
    counts = [run_of(runs, name).synchronized_at for name in RANKINGS]
    return _if_broken(
        runs, None not in counts, "(i) {}, (ii) {}".format(*map(count_or_never, counts))
    )


@criterion(
    "few_stabilise",
    "Few nodes stabilise",
    "from a chaotic state, (i) is regular with at most a quarter of the unlocked nodes",
    "lyapunov",
)
def few_stabilise(runs: Runs) -> Finding:
    count = run_of(runs, "lyapunov").stabilized_at
    holds = count is not None and count <= FEW * _unlocked(runs)
    return lack_of_chaos(runs) or Finding(holds, _out_of_unlocked(count, runs))


@criterion(
    "nearly_all",
    "Synchrony takes nearly all solitary nodes",
    "(i) synchronises, with at least two thirds as many nodes as are unlocked",
    "lyapunov",
)
def nearly_all(runs: Runs) -> Finding:
    count = run_of(runs, "lyapunov").synchronized_at
    holds = count is not None and count >= NEARLY_ALL * _unlocked(runs)
    return _if_broken(runs, holds, _out_of_unlocked(count, runs))


@criterion(
    "few_synchronise",
    "A small part of the unlocked nodes is enough to synchronise",
    "both rankings need at most a quarter as many nodes as are unlocked",
    *RANKINGS,
)
def few_synchronise(runs: Runs) -> Finding:
    counts = [run_of(runs, name).synchronized_at for name in RANKINGS]
    holds = all(count is not None and count <= FEW * _unlocked(runs) for count in counts)
    ours = "(i) {}, (ii) {}".format(*(_out_of_unlocked(count, runs) for count in counts))
    return _if_broken(runs, holds, ours)


def _costs(runs: Runs) -> tuple[list[float], list[float], str]:
    """The nodes that each ranking needs to stabilise and to synchronise.

    They compare the rankings only from a chaotic state, since elsewhere ξ is one of many.
    """
    pairs = [(r.stabilized_at, r.synchronized_at) for r in (run_of(runs, n) for n in RANKINGS)]
    first, second = ([math.inf if n is None else n for n in pair] for pair in pairs)
    words = (count_or_never(count) for pair in pairs for count in pair)
    return (
        first,
        second,
        "to stabilise and synchronise, (i) {} and {}, (ii) {} and {}".format(*words),
    )


@criterion(
    "first_beats_second",
    "Strategy (i) beats (ii)",
    "from a chaotic state, (i) needs fewer to stabilise or to synchronise, and more for neither",
    *RANKINGS,
)
def first_beats_second(runs: Runs) -> Finding:
    first, second, ours = _costs(runs)
    holds = first != second and bool(np.less_equal(first, second).all())
    return lack_of_chaos(runs) or Finding(holds, ours)


@criterion(
    "first_no_worse",
    "Strategy (i) is no worse than (ii)",
    "from a chaotic state, (i) needs no more nodes to stabilise, and no more to synchronise",
    *RANKINGS,
)
def first_no_worse(runs: Runs) -> Finding:
    first, second, ours = _costs(runs)
    return lack_of_chaos(runs) or Finding(bool(np.less_equal(first, second).all()), ours)


def _random_successes(runs: Runs, outcome: str) -> tuple[bool, str]:
    reached = [getattr(run, outcome) is not None for run in runs if run.strategy == "random"]
    return not any(reached), f"{sum(reached)} of {len(reached)} draws do"


@criterion(
    "random_no_synchrony",
    "Random nodes do not synchronise",
    "no draw does, with up to as many nodes as are unlocked",
    "random",
)
def random_no_synchrony(runs: Runs) -> Finding:
    return _if_broken(runs, *_random_successes(runs, "synchronized_at"))


@criterion(
    "random_no_stability",
    "Random nodes do not stabilise",
    "from a chaotic state, no draw reaches a regular step",
    "random",
)
def random_no_stability(runs: Runs) -> Finding:
    return lack_of_chaos(runs) or Finding(*_random_successes(runs, "stabilized_at"))


def _held_in_step(step: Step) -> bool:
    times, off = step.traces.times, step.protocol.off
    window = step.traces.frequency[(times > off - step.protocol.delay) & (times <= off)]
    return bool(step.controlled and len(window) and np.ptp(window.mean(axis=0)) < IN_STEP)


@criterion(
    "outlasts",
    "Synchrony outlasts the control",
    "every step that is synchronous when the control goes off is still so after settling",
)
def outlasts(runs: Runs) -> Finding:
    lasted = [s.profile.synchronized for run in runs for s in run.steps if _held_in_step(s)]
    if not lasted:
        return Finding(None, "no step is synchronous when the control goes off")
    return Finding(all(lasted), f"{sum(lasted)} of {len(lasted)} such steps")


def criteria_for(power: str, strategies: Iterable[str]) -> list[Criterion]:
    """The claims that runs of these strategies can test."""
    everything = (
        state_claims.coexistence,
        state_claims.chaos,
        state_claims.vector,
        rankings_cure,
        few_stabilise,
        nearly_all,
        first_beats_second,
        first_no_worse,
        random_no_synchrony,
        random_no_stability,
        outlasts,
    )
    followed = set(strategies)
    return [c for c in (*everything, *state_claims.TOPOLOGY[power]) if followed.issuperset(c.needs)]
