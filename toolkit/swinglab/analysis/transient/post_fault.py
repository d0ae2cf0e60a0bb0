"""The grid that is left after a disturbance."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from swinglab.analysis.profile import Profile
from swinglab.analysis.synchronous import critical_coupling, synchronous_state
from swinglab.analysis.transient.disturbances import Disturbance, PowerStep
from swinglab.equations.document import FREQUENCY
from swinglab.grids.machines.events import loads_cut_off
from swinglab.grids.topology import islanded
from swinglab.models.lines import dynamics_in, has_losses
from swinglab.models.rates import Rates
from swinglab.models.state import State, random_state
from swinglab.models.system import System, own_power
from swinglab.support.errors import ImpossibleError


@dataclass(frozen=True, eq=False)
class PostFault:
    """The grid once a disturbance has cleared, or with one that lasts.

    Attributes:
        system: after a lasting power step all nodes drift to a common frequency. In the built-in
            models without losses each then gives up power in proportion to α_i / u_i, and this
            is the balanced system that a frame turning with them sees. Otherwise it is the
            unbalanced one.
        frame: how fast that frame turns, in rad/s; 0 for the nominal one.
        critical_coupling_mw: infinite for a grid in pieces, or without a stable state.
        cut_off_mw: the load outside the main island.
        island_power_mw: the net power there.
    """

    system: System
    frame: float
    critical_coupling_mw: float
    cut_off_mw: float
    island_power_mw: float

    @classmethod
    def of(cls, system: System, coupling: float, disturbance: Disturbance) -> "PostFault":
        """From the system that the last run had."""
        frame, critical, outside = 0.0, math.inf, own_power(system)[islanded(system.grid)]
        if system.grid.machines:
            outside = np.append(outside, -loads_cut_off(system.grid))
        if isinstance(disturbance, PowerStep) and disturbance.duration is None:
            droop = system.damping / system.response
            offset = float(disturbance.power_mw / droop.sum()) if droop.any() else math.nan
            turning = replace(system, power_mw=system.power_mw - offset * droop)
            is_plain = droop.any() and not (system.drifts or has_losses(system))
            if is_plain and _is_seen_from_frame(turning, system, coupling, offset):
                system, frame = turning, offset
            else:
                system = replace(system, drifts=True)
        with suppress(ImpossibleError):
            critical = critical_coupling(system).coupling_mw
        load = float(np.abs(outside[outside < 0]).sum())
        return cls(system, frame, critical, load, float(outside.sum()))

    def frequency_offset(self, coupling: float) -> float:
        """The common frequency that imbalance and losses give, in rad/s; NaN if there is none."""
        if not (self.system.drifts or has_losses(self.system)):
            return self.frame
        try:
            return float(synchronous_state(self.system, coupling).frequency[0])
        except ImpossibleError:
            return math.nan

    def in_its_frame(self, state: State) -> State:
        """A state of the last run, as one of this system."""
        return replace(state, frequency=state.frequency - self.frame)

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
    return dynamics_in(system).is_galilean and np.allclose(seen, expected, 1e-9, 1e-9)
