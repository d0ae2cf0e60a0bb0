"""The settings of a control step."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from swinglab.analysis.lyapunov import LyapunovSettings
from swinglab.analysis.transient.settling import mention_short_wait
from swinglab.equations.texts import Controller, controller_facts
from swinglab.models.control_loop import check_controller
from swinglab.models.feedback import DEFAULT_CONTROLLER, Feedback, check_feedback, default_gain
from swinglab.models.system import System
from swinglab.support import defaults
from swinglab.support.arrays import Indices
from swinglab.support.checkpoint import storable
from swinglab.support.errors import require_time


@storable
@dataclass(frozen=True)
class Protocol:
    """One control step: wait one delay, control, switch off, settle, average, measure λ and ξ.

    Attributes:
        gain: g, for all nodes or per node. By default the grid's column `gain`, else the paper's:
            1, or 1.3 for the machine model.
        delay: τ in s.
        duration: how long the control is on, in s.
        settle: the time between switching off and averaging, in s.
        average: the averaging window, in s.
        cap_mw: the most power that the control may feed in or draw at each node.
        exponents: how many Lyapunov exponents to measure.
        resolution: of the verdict on λ₁, in 1/s.
        time_cap: the longest Lyapunov run, in s.
        controller: "pyragas", "proportional", "difference", a TOML file, or a `Controller`.
    """

    gain: float | None = None
    delay: float = defaults.DELAY
    duration: float = defaults.CONTROL_DURATION
    settle: float = defaults.CONTROL_SETTLE
    average: float = defaults.CONTROL_AVERAGE
    cap_mw: float | None = None
    exponents: int = 1
    resolution: float = defaults.RESOLUTION
    time_cap: float = defaults.LYAPUNOV_TIME_CAP

    controller: Any = DEFAULT_CONTROLLER

    def __post_init__(self) -> None:
        controller = Controller.load(self.controller)
        if np.iterable(self.gain):
            controller = controller.with_values(gain=self.gain)
            object.__setattr__(self, "gain", None)
        object.__setattr__(self, "controller", controller)
        check_feedback(self.gain, self.delay, self.cap_mw)
        require_time("control duration", self.duration)
        require_time("settling time", self.settle, or_zero=True)
        require_time("averaging time", self.average)
        self.lyapunov()

    @property
    def off(self) -> float:
        """When the control goes off, in s after the operating state."""
        return self.delay + self.duration

    def require_fit(self, system: System) -> None:
        """Refuse what this system rules out, and say if the wait is too short for it."""
        self.lyapunov().require_fit(system)
        check_controller(system, self.feedback(system, np.empty(0, dtype=np.intp)))
        mention_short_wait(system, self.settle, "--settle")

    def for_system(self, system: System) -> "Protocol":
        """This protocol with its gain filled in, unless each node has its own."""
        return replace(self, gain=gain_for(system, self.gain, self.controller))

    def feedback(self, system: System, nodes: Indices) -> Feedback:
        gain = gain_for(system, self.gain, self.controller)
        times = (self.delay, self.delay, self.off)
        return Feedback(nodes, gain, *times, self.cap_mw, controller=self.controller)

    def facts(self, *, without: tuple[str, ...] = ()) -> dict[str, Any]:
        """The settings of the control window, as results and checkpoints record them."""
        names = ("gain", "delay", "duration", "settle", "average", "cap_mw")
        facts = {name: getattr(self, name) for name in names if name not in without}
        return facts | controller_facts(self.controller)

    def lyapunov(self) -> LyapunovSettings:
        return LyapunovSettings(self.exponents, resolution=self.resolution, time_cap=self.time_cap)


def gain_for(system: System, gain: float | None, controller: Controller) -> float | None:
    """The gain of all nodes; None where the controller or a column gives each node its own."""
    if gain is not None:
        return float(gain)
    is_per_node = "gain" in system.grid.columns or "gain" in dict(controller.values)
    return None if is_per_node else default_gain(system)


def protocol_request(protocol: Protocol) -> dict[str, Any]:
    """All of a protocol, for a checkpoint."""
    return vars(protocol) | controller_facts(protocol.controller)
