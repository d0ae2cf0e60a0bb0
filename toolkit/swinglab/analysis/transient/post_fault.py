"""The run through a disturbance, and the grid that is left after it."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from swinglab.analysis.profile import Profile
from swinglab.analysis.synchronous import critical_coupling, synchronous_state
from swinglab.analysis.transient.disturbances import Disturbance, PowerStep
from swinglab.engines.run import Run
from swinglab.engines.solver import Solver
from swinglab.equations.document import FREQUENCY
from swinglab.equations.texts import dynamics
from swinglab.grids.topology import islanded
from swinglab.models.rates import Rates
from swinglab.models.state import State, random_state
from swinglab.models.system import System
from swinglab.support.errors import ImpossibleError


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
        system: after a lasting power step all nodes drift to a common frequency. In the built-in
            models each then gives up power in proportion to α_i / u_i, and this is the balanced
            system that a frame turning with them sees. Other models keep the unbalanced one.
        frequency_offset: that common frequency, in rad/s; NaN if there is none.
        critical_coupling_mw: infinite for a grid in pieces, or without a stable state.
    """

    system: System
    frequency_offset: float
    critical_coupling_mw: float

    @classmethod
    def of(cls, system: System, coupling: float, disturbance: Disturbance) -> "PostFault":
        """From the system that the last run had."""
        offset, critical = 0.0, math.inf
        if isinstance(disturbance, PowerStep) and disturbance.duration is None:
            droop = system.damping / system.response
            offset = float(disturbance.power_mw / droop.sum())
            turning = replace(system, power_mw=system.power_mw - offset * droop)
            if _is_seen_from_frame(turning, system, coupling, offset):
                system = turning
            else:
                system, offset = replace(system, drifts=True), math.nan
                with suppress(ImpossibleError):
                    offset = float(synchronous_state(system, coupling).frequency[0])
        with suppress(ImpossibleError):
            critical = critical_coupling(system).coupling_mw
        return cls(system, offset, critical)

    def in_its_frame(self, state: State) -> State:
        """A state of the last run, as one of this system."""
        shift = 0.0 if self.system.drifts else self.frequency_offset
        return replace(state, frequency=state.frequency - shift)

    def outcome(self, coupling: float, profile: Profile) -> str:
        if islanded(self.system.grid).any():
            return "islanded"
        # A run that ends locked outweighs a search that has found no state at all.
        is_unknown = math.isinf(self.critical_coupling_mw) and profile.synchronized
        if coupling < self.critical_coupling_mw and not is_unknown:
            return "no_synchronous_state"
        return "in_step" if profile.synchronized else "out_of_step"


def _is_seen_from_frame(turning: System, system: System, coupling: float, offset: float) -> bool:
    """Whether `turning` has the rates of `system` with all frequencies `offset` lower."""
    values = random_state(system).values
    expected = Rates(system, coupling, values).rates[FREQUENCY:]
    values[FREQUENCY] -= offset
    seen = Rates(turning, coupling, values).rates[FREQUENCY:]
    return dynamics(system.equations).is_galilean and np.allclose(seen, expected, 1e-9, 1e-9)
