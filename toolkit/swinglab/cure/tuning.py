"""One setting of gain and delay on trial, and the safest of many."""

import math
from dataclasses import dataclass, replace

import numpy as np

from swinglab.analysis.sampling import fine_interval, stream_samples
from swinglab.analysis.transient.certificate import Certificate
from swinglab.analysis.transient.observers import LastSlip
from swinglab.analysis.transient.settling import final_profile
from swinglab.cure.effort import Effort
from swinglab.cure.operating import OperatingPoint
from swinglab.cure.protocol import Protocol
from swinglab.cure.step import outcome_of
from swinglab.engines.solver import Solver
from swinglab.equations.texts import is_built_in
from swinglab.models.feedback import DEFAULT_CONTROLLER
from swinglab.models.lines import dynamics_in
from swinglab.models.system import System
from swinglab.support.arrays import Floats, Indices, Mask
from swinglab.support.checkpoint import storable
from swinglab.support.errors import (
    ImpossibleError,
    InputError,
    IntegrationError,
    require_count,
    require_positive,
)
from swinglab.support.memo import unedited

# Some hours' work for one core on a national grid.
MOST_SETTINGS = 100_000
# −1 / min(sin x / x). Below this gain, the paper's control cannot destabilise the swing equation.
HARMLESS_GAIN = 4.603


@storable
@dataclass(frozen=True)
class Trial:
    """How a control step went. What does not apply is NaN.

    Attributes:
        outcome: that of a control step, or "blown_up".
        unlocked_count: after the control is off.
        lock_time: from switching on to the last slip of any line, in s.
        linearly_stable: 1 if the synchronous state is stable while this control is on, else 0.
            None where a checkpoint of format version 1 does not say.
    """

    outcome: str
    unlocked_count: float = math.nan
    lock_time: float = math.nan
    peak_power_mw: float = math.nan
    energy_mwh: float = math.nan
    linearly_stable: float | None = None

    def without_credit(self) -> "Trial":
        """The trial of a grid that would have ended in step anyway."""
        return replace(self, outcome="in_step") if self.unlocked_count == 0 else self


def geometric_axis(first: float, last: float, count: int) -> list[float]:
    """Values with equal ratios, rounded so that they can be typed in again."""
    for end in (first, last):
        require_positive("end of the range", end)
    require_count("number of values", count)
    if count > MOST_SETTINGS:
        raise InputError(f"A range of {count:,} values is too long. Give up to {MOST_SETTINGS:,}.")
    return [float(f"{value:.4g}") for value in np.geomspace(first, last, count)]


def try_setting(
    operating: OperatingPoint,
    certificate: Certificate,
    nodes: Indices,
    protocol: Protocol,
    solver: Solver,
) -> Trial:
    with unedited(operating.system):
        trial = _run_setting(operating, certificate, nodes, protocol, solver)
        return replace(trial, linearly_stable=linear_verdict(certificate, nodes, protocol))


def _run_setting(
    operating: OperatingPoint,
    certificate: Certificate,
    nodes: Indices,
    protocol: Protocol,
    solver: Solver,
) -> Trial:
    system, state = operating.system, operating.state
    feedback, slips = protocol.feedback(system, nodes), LastSlip(system, state)
    try:
        run = solver.start(system, operating.coupling, state, feedback)
        effort = Effort(run)
        for samples in stream_samples(run, protocol.off, fine_interval(run)):
            slips.see(samples)
            effort.see(samples)
        profile = final_profile(run, certificate, slips, protocol.settle, protocol.average)
    except IntegrationError:
        return Trial("blown_up")
    lock_time = max(slips.time - feedback.on, 0) if profile.synchronized else math.nan
    outcome = outcome_of(profile, lock_time, protocol)
    return Trial(
        outcome, profile.unlocked_count, lock_time, effort.peak_power_mw, effort.energy_mwh
    )


def linear_verdict(certificate: Certificate, nodes: Indices, protocol: Protocol) -> float:
    """1 if the synchronous state is stable with this control on, 0 if not, NaN if unknown."""
    # Late, as they bring in numba, for which the app's window must not wait.
    from swinglab.analysis.modes.linearise import linearise
    from swinglab.analysis.modes.roots import is_linearly_stable

    system, coupling, rest = certificate.system, certificate.coupling, certificate.rest
    if rest is None:
        return math.nan
    # On a state that turns, the control keeps pushing, which the lines may not be able to bear.
    if not rest.frequency.any() and _is_harmless(system, protocol):
        return 1.0
    try:
        at = linearise(system, coupling, rest.values, protocol.feedback(system, nodes))
        return float(is_linearly_stable(at.linear))
    except ImpossibleError:
        return math.nan


def _is_harmless(system: System, protocol: Protocol) -> bool:
    is_papers = protocol.controller == DEFAULT_CONTROLLER and "latency" not in system.grid.columns
    is_swing = is_built_in(system.equations) and dynamics_in(system).is_swing
    return is_papers and is_swing and protocol.gain is not None and protocol.gain < HARMLESS_GAIN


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
