"""Which nodes are under control, by what, and when."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from swinglab.equations.texts import Controller, controller_facts
from swinglab.models.state import State
from swinglab.models.system import System
from swinglab.support.arrays import Indices
from swinglab.support.defaults import CONTROLLER, GAIN, LONGEST_DELAY, SHORTEST_DELAY
from swinglab.support.errors import InputError, require_positive, require_time

DEFAULT_CONTROLLER = Controller.load(CONTROLLER)


def default_gain(system: System) -> float:
    """The paper's gain for its models, and 1 for any other."""
    return GAIN.get(system.model, 1.0)


def check_feedback(gain: float | None, delay: float, cap_mw: float | None = None) -> None:
    if gain is not None:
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
    """The `controller` acts at `nodes` from time `on` to time `off`.

    It looks back on the run's own trajectory. Before the run's start, the nodes are taken to have
    turned steadily up to `past`, which by default is the initial state. Without a `gain`, each
    node has its own.
    """

    nodes: Indices
    gain: float | None
    delay: float
    on: float
    off: float = math.inf
    cap_mw: float | None = None
    past: State | None = None
    controller: Controller = DEFAULT_CONTROLLER

    def __post_init__(self) -> None:
        check_feedback(self.gain, self.delay, self.cap_mw)
        require_time("time at which control goes on", self.on, or_zero=True)
        if not self.off > self.on:
            raise InputError(
                f"Control would go off at {self.off:g} s but on at {self.on:g} s. "
                "Give a later --control-off."
            )
        object.__setattr__(self, "nodes", np.unique(np.asarray(self.nodes, dtype=np.intp)))

    def facts(self) -> dict[str, Any]:
        """The settings as a result records them; nothing if no node is controlled."""
        facts: dict[str, Any] = {"gain": self.gain, "delay": self.delay, "control_on": self.on}
        facts |= {"control_off": self.off, "cap_mw": self.cap_mw}
        return facts | controller_facts(self.controller) if len(self.nodes) else {}
