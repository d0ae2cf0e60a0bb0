"""What a controller does to a grid that is in step already."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from swinglab.analysis.modes.linearise import linearise
from swinglab.analysis.synchronous import synchronous_state
from swinglab.cure.operating import OperatingPoint
from swinglab.cure.protocol import Protocol
from swinglab.equations.texts import is_built_in
from swinglab.models.control_loop import ControlLoop, check_controller
from swinglab.models.feedback import Feedback
from swinglab.models.lines import has_losses
from swinglab.models.system import System
from swinglab.support.errors import ImpossibleError
from swinglab.support.progress import notice

# In rad/s².
NO_PUSH = 1e-7


def standing_control(intact: OperatingPoint, protocol: Protocol, ids: Iterable[str]) -> Feedback:
    """The protocol's controller at these nodes, from the strike to the end of the run."""
    system = intact.system
    feedback = replace(protocol.feedback(system, system.grid.indices(ids)), on=0, off=math.inf)
    check_controller(system, feedback)
    mention_control_at_rest(system, intact.coupling, feedback)
    return feedback


def mention_control_at_rest(system: System, coupling: float, feedback: Feedback) -> None:
    """Say so if the control can do nothing at all, or goes on acting in the synchronous state."""
    if not len(feedback.nodes):
        return
    loop, name = ControlLoop(system, coupling, feedback), feedback.controller.name
    idle = (system.damping[loop.nodes] == 0) & is_built_in(feedback.controller)
    if idle.any():
        notice(
            f"The {name} control is proportional to a node's damping, so it does nothing at node "
            f"'{system.grid.ids[loop.nodes[idle.argmax()]]}', which has none. Give a --damping."
        )
    if not (has_losses(system) or system.drifts or not is_built_in(system.equations)):
        return
    try:
        rest = synchronous_state(system, coupling) if coupling else None
    except ImpossibleError:
        return
    if rest is None or not (frequency := rest.frequency[0]):
        return
    values = loop.with_variables(rest.values)
    if len(loop.initial):  # they may settle where the control vanishes, as a washout's do
        with suppress(ImpossibleError):
            values = linearise(system, coupling, rest.values, feedback).values
    if np.abs(loop.acceleration(loop.steady_signals(values))).max() > NO_PUSH:
        notice(
            f"The synchronous state turns at {frequency:+.3g} rad/s, so the {name} control does "
            "not vanish on it. It acts as extra damping, and needs power for as long as it is on."
        )
