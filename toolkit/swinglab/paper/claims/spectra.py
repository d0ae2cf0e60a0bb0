"""Claims about the Lyapunov spectra along a run of strategy (i)."""

import numpy as np

from swinglab.studies.criterion import Finding, criterion
from swinglab.studies.seeds.state_claims import Runs

# An exponent lies on the plateau if it is within this share of −α/2.
PLATEAU_WIDTH = 0.02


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


@criterion(
    "plateau",
    "The synchronous spectrum has a plateau at −α/2",
    f"all exponents from λ₂ on lie within {PLATEAU_WIDTH:.0%} of it; an overdamped mode would not",
)
def plateau(runs: Runs) -> Finding:
    last, damping = runs[0].steps[-1], runs[0].operating.system.damping
    if not (last.profile.synchronized and last.spectrum) or np.ptp(damping):
        return Finding(None, "no step is synchronous, or α differs between nodes")
    level = -float(damping[0]) / 2
    on = np.abs(last.spectrum.exponents[1:] / level - 1) < PLATEAU_WIDTH
    return Finding(bool(on.all()), f"{on.sum()} of {len(on)} at {level:.3f}/s")
