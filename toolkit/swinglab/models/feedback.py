"""Time-delayed feedback on chosen nodes."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from swinglab.models.state import State
from swinglab.models.system import System
from swinglab.support.arrays import Floats, Indices
from swinglab.support.defaults import LONGEST_DELAY
from swinglab.support.errors import InputError, require_positive, require_time

# No step may be longer than the delay, so a shorter one would make every run crawl.
SHORTEST_DELAY = 1e-3


def check_feedback(gain: float, delay: float, cap_mw: float | None = None) -> None:
    require_positive("gain", gain, or_zero=True)
    require_positive("delay", delay)
    if not SHORTEST_DELAY <= delay <= LONGEST_DELAY:
        raise InputError(
            f"The delay is {delay:g} s. Give at least {SHORTEST_DELAY} s, and no more than the "
            f"limit of {LONGEST_DELAY:g} s."
        )
    if cap_mw is not None:
        require_positive("cap on control power", cap_mw)


@dataclass(frozen=True, eq=False)
class Feedback:
    """Adds −(g α_i / τ) [θ_i(t) − θ_i(t − τ)] to θ̈_i from time `on` to time `off`.

    The feedback looks back on the run's own trajectory. Before the run's start, the nodes are
    taken to have turned steadily up to `past`, which by default is the initial state.
    """

    nodes: Indices
    gain: float
    delay: float
    on: float
    off: float = math.inf
    cap_mw: float | None = None
    past: State | None = None

    def __post_init__(self) -> None:
        check_feedback(self.gain, self.delay, self.cap_mw)
        require_time("time at which control goes on", self.on, or_zero=True)
        if not self.off > self.on:
            raise InputError(
                f"Control would go off at {self.off:g} s but on at {self.on:g} s. "
                "Give a later --control-off."
            )
        object.__setattr__(self, "nodes", np.unique(np.asarray(self.nodes, dtype=np.intp)))

    def stiffness(self, system: System) -> Floats:
        """g α_i / τ at each controlled node, in 1/s²."""
        return self.gain * system.damping[self.nodes] / self.delay

    def limit(self, system: System) -> Floats:
        """The largest acceleration that the cap allows at each controlled node, in rad/s²."""
        # Finite, because the C code is compiled on the promise that there are no infinities.
        return system.response[self.nodes] * (self.cap_mw or 1e300)

    def power_mw(self, system: System, phase_advance: Floats) -> Floats:
        """The power fed into the controlled nodes, given θ(t) − θ(t − τ) at each."""
        limit = self.limit(system)
        push = np.clip(-self.stiffness(system) * phase_advance, -limit, limit)
        return push / system.response[self.nodes]

    def facts(self) -> dict[str, Any]:
        """The settings as a result records them; nothing if no node is controlled."""
        facts: dict[str, Any] = {"gain": self.gain, "delay": self.delay, "control_on": self.on}
        facts |= {"control_off": self.off, "cap_mw": self.cap_mw}
        return facts if len(self.nodes) else {}

    def acts_at(self, time: float) -> bool:
        return self.on < time < self.off

    def needs_record_at(self, time: float) -> bool:
        return self.on - self.delay < time < self.off

    @property
    def switch_times(self) -> list[float]:
        """Times that no step may cross: the start of the look-back, the switches, their echoes."""
        times = {self.on - self.delay, self.on, self.on + self.delay, self.off}
        if self.on < self.delay:
            times.add(self.delay)
        return sorted(time for time in times if 0 < time <= self.off)
