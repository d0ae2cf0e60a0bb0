"""The run through a disturbance, and the grid that is left after it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from swinglab.analysis.profile import Profile
from swinglab.analysis.synchronous import critical_coupling
from swinglab.analysis.transient.disturbances import Disturbance, PowerStep
from swinglab.engines.run import Run
from swinglab.engines.solver import Solver
from swinglab.grids.topology import islanded
from swinglab.models.state import State
from swinglab.models.system import System


def run_through(
    system: System,
    coupling: float,
    rest: State,
    disturbance: Disturbance,
    solver: Solver,
    follow: Callable[[Run, float], None],
) -> Run:
    """Strike, `follow` until the disturbance clears, and return a new run that starts there."""
    struck, state = disturbance.strike(system, rest)
    run = solver.start(struck, coupling, state)
    if not disturbance.duration:
        return run
    follow(run, disturbance.duration)
    return solver.start(system, coupling, run.state)


@dataclass(frozen=True, eq=False)
class PostFault:
    """The grid once a disturbance has cleared, or with one that lasts.

    Attributes:
        system: with balanced power. After a lasting power step all nodes drift to a common
            frequency, where each gives up power in proportion to α_i / u_i. Seen from a frame
            that turns with them, that is this system.
        frequency_offset: that common frequency, in rad/s.
        critical_coupling_mw: infinite for a grid in pieces.
    """

    system: System
    frequency_offset: float
    critical_coupling_mw: float

    @classmethod
    def of(cls, system: System, disturbance: Disturbance) -> "PostFault":
        """From the system that the last run had."""
        offset = 0.0
        if isinstance(disturbance, PowerStep) and disturbance.duration is None:
            droop = system.damping / system.response
            offset = float(disturbance.power_mw / droop.sum())
            system = replace(system, power_mw=system.power_mw - offset * droop)
        split = islanded(system.grid).any()
        return cls(system, offset, math.inf if split else critical_coupling(system).coupling_mw)

    def outcome(self, coupling: float, profile: Profile) -> str:
        if np.isinf(self.critical_coupling_mw):
            return "islanded"
        if coupling < self.critical_coupling_mw:
            return "no_synchronous_state"
        return "in_step" if profile.synchronized else "out_of_step"
