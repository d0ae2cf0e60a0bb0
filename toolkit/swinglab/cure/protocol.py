"""The settings of a control step."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from swinglab.analysis.lyapunov import LyapunovSettings
from swinglab.analysis.transient.settling import mention_short_wait
from swinglab.equations.texts import Controller, controller_facts
from swinglab.models.control_loop import check_controller
from swinglab.models.feedback import DEFAULT_CONTROLLER, Feedback, check_feedback, default_gain
from swinglab.models.system import System
from swinglab.settings.docstrings import documented
from swinglab.settings.shared import PROTOCOL
from swinglab.support import defaults
from swinglab.support.arrays import Indices
from swinglab.support.checkpoint import storable
from swinglab.support.errors import require_time


# A protocol takes nothing from an earlier result, as a study's keywords do.
@documented(*(replace(setting, inherited=False) for setting in PROTOCOL))
@storable
@dataclass(frozen=True, repr=False)
class Protocol:
    """The settings of a control step: the controller, how long it acts, and what is measured.

    A step starts from the operating point and runs freely for one `delay`, so that the controller
    has a past to look back on. The control then acts for `duration` and is switched off. After a
    wait of `settle`, the frequencies are averaged over `average`, and last the Lyapunov exponents
    are measured. The default controller adds −(g α / τ) [θ(t) − θ(t − τ)] to the acceleration of
    each controlled node, where α is the node's damping.

    Give a protocol to `control`, `screen`, `tune` or a `ControlSession`. Each argument is also an
    attribute. A protocol cannot be changed, but `dataclasses.replace` makes an altered copy.

    Args:
        gain: {gain} It is a pure number. You may also give an array with one for each node, or a
            mapping from ids to numbers. The `controller` then holds those, and `gain` is None.
        delay: {delay}
        duration: {duration}
        settle: {settle}
        average: {average}
        cap_mw: {cap_mw}
        exponents: {exponents}
        resolution: {resolution}
        time_cap: {time_cap}
        controller: {controller} You may also give a `Controller`, and the attribute always is one.

    Raises:
        InputError: If a value is out of its range, or the controller cannot be read.

    References:
        {pyragas}

        {taher}

    Examples:
        The generator at node "2" starts out of step. The paper's gain pulls it back, but a tenth of
        that does not.

        >>> import swinglab
        >>> star = [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
        >>> system = swinglab.build_system(star, power=[-50, -50, 100], damping=1)
        >>> start = {"phase": 0, "frequency": [-4, -4, 8]}
        >>> point = swinglab.operating_point(system, coupling=200, initial=start)
        >>> for gain in (1.0, 0.1):
        ...     protocol = swinglab.Protocol(gain=gain)
        ...     session = swinglab.ControlSession(point, protocol=protocol, solver="batch")
        ...     print(session.step().outcome)
        cured
        out_of_step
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

    def __repr__(self) -> str:
        """The controller, its delay and its duration, and whatever else is not as by default."""
        shown = (
            f"{field.name}={value}"
            for field in fields(self)
            if (value := getattr(self, field.name)) != field.default
            or field.name in ("delay", "duration", "controller")
        )
        return f"Protocol({', '.join(shown)})"

    @property
    def off(self) -> float:
        """The time at which the control goes off, in s after the start of the step."""
        return self.delay + self.duration

    def require_fit(self, system: System) -> None:
        """Check that the protocol suits a system, and give notice if `settle` is too short for it.

        Args:
            system: The `System` to control.

        Raises:
            InputError: If the controller does not fit the model or the grid, or there are fewer
                exponents than the protocol asks for.
        """
        self.lyapunov().require_fit(system)
        check_controller(system, self.feedback(system, np.empty(0, dtype=np.intp)))
        mention_short_wait(system, self.settle, "--settle")

    def for_system(self, system: System) -> "Protocol":
        """Fill in the default gain.

        Args:
            system: The `System` to control.

        Returns:
            A copy with the gain that applies to this system. That stays None where each node has
            its own.
        """
        return replace(self, gain=gain_for(system, self.gain, self.controller))

    def feedback(self, system: System, nodes: Indices) -> Feedback:
        """Apply the protocol to some nodes, for `Solver.start`.

        Args:
            system: The `System` to control.
            nodes: The positions of the controlled nodes in the grid's `ids`.

        Returns:
            The control of one run: its `nodes`, `controller`, `gain`, `delay` and `cap_mw`, and the
            times `on` and `off` in s.
        """
        gain = gain_for(system, self.gain, self.controller)
        times = (self.delay, self.delay, self.off)
        return Feedback(nodes, gain, *times, self.cap_mw, controller=self.controller)

    def facts(self, *, without: tuple[str, ...] = ()) -> dict[str, Any]:
        """List the settings of the control and the averaging, as results record them.

        Args:
            without: The names of numerical settings to leave out. By default, there are none.

        Returns:
            A dictionary with `gain`, `delay`, `duration`, `settle`, `average` and `cap_mw`, and
            with the controller's name, text and values, which are None where they are the default.
        """
        names = ("gain", "delay", "duration", "settle", "average", "cap_mw")
        facts = {name: getattr(self, name) for name in names if name not in without}
        return facts | controller_facts(self.controller)

    def lyapunov(self) -> LyapunovSettings:
        """Pick out the settings of the Lyapunov run.

        Returns:
            A record with this protocol's `exponents`, `resolution` and `time_cap`.
        """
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
