"""The settings of a control step."""

from dataclasses import dataclass, replace

from swinglab.analysis.lyapunov import LyapunovSettings
from swinglab.analysis.transient.settling import mention_short_wait
from swinglab.models.feedback import Feedback, check_feedback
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
        gain: g. By default the paper's: 1, or 1.3 for the machine model.
        delay: τ in s.
        duration: how long the control is on, in s.
        settle: the time between switching off and averaging, in s.
        average: the averaging window, in s.
        cap_mw: the most power that the control may feed in or draw at each node.
        exponents: how many Lyapunov exponents to measure.
        resolution: of the verdict on λ₁, in 1/s.
        time_cap: the longest Lyapunov run, in s.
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

    def __post_init__(self) -> None:
        check_feedback(self.gain or 0.0, self.delay, self.cap_mw)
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
        mention_short_wait(system, self.settle, "--settle")

    def for_system(self, system: System) -> "Protocol":
        """This protocol with its gain filled in."""
        return replace(self, gain=gain_for(system, self.gain))

    def feedback(self, system: System, nodes: Indices) -> Feedback:
        gain = gain_for(system, self.gain)
        return Feedback(nodes, gain, self.delay, self.delay, self.off, self.cap_mw)

    def facts(self, *, without: tuple[str, ...] = ()) -> dict[str, float | None]:
        """The settings of the control window, as results and checkpoints record them."""
        names = ("gain", "delay", "duration", "settle", "average", "cap_mw")
        return {name: getattr(self, name) for name in names if name not in without}

    def lyapunov(self) -> LyapunovSettings:
        return LyapunovSettings(self.exponents, resolution=self.resolution, time_cap=self.time_cap)


def gain_for(system: System, gain: float | None) -> float:
    return defaults.GAIN[system.model] if gain is None else float(gain)
