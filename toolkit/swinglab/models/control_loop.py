"""A controller at work: its numbers at the nodes of one system."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from swinglab.equations.document import CONTROL, FREQUENCY, PHASE
from swinglab.equations.texts import control_law, document_of, values_of
from swinglab.grids.topology import closed_lines, infinite_buses
from swinglab.models.feedback import Feedback, default_gain
from swinglab.models.parameters import require_finite, system_values
from swinglab.models.per_node import mention_near_columns, resolved
from swinglab.models.system import System
from swinglab.support.arrays import Floats
from swinglab.support.defaults import LONGEST_DELAY, SHORTEST_DELAY
from swinglab.support.errors import InputError

if TYPE_CHECKING:
    from swinglab.equations.control_law import ControlLaw

# Switching on is a jump, which comes back after every lag, each time a little smoother. Steps land
# on this many of those echoes. A phase is two integrals away from the control, and needs only one.
ECHOES = 4


def _parameters(system: System, coupling: float, feedback: Feedback) -> dict[str, Any]:
    """All that the controller may name, at every node."""
    controller = feedback.controller
    given = values_of(controller) | ({} if feedback.gain is None else {"gain": feedback.gain})
    own = resolved(controller.parameters | {"gain": default_gain(system)}, given, system.grid)
    if (gain := own["gain"]).min() < 0:
        node = system.grid.ids[gain.argmin()]
        raise InputError(f"The gain of node '{node}' is {gain.min():g}. Give 0 or more.")
    return system_values(system, coupling) | own | {"delay": np.float64(feedback.delay)}


def _lags(system: System, law: ControlLaw, parameters: dict[str, Any]) -> Floats:
    """Shaped (signal, node)."""
    size = system.grid.size
    lags = np.reshape([lag + np.zeros(size) for lag in law.lags(parameters)], (-1, size))
    fine = (lags == 0) | ((lags >= SHORTEST_DELAY) & (lags <= 2 * LONGEST_DELAY))
    fine |= np.isnan(lags) & np.isnan(parameters["coupling"])
    for signal, node in np.argwhere(~fine)[:1]:
        lag = lags[signal, node]
        raise InputError(
            f"{law.places[signal]} has a {'negative ' if lag < 0 else ''}lag of {lag:g} s at node "
            f"'{system.grid.ids[node]}'. Give its parameters values that make it 0, or from "
            f"{SHORTEST_DELAY:g} to {2 * LONGEST_DELAY:g} s."
        )
    return lags


def check_controller(system: System, feedback: Feedback) -> None:
    """Refuse a controller that does not fit the model, or its parameters the grid.

    The coupling is not known yet, so a lag that depends on it has to wait.
    """
    law = control_law(feedback.controller, system.equations)
    _lags(system, law, _parameters(system, math.nan, feedback))
    mention_near_columns([*feedback.controller.parameters, "gain"], system.grid)


class ControlLoop:
    """Per-node arrays have one entry for each of the controlled `nodes`.

    Attributes:
        constants: those of the law's program.
        lags: of each of its signals, in s.
        initial: the value that each of the controller's variables starts from.
        limit: the largest acceleration that the cap allows, in rad/s².
        remembered: the rows of the state whose past is needed.
        neighbours: pairs of a controlled node's place in `nodes` and a neighbour of it.
    """

    def __init__(self, system: System, coupling: float, feedback: Feedback) -> None:
        self.feedback, self.nodes, grid = feedback, feedback.nodes, system.grid
        self.on, self.off = feedback.on, feedback.off
        self.law = control_law(feedback.controller, system.equations)
        values = _parameters(system, coupling, feedback)
        self.constants = self.law.program.constants_for(values, grid.size)[:, self.nodes].copy()
        owner = f"The controller {feedback.controller.name}"
        require_finite(self.constants, owner, grid, self.nodes)
        self.lags = _lags(system, self.law, values)[:, self.nodes].copy()

        self.initial = np.array(list(document_of(feedback.controller).variables.values()))
        self.limit = system.response[self.nodes] * (feedback.cap_mw or math.inf)
        self.limit[infinite_buses(grid)[self.nodes]] = 0  # no controller can move one
        self.is_smooth = self.law.program.is_smooth and feedback.cap_mw is None
        self.longest_lag = float(self.lags.max(initial=0))
        self.shortest_lag = float(self.lags[self.lags > 0].min(initial=math.inf))
        rows = {s.row for s, lag in zip(self.law.signals, self.lags, strict=True) if lag.any()}
        self.remembered = np.array(sorted(rows), dtype=np.intp)

        ends = np.concatenate([closed_lines(grid), closed_lines(grid)[:, ::-1]])
        self.neighbours = ends[np.isin(ends[:, 0], self.nodes)].astype(np.intp)
        self.neighbours[:, 0] = np.searchsorted(self.nodes, self.neighbours[:, 0])

    @property
    def record_from(self) -> float:
        return self.on - self.longest_lag

    def acts_at(self, time: float) -> bool:
        return self.on < time < self.off

    def needs_record_at(self, time: float) -> bool:
        return self.longest_lag > 0 and self.record_from < time < self.off

    @property
    def switch_times(self) -> list[float]:
        """Times that no step may cross: the start of the look-back, the switches, their echoes."""
        times = {self.record_from, self.on, self.off, *self.echoes(self.on)}
        if self.on < self.longest_lag:  # the run's start is a kink too
            times.update(self.echoes(0.0))
        return sorted(time for time in times if 0 < time <= self.off)

    def echoes(self, jump: float) -> list[float]:
        """When a jump in the rates at this time comes back through the controller."""
        return [
            jump + echo * lag
            for signal, lags in zip(self.law.signals, self.lags, strict=True)
            for lag in np.unique(lags[lags > 0]).tolist()
            for echo in range(1, 2 if signal.row == PHASE else ECHOES + 1)
        ]

    def with_variables(self, values: Floats) -> Floats:
        """A state shaped (variable, node), and then the controller's variables at their start."""
        return np.vstack([values, np.outer(self.initial, np.ones(values.shape[1]))])

    def before(self, first: Floats) -> Floats:
        """The state that the nodes turned steadily up to, for a run that starts from `first`."""
        past = self.feedback.past
        return first if past is None else self.with_variables(past.values)

    def signals(self, states: Floats) -> Floats:
        """The signals without their lags, for states shaped (..., row, node)."""
        result = states[..., [signal.row for signal in self.law.signals], :][..., self.nodes]
        places, others = self.neighbours.T
        for index, signal in enumerate(self.law.signals):
            if signal.is_difference:
                row = states[..., signal.row, :]
                differences = row[..., others] - row[..., self.nodes[places]]
                result[..., index, :] = 0
                np.add.at(result[..., index, :].T, places, differences.T)
        return result

    def steady_signals(self, values: Floats) -> list[Floats]:
        """The signals with their lags, for nodes that have always turned steadily."""
        signals, frequency = self.signals(values), values[FREQUENCY, self.nodes]
        return [
            row - frequency * lags if signal.row == PHASE else row
            for row, signal, lags in zip(signals, self.law.signals, self.lags, strict=True)
        ]

    def acceleration(self, signals: list[Floats]) -> Floats:
        """What the control adds to θ̈, in rad/s², within its cap."""
        wanted = self.law.program.evaluate(signals, self.constants)[CONTROL]
        return np.clip(wanted, -self.limit, self.limit)
