"""One setting of gain and delay on trial, and the safest of many."""

import math
from dataclasses import dataclass

import numpy as np

from swinglab.analysis.sampling import stream_samples
from swinglab.analysis.transient.settling import final_profile
from swinglab.analysis.transient.watches import FINE_INTERVAL, LastSlip
from swinglab.analysis.transient.well import Well
from swinglab.cure.operating import OperatingPoint
from swinglab.cure.protocol import Protocol
from swinglab.cure.step import control_effort
from swinglab.engines.solver import Solver
from swinglab.support.arrays import Floats, Indices, Mask
from swinglab.support.checkpoint import storable
from swinglab.support.errors import InputError, IntegrationError, require_count, require_positive

# Some hours' work for one core on a national grid.
MOST_SETTINGS = 100_000


@storable
@dataclass(frozen=True)
class Trial:
    """How a control step went. What does not apply is NaN.

    Attributes:
        outcome: "cured", "locked_late", "out_of_step" or "blown_up". A grid that locks only
            once the control is off has mostly been shaken by it, and fallen into step by luck.
        unlocked_count: after the control is off.
        lock_time: from switching on to the last slip of any line, in s.
    """

    outcome: str
    unlocked_count: float = math.nan
    lock_time: float = math.nan
    peak_power_mw: float = math.nan
    energy_mwh: float = math.nan


def geometric_axis(first: float, last: float, count: int) -> list[float]:
    """Values with equal ratios, rounded so that they can be typed in again."""
    for end in (first, last):
        require_positive("end of the range", end)
    require_count("number of values", count)
    if count > MOST_SETTINGS:
        raise InputError(f"A range of {count:,} values is too long. Give up to {MOST_SETTINGS:,}.")
    return [float(f"{value:.4g}") for value in np.geomspace(first, last, count)]


def try_setting(
    operating: OperatingPoint, well: Well, nodes: Indices, protocol: Protocol, solver: Solver
) -> Trial:
    system, state = operating.system, operating.state
    feedback, slips = protocol.feedback(system, nodes), LastSlip(system, state)
    parts = [(np.zeros(1), state.phase[None, feedback.nodes])]
    try:
        run = solver.start(system, operating.coupling, state, feedback)
        for samples in stream_samples(run, protocol.off, FINE_INTERVAL):
            slips.see(samples)
            parts.append((samples.times, samples.states[:, 0, feedback.nodes]))
        profile = final_profile(run, well, slips, protocol.settle, protocol.average)
    except IntegrationError:
        return Trial("blown_up")
    effort = control_effort(run, feedback, *map(np.concatenate, zip(*parts, strict=True)))
    if profile.synchronized:
        outcome = "cured" if slips.time < feedback.off else "locked_late"
        return Trial(outcome, 0, max(slips.time - feedback.on, 0), *effort)
    return Trial("out_of_step", profile.unlocked_count, math.nan, *effort)


def margins(works: Mask) -> Floats:
    """Each cell's distance, in cells, from the nearest that does not work or is off the map."""
    from scipy.ndimage import distance_transform_edt

    # A scan along one line has no second direction to be safe in.
    border = [(1, 1) if length > 1 or works.size == 1 else (0, 0) for length in works.shape]
    distance = distance_transform_edt(np.pad(works, border))
    return distance[np.pad(np.ones_like(works), border)].reshape(works.shape)


def safest(works: Mask, cost: Floats) -> tuple[int, int] | None:
    """The cell deepest inside the region that works; the cheapest of those that tie."""
    if not works.any():
        return None
    depth = margins(works)
    row, column = np.unravel_index(
        np.where(depth == depth.max(), cost, np.inf).argmin(), cost.shape
    )
    return int(row), int(column)
