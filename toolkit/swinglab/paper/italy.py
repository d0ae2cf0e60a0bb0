"""The search for an Italian state like the paper's, which few draws of the power have."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from swinglab.analysis.lyapunov import measure_spectrum
from swinglab.analysis.profile import Profile
from swinglab.analysis.sweep import SweepPoint
from swinglab.analysis.synchronous import critical_coupling
from swinglab.cure import operating
from swinglab.engines.solver import Solver
from swinglab.grids.grid import Grid
from swinglab.models.system import System
from swinglab.paper.quoted import ITALIAN, ITALIAN_CLUSTERS, ITALIAN_SOLITARY
from swinglab.paper.upsweeps import over_seeds, system_of
from swinglab.scenarios.scenario import Scenario
from swinglab.support.checkpoint import Checkpoint, storable

SEEDS = 20
# The sweep's steps in multiples of K_c, and the share of K to which they lengthen.
FINE_STEPS = {"step_kc": 0.02, "growth": 0.02}
FEWEST, MOST = (round(ITALIAN.unlocked * (1 + sign * operating.BAND)) for sign in (-1, 1))


@storable
@dataclass(frozen=True)
class ItalianState:
    """Where the chosen state lies, and how many seeds and states it was chosen from."""

    seed: int
    coupling: float
    seeds: tuple[int, int]
    candidate_seeds: int
    candidates: int
    chaotic: bool

    def describe(self) -> str:
        first, last = self.seeds
        choice = "the nearest chaotic one" if self.chaotic else "the nearest, none being chaotic"
        return (
            f"The Italian state was chosen to be like the paper's. The upsweeps of seeds {first} "
            f"to {last}, in steps of {FINE_STEPS['step_kc']:g} K_c, have {self.candidates} states "
            f"above K_c with {FEWEST} to {MOST} unlocked nodes, from {self.candidate_seeds} seeds. "
            f"By the sizes of its clusters and its number of solitary nodes, {choice} is that of "
            f"seed {self.seed} at {self.coupling:.0f} MW. The control played no part in the choice."
        )


def pattern(profile: Profile) -> tuple[list[int], int]:
    """The sizes of the clusters beside the main one, largest first, and the solitary nodes."""
    sizes = np.bincount(profile.cluster)[1:]
    return sizes[sizes > 1].tolist(), int((sizes == 1).sum())


def distance(profile: Profile) -> int:
    """By how many nodes in all the clusters and the solitary ones differ from the paper's."""
    clusters, solitary = pattern(profile)
    pairs = zip_longest(clusters, ITALIAN_CLUSTERS, fillvalue=0)
    return sum(abs(ours - theirs) for ours, theirs in pairs) + abs(solitary - ITALIAN_SOLITARY)


def _candidates(system: System, upsweep: Iterator[SweepPoint]) -> list[SweepPoint]:
    lowest, found = operating.CRITICAL_MARGIN * critical_coupling(system).coupling_mw, []
    for point in upsweep:
        if point.coupling < lowest:
            continue
        if point.profile.unlocked_count < FEWEST:
            break
        if point.profile.unlocked_count <= MOST:
            found.append(point)
    return found


def find_state(
    sweep: Scenario, grid: Grid, solver: Solver, checkpoint: Checkpoint
) -> ItalianState | None:
    """The chaotic candidate nearest the paper's state, else the nearest; None without any.

    Ties go to the lower seed, and then to the weaker coupling.
    """
    first = sweep.table("system")["seed"]
    seeds = range(first, first + SEEDS)
    by_seed = over_seeds(_candidates, sweep, grid, seeds, solver, checkpoint)
    ranked = [(seed, point) for seed, own in zip(seeds, by_seed, strict=True) for point in own]
    if not ranked:
        return None
    ranked.sort(key=lambda candidate: distance(candidate[1].profile))

    def is_chaotic(seed: int, point: SweepPoint) -> bool:
        start = (system_of(sweep, grid, seed), point.coupling, point.state)
        key = f"chaos.{seed}.{point.coupling:g}"
        spectrum = checkpoint.remember(key, measure_spectrum, *start, operating.CHAOS_TEST, solver)
        return spectrum.verdict == "chaotic"

    chaotic = next((candidate for candidate in ranked if is_chaotic(*candidate)), None)
    seed, point = chaotic or ranked[0]
    counts = (sum(map(bool, by_seed)), len(ranked))
    return ItalianState(seed, point.coupling, (first, seeds[-1]), *counts, chaotic is not None)
