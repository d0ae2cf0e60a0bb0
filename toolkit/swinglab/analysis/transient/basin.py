"""Single-node basin stability (Menck et al. 2014) and survivability, by random kicks."""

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
from swinglab.support.arrays import Floats, Mask
from swinglab.support.defaults import MOST_SAMPLES
from swinglab.support.errors import (
    IntegrationError,
    require_count,
    require_positive,
    require_time,
)
from swinglab.support.progress import notice
from swinglab.support.seeds import random_stream

# About a second of work on a national grid, and one checkpoint file.
KICKS_PER_JOB = 100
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


def draw_kicks(system: System, node: int, settings: BasinSettings) -> Floats:
    """Rows of phase and frequency. Asking for more samples keeps the earlier ones."""
    draws = random_stream(system.seed, "basin", node).uniform(-1, 1, (settings.samples, 2))
    return draws * (np.pi, settings.max_frequency)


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
    pull = QUANTILE**2 / samples
    half = np.sqrt(pull * share * (1 - share) + pull**2 / 4)
    low, high = ((share + pull / 2 + side * half) / (1 + pull) for side in (-1, 1))
    return np.stack([np.clip(low, 0, share), np.clip(high, share, 1)], axis=-1)
