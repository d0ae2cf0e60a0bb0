"""Single-node basin stability (Menck et al. 2014) and survivability, by random kicks."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from swinglab.analysis.transient.certificate import Certificate
from swinglab.analysis.transient.disturbances import Kick
from swinglab.analysis.transient.observers import PeakFrequency
from swinglab.analysis.transient.settling import check_times, final_profile
from swinglab.engines.solver import Solver
from swinglab.models.feedback import Feedback
from swinglab.models.state import State
from swinglab.models.system import System
from swinglab.support.arrays import Floats, Indices, Mask
from swinglab.support.defaults import MOST_SAMPLES
from swinglab.support.errors import (
    IntegrationError,
    require_count,
    require_positive,
    require_time,
)
from swinglab.support.progress import notice
from swinglab.support.seeds import random_stream

# A node's kicks are counted in batches, of which a job takes several: up to the second number of
# kicks, and up to the third of kicks × nodes, which is a fraction of a second.
KICKS_PER_BATCH, MOST_KICKS_PER_JOB, JOB_SIZE = 100, 1000, 200_000
# So that a small study still has work for several cores.
FEWEST_JOBS = 8
# The normal quantile of a two-sided 95 % interval.
QUANTILE = 1.959964


@dataclass(frozen=True)
class BasinSettings:
    """Kicks per node, their largest frequency and the fatal |ω| in rad/s, and two times in s.

    The grid has `settle` from the kick to fall into step, and is then judged over `average`.
    """

    samples: int
    max_frequency: float
    frequency_limit: float
    settle: float
    average: float

    def __post_init__(self) -> None:
        require_count("number of samples", self.samples, most=MOST_SAMPLES)
        require_positive("largest kick frequency", self.max_frequency)
        require_positive("frequency limit", self.frequency_limit)
        require_time("settling time", self.settle)
        require_time("averaging time", self.average)


def natural_kick(system: System, coupling: float) -> float:
    """A frequency in rad/s that reaches every solitary state, and tears a line of mean weight."""
    tearing = 2 * np.sqrt(np.median(system.response) * coupling * system.grid.weights.mean())
    free = np.abs(np.nan_to_num(system.free_frequency, posinf=0, neginf=0)).max()
    kick = float(f"{max(free, tearing):.2g}")
    if tearing > free:
        notice(
            f"The kicks reach {kick:g} rad/s, which is what tears a line at this coupling and "
            "grows with √K. To compare couplings, fix it with --max-frequency."
        )
    return kick


def draw_kicks(
    system: System, node: int, settings: BasinSettings, first: int = 0, most: float = math.inf
) -> Floats:
    """Rows of phase and frequency. Asking for more samples keeps the earlier ones."""
    random, count = random_stream(system.seed, "basin", node), min(settings.samples - first, most)
    assert isinstance(random.bit_generator, np.random.PCG64)
    random.bit_generator.advance(2 * first)
    return random.uniform(-1, 1, (int(count), 2)) * (np.pi, settings.max_frequency)


@dataclass(frozen=True, eq=False)
class Kicking:
    """All the kicks of one grid, in batches that are numbered by node, control and first kick.

    With a `feedback`, each kick is repeated under it.
    """

    system: System
    coupling: float
    rest: State
    nodes: tuple[int, ...]
    settings: BasinSettings
    feedback: Feedback | None
    solver: Solver

    @property
    def _shape(self) -> tuple[int, int, int]:
        batches = math.ceil(self.settings.samples / KICKS_PER_BATCH)
        return len(self.nodes), 2 if self.feedback else 1, batches

    def jobs(self) -> list[range]:
        """The batches that are run together."""
        total, length = math.prod(self._shape), 1
        if self.solver.engine == "batch" and not self.feedback:
            kicks = min(MOST_KICKS_PER_JOB, JOB_SIZE // self.system.grid.size)
            batches = kicks // min(self.settings.samples, KICKS_PER_BATCH)
            length = max(min(batches, total // FEWEST_JOBS), 1)
        return [range(first, min(first + length, total)) for first in range(0, total, length)]

    def count(self, batches: range, known: Mapping[int, Mask] | None = None) -> Indices:
        """For each batch, how many kicks end in step and how many are survived.

        `known` holds the outcomes of those that need not run.
        """
        outcomes, together = dict(known or {}), {}
        for batch in (batch for batch in batches if batch not in outcomes):
            place, controlled, part = map(int, np.unravel_index(batch, self._shape))
            node, first = self.nodes[place], part * KICKS_PER_BATCH
            kicks = draw_kicks(self.system, node, self.settings, first, KICKS_PER_BATCH)
            if controlled or self.solver.engine != "batch":
                outcomes[batch] = self._singly(node, kicks, self.feedback if controlled else None)
            else:
                together[batch] = np.full(len(kicks), node), kicks
        if together:
            nodes, kicks = map(np.concatenate, zip(*together.values(), strict=True))
            ends = np.cumsum([len(own) for own, _ in together.values()])
            found = np.split(self.in_lanes(nodes, kicks), ends[:-1])
            outcomes.update(zip(together, found, strict=True))
        return np.array([outcomes[batch].sum(axis=0) for batch in batches])

    def _singly(self, node: int, kicks: Floats, feedback: Feedback | None = None) -> Mask:
        start = self.system, self.coupling, self.rest
        return try_kicks(*start, node, kicks, self.settings, feedback, self.solver)

    def in_lanes(self, nodes: Indices, kicks: Floats) -> Mask:
        """As `try_kicks` without control, for a node of its own with each kick."""
        from swinglab.engines.batch.ensemble.kicks import follow_kicks

        start, settings = (self.system, self.coupling), self.settings
        trap, waits = Certificate(*start, self.rest).trap(), (settings.settle, settings.average)
        outcomes, is_decided = follow_kicks(
            *start, trap, nodes, kicks, waits, settings.frequency_limit, self.solver.tolerance
        )
        for kick in np.flatnonzero(~is_decided):
            outcomes[kick] = self._singly(nodes[kick], kicks[[kick]])[0]
        return outcomes

    def shares(self, counts: Mapping[range, Indices]) -> Floats:
        """Shaped (control, measure, node of the grid); NaN where batches are missing."""
        batches = np.full((math.prod(self._shape), 2), np.nan)
        for job, found in counts.items():
            batches[job] = found
        sums = batches.reshape(*self._shape, 2).sum(axis=2)
        shares = np.full((self._shape[1], 2, self.system.grid.size), np.nan)
        shares[..., self.nodes] = sums.transpose(1, 2, 0) / self.settings.samples
        return shares


def try_kicks(
    system: System,
    coupling: float,
    rest: State,
    node: int,
    kicks: Floats,
    settings: BasinSettings,
    feedback: Feedback | None,
    solver: Solver,
) -> Mask:
    """For each kick, whether the grid ends in step and whether every |ω_i| stays in the limit.

    `feedback` is moved to the kicked node, and looks back on the grid at rest.
    """
    certificate, limit = Certificate(system, coupling, rest), settings.frequency_limit
    control = feedback and replace(feedback, nodes=np.array([node]), past=rest)
    outcomes = np.zeros((len(kicks), 2), dtype=bool)
    for outcome, (phase, frequency) in zip(outcomes, kicks, strict=True):
        _, state = Kick(system.grid.ids[node], frequency, phase).strike(system, rest)
        run, observer = solver.start(system, coupling, state, control), PeakFrequency(state, limit)
        try:
            for time in check_times(run, control.off if control else 0):
                observer.follow(run, time)
        except IntegrationError:
            continue  # the control drove the node away
        profile = final_profile(
            run, certificate, observer, settings.settle - run.time, settings.average
        )
        outcome[:] = profile.synchronized, observer.peak <= limit
    return outcomes


def wilson_interval(share: Floats, samples: int) -> Floats:
    """The 95 % score interval, along a new last axis. It stays honest at shares of 0 and 1."""
    shift = QUANTILE**2 / samples
    half = np.sqrt(shift * share * (1 - share) + shift**2 / 4)
    low, high = ((share + shift / 2 + side * half) / (1 + shift) for side in (-1, 1))
    return np.stack([np.clip(low, 0, share), np.clip(high, share, 1)], axis=-1)
