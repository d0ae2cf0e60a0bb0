"""Claims about the Lyapunov spectra along a run of strategy (i)."""

import numpy as np

from swinglab.studies.criterion import Finding, criterion
from swinglab.studies.seeds.state_claims import Runs
from swinglab.support.arrays import Floats, Mask

# An exponent lies on the plateau if it is within this share of −α/2.
PLATEAU_WIDTH = 0.02
NO_PLATEAU = Finding(None, "no step is synchronous, or α differs between nodes")


def zero_counts(runs: Runs) -> list[int]:
    """The number of zero exponents at each N_c."""
    steps = runs[0].steps
    return [int(s.spectrum.zeros(s.protocol.resolution).sum()) for s in steps if s.spectrum]


def _regular_counts(runs: Runs) -> list[int]:
    first = runs[0].stabilized_at
    return [] if first is None else zero_counts(runs)[first:]


@criterion(
    "zeros_fall",
    "Zero exponents fall one by one",
    "from the first regular step on, their count never rises, and most steps lower it by one",
)
def zeros_fall(runs: Runs) -> Finding:
    drops = -np.diff(_regular_counts(runs))
    if not len(drops):
        return Finding(None, "fewer than two steps are regular")
    ours = f"{', '.join(map(str, _regular_counts(runs)))} from N_c = {runs[0].stabilized_at}"
    return Finding(bool(drops.min() >= 0 and np.mean(drops == 1) > 1 / 2), ours)


def _at_rest(runs: Runs) -> tuple[Floats, Mask, float] | None:
    """The synchronous step's exponents from λ₂ on, which of them are on the plateau, and −α/2."""
    last, damping = runs[0].steps[-1], runs[0].operating.system.damping
    if not (last.profile.synchronized and last.spectrum) or np.ptp(damping):
        return None
    exponents, level = last.spectrum.exponents[1:], -float(damping[0]) / 2
    return exponents, np.abs(exponents / level - 1) < PLATEAU_WIDTH, level


@criterion(
    "plateau",
    "The synchronous spectrum has a plateau at −α/2",
    f"most exponents after λ₁ lie within {PLATEAU_WIDTH:.0%} of it",
)
def plateau(runs: Runs) -> Finding:
    if (found := _at_rest(runs)) is None:
        return NO_PLATEAU
    _, on, level = found
    return Finding(bool(on.mean() > 1 / 2), f"{on.sum()} of {len(on)} at {level:.3f}/s")


@criterion(
    "plateau_from_second",
    "The plateau starts at λ₂",
    f"λ₂ lies within {PLATEAU_WIDTH:.0%} of −α/2; an overdamped mode lies above it",
)
def plateau_from_second(runs: Runs) -> Finding:
    if (found := _at_rest(runs)) is None:
        return NO_PLATEAU
    exponents, on, level = found
    return Finding(bool(on[0]), f"λ₂ = {exponents[0]:.3f}/s against {level:.3f}/s")
