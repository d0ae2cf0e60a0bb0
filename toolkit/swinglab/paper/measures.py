"""The numbers that the paper quotes, taken from our results."""

import math
from collections.abc import Callable

import numpy as np
import xarray as xr

from swinglab.analysis.synchronous import critical_coupling
from swinglab.cure.operating import BAND
from swinglab.models.system import System
from swinglab.paper.claims.spectra import zero_counts
from swinglab.paper.claims.sweep import synchronous_from
from swinglab.paper.ledger import Measured
from swinglab.studies.criterion import Finding, criterion
from swinglab.studies.seeds.control_claims import run_of
from swinglab.studies.seeds.state_claims import Runs, lack_of_chaos, uncontrolled

ANOTHER_MODEL = "an input, from another model of the grid"


def grid_input(read: Callable[[System], float | None]) -> Callable[[System], Measured]:
    def measure(system: System) -> Measured:
        value = read(system)
        return Measured(
            value, obstacle="the grid has no such data" if value is None else ANOTHER_MODEL
        )

    return measure


def capacity_gw(system: System) -> float | None:
    capacity = system.grid.capacity_mw
    return None if capacity is None else float(capacity.sum()) / 1000


def demand_gw(system: System) -> float | None:
    grid = system.grid
    if grid.demand_mw is None:
        return None
    return float(grid.total_power_mw or grid.demand_mw.sum()) / 1000


def synchronous_coupling(sweep: xr.Dataset) -> Measured:
    return Measured(synchronous_from(sweep), f"K_c = {sweep.attrs['critical_coupling_mw']:.0f} MW")


def coupling(paper: float) -> Callable[[Runs], Measured]:
    def measure(runs: Runs) -> Measured:
        critical = critical_coupling(runs[0].operating.system).coupling_mw
        below = f"at the paper's K no control can work here, as K_c = {critical:.0f} MW"
        return Measured(runs[0].operating.coupling, below if paper < critical else "")

    return measure


def unlocked(runs: Runs) -> Measured:
    return Measured(uncontrolled(runs)[0].unlocked_count, "the nearest suitable state above K_c")


def deviation(runs: Runs) -> Measured:
    profile = uncontrolled(runs)[0]
    printed = profile.deviation_hz / math.sqrt(len(profile.cluster))
    return Measured(
        profile.deviation_hz, f"the formula as printed, with 1/N, gives {printed:.3f} Hz"
    )


def exponent(runs: Runs) -> Measured:
    spectrum = uncontrolled(runs)[1]
    note = f"{spectrum.verdict}, ± {spectrum.errors[0]:.4f}/s"
    return Measured(float(spectrum.exponents[0]), note)


def _unlike(runs: Runs, paper_unlocked: int) -> str:
    """Counts of nodes mean little from a state outside the band that `auto` looks in."""
    count = uncontrolled(runs)[0].unlocked_count
    unlike = abs(count / paper_unlocked - 1) > BAND
    return f"{count} nodes are unlocked here, and {paper_unlocked} in the paper" * unlike


def to_stabilise(strategy: str, paper_unlocked: int) -> Callable[[Runs], Measured]:
    def measure(runs: Runs) -> Measured:
        lack = lack_of_chaos(runs)
        obstacle = lack.ours if lack else _unlike(runs, paper_unlocked)
        return Measured(run_of(runs, strategy).stabilized_at, obstacle=obstacle)

    return measure


def to_synchronise(strategy: str, paper_unlocked: int) -> Callable[[Runs], Measured]:
    def measure(runs: Runs) -> Measured:
        note = f"of {uncontrolled(runs)[0].unlocked_count} unlocked"
        return Measured(run_of(runs, strategy).synchronized_at, note, _unlike(runs, paper_unlocked))

    return measure


def zeros_at(count: int) -> Callable[[Runs], Measured]:
    def measure(runs: Runs) -> Measured:
        if count >= len(counts := zero_counts(runs)):
            return Measured(None, obstacle="the run ends with fewer controlled nodes")
        clusters = runs[0].steps[count].profile.cluster.max() + 1
        return Measured(counts[count], f"{clusters} clusters are left")

    return measure


def zeros_in_step(runs: Runs) -> Measured:
    if runs[0].synchronized_at is None:
        return Measured(None, obstacle="no step is synchronous")
    return Measured(zero_counts(runs)[-1])


def solitary(runs: Runs) -> int:
    return int(uncontrolled(runs)[0].solitary.sum())


@criterion(
    "clusters",
    "The unlocked nodes form clusters",
    "over half of them turn together with another, at a state chosen for having many",
)
def clusters(runs: Runs) -> Finding:
    sizes = np.bincount(uncontrolled(runs)[0].cluster)[1:]
    groups = sizes[sizes > 1]
    ours = f"clusters of {', '.join(map(str, groups))}" if len(groups) else "no cluster"
    holds = bool(groups.sum() > sizes.sum() / 2) if len(sizes) else None
    return Finding(holds, f"{ours}, and {solitary(runs)} solitary")
