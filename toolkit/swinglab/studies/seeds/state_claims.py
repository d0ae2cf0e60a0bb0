"""Claims about the uncontrolled operating state, judged from the runs that start there."""

from collections.abc import Sequence

import numpy as np

from swinglab.analysis.profile import Profile
from swinglab.analysis.spectrum import Spectrum
from swinglab.analysis.synchronous import critical_coupling
from swinglab.cure.session import ControlSession
from swinglab.grids.topology import dead_ends, dead_trees, neighbourhood_degrees
from swinglab.studies.criterion import Finding, criterion

Runs = Sequence[ControlSession]

# The paper's mark of extreme power, in standard deviations.
EXTREME = 4.0
# A mean frequency this small, in rad/s, looks like zero in the paper's profiles.
AT_ZERO = 0.1
NO_SOLITARY = Finding(None, "no node is solitary")


def uncontrolled(runs: Runs) -> tuple[Profile, Spectrum]:
    first = runs[0].steps[0]
    assert first.spectrum is not None
    return first.profile, first.spectrum


def lack_of_chaos(runs: Runs) -> Finding | None:
    """Why a claim about the cure of chaos cannot be tested here, if it cannot."""
    verdict = uncontrolled(runs)[1].verdict
    return None if verdict == "chaotic" else Finding(None, f"the operating state is {verdict}")


def unlocked_share(profile: Profile, spectrum: Spectrum) -> float:
    """The unlocked nodes' part of Σξ²."""
    squares = spectrum.vector**2
    return float(squares[profile.unlocked].sum() / squares.sum())


@criterion(
    "coexistence",
    "A state with unlocked nodes coexists with the synchronous one",
    "the upsweep has unlocked nodes above K_c",
)
def coexistence(runs: Runs) -> Finding:
    operating, count = runs[0].operating, uncontrolled(runs)[0].unlocked_count
    ratio = operating.coupling / critical_coupling(operating.system).coupling_mw
    return Finding(count > 0 if ratio > 1 else None, f"{count} unlocked at {ratio:.2f} K_c")


@criterion(
    "chaos",
    "The operating state is chaotic",
    "the verdict on λ₁ is chaotic; without a given coupling, such a state is preferred",
)
def chaos(runs: Runs) -> Finding:
    spectrum = uncontrolled(runs)[1]
    ours = f"{spectrum.verdict}, λ₁ = {spectrum.exponents[0]:z.4f} ± {spectrum.errors[0]:.4f}/s"
    return Finding({"chaotic": True, "regular": False}.get(spectrum.verdict), ours)


@criterion(
    "vector",
    "ξ sits on the solitary nodes",
    "in a chaotic state, the unlocked nodes hold over half of Σξ²",
)
def vector(runs: Runs) -> Finding:
    profile, spectrum = uncontrolled(runs)
    share = unlocked_share(profile, spectrum)
    ours = f"{profile.unlocked_count} unlocked nodes hold {share:.0%}"
    return lack_of_chaos(runs) or Finding(share > 1 / 2, ours)


@criterion(
    "largest_component",
    "The largest ξ belongs to a solitary node",
    "in a chaotic state, the node of largest ξ is unlocked",
)
def largest_component(runs: Runs) -> Finding:
    profile, spectrum = uncontrolled(runs)
    ranked = profile.unlocked[np.argsort(-spectrum.vector)]
    ours = f"the first locked node has rank {ranked.argmin() + 1}"
    return lack_of_chaos(runs) or Finding(bool(ranked[0]), ours)


@criterion(
    "main_at_zero",
    "The main cluster turns at the nominal frequency",
    f"its mean frequency is within {AT_ZERO} rad/s of zero",
)
def main_at_zero(runs: Runs) -> Finding:
    profile = uncontrolled(runs)[0]
    frequency = float(profile.mean_frequency[~profile.unlocked].mean())
    return Finding(abs(frequency) < AT_ZERO, f"{frequency:z.2f} rad/s")


def _in_dead_trees(runs: Runs) -> tuple[float, str]:
    trees, solitary = dead_trees(runs[0].operating.system.grid), uncontrolled(runs)[0].solitary
    inside = trees[solitary]
    ours = f"{inside.sum()} of {len(inside)}, against {trees.mean():.0%} of all nodes"
    return float(inside.mean()) if len(inside) else np.nan, ours


@criterion("all_in_dead_trees", "All solitary nodes lie in dead trees", "every one does")
def all_in_dead_trees(runs: Runs) -> Finding:
    share, ours = _in_dead_trees(runs)
    return NO_SOLITARY if np.isnan(share) else Finding(share == 1, ours)


@criterion("most_in_dead_trees", "Most solitary nodes lie in dead trees", "over half do")
def most_in_dead_trees(runs: Runs) -> Finding:
    share, ours = _in_dead_trees(runs)
    return NO_SOLITARY if np.isnan(share) else Finding(share > 1 / 2, ours)


@criterion("few_in_dead_trees", "Few solitary nodes lie in dead trees", "at most half do")
def few_in_dead_trees(runs: Runs) -> Finding:
    share, ours = _in_dead_trees(runs)
    return NO_SOLITARY if np.isnan(share) else Finding(share <= 1 / 2, ours)


def _most_unstable(runs: Runs) -> int:
    profile, spectrum = uncontrolled(runs)
    return int(np.argmax(np.where(profile.unlocked, spectrum.vector, -1)))


@criterion(
    "unstable_dead_end",
    "The most unstable node is a dead end beside a well-connected node",
    "in a chaotic state, the unlocked node of largest ξ has one line, and D at least the median",
)
def unstable_dead_end(runs: Runs) -> Finding:
    grid, node = runs[0].operating.system.grid, _most_unstable(runs)
    is_end, reach = bool(dead_ends(grid)[node]), neighbourhood_degrees(grid)
    ours = f"{'a' if is_end else 'no'} dead end, D = {reach[node]}, median {np.median(reach):g}"
    return lack_of_chaos(runs) or Finding(is_end and bool(reach[node] >= np.median(reach)), ours)


@criterion(
    "unstable_extreme",
    "The most unstable node has extreme power",
    f"in a chaotic state, the unlocked node of largest ξ has P > {EXTREME:g}σ",
)
def unstable_extreme(runs: Runs) -> Finding:
    power = runs[0].operating.system.power_mw
    size = float(power[_most_unstable(runs)] / power.std())
    return lack_of_chaos(runs) or Finding(size > EXTREME, f"P = {size:.1f}σ")


@criterion(
    "extreme_power",
    "Solitary nodes lie at extreme power",
    f"over half of them have P > {EXTREME:g}σ",
)
def extreme_power(runs: Runs) -> Finding:
    power, solitary = runs[0].operating.system.power_mw, uncontrolled(runs)[0].solitary
    extreme = power > EXTREME * power.std()
    count = int(extreme[solitary].sum())
    ours = f"{count} of {solitary.sum()}, against {extreme.sum()} of all {len(power)} nodes"
    return Finding(bool(count > solitary.sum() / 2), ours) if solitary.any() else NO_SOLITARY


TOPOLOGY = {
    "gaussian": (all_in_dead_trees, most_in_dead_trees, unstable_dead_end),
    "real": (few_in_dead_trees, extreme_power, unstable_extreme),
}
