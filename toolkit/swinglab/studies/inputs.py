"""Turning what users pass to a study into a system, a coupling and a state."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import xarray as xr

from swinglab.analysis.sweep import DIRECTIONS, SweepPoint
from swinglab.analysis.synchronous import coupling_scale
from swinglab.cure.protocol import Protocol
from swinglab.equations.texts import Controller, controller_from
from swinglab.models.build import as_system
from swinglab.models.control_loop import check_controller
from swinglab.models.feedback import Feedback
from swinglab.models.state import State, initial_state, power_flow_state
from swinglab.models.system import System
from swinglab.models.units import power_text
from swinglab.results.setting import state_from, system_from
from swinglab.results.storage import is_result, load
from swinglab.studies.control.dataset import control_sessions
from swinglab.studies.study import study_of
from swinglab.studies.sweep.dataset import sweep_from
from swinglab.support.defaults import COUPLING_RATIO, Fallback
from swinglab.support.errors import InputError, require_choice
from swinglab.support.files import PathLike
from swinglab.support.memo import fingerprint
from swinglab.support.progress import notice

Initial = Any
"""A result, a result's file, or anything that `initial_state` takes."""


def last_state(result: xr.Dataset) -> State | None:
    """The state to go on from: a result's final one if it has one, else the one it started at."""
    if "time" in result.coords and "final_phase" in result and "end_time" in result.attrs:
        last, end = float(result["time"].max()), result.attrs["end_time"]
        if last < end - 1.001 * result.attrs["interval"]:
            notice(
                f"This result was cut at {last:g} s, but its final state is that of {end:g} s, "
                "and the study goes on from there. For another moment, give it as `initial`."
            )
    return state_from(result, "final") or state_from(result, "initial")


@dataclass(frozen=True)
class Source:
    """A system, and the earlier result that it came from, if it did."""

    system: System
    result: xr.Dataset | None

    @classmethod
    def of(cls, source: Any) -> "Source":
        if is_result(source):
            result = load(source)
            if not study_of(result).has_one_grid:
                raise InputError("This result is about many grids. Start from one of them.")
            return cls(system_from(result), result)
        return cls(as_system(source), None)

    @property
    def kind(self) -> str | None:
        return None if self.result is None else str(self.result.attrs["kind"])

    @property
    def stored_coupling(self) -> float | None:
        stored = None if self.result is None else self.result.attrs.get("coupling_mw")
        return None if stored is None else float(stored)

    def fingerprint(self) -> str:
        """Tells this source from other results on the same system."""
        if self.result is None:
            return "a grid"
        states = self.result["phase"].values if "phase" in self.result else 0
        return f"a {self.kind} result {fingerprint(states, self.stored_coupling or 0)}"

    def coupling(self, chosen: float | None) -> float:
        coupling = self.stored_coupling if chosen is None else chosen
        if coupling is None and self.system.grid.machines:
            coupling = self.system.grid.machines.base_mva
        if coupling is None:
            coupling = COUPLING_RATIO * coupling_scale(self.system)
            amount = power_text(self.system, coupling)
            notice(f"No coupling given: using {COUPLING_RATIO} K_c = {amount}.")
        return float(coupling)

    def protocol(self, chosen: Protocol | None = None) -> Protocol:
        """The chosen protocol, else what an earlier result used, else the default one."""
        if chosen is not None and not isinstance(chosen, Protocol):
            raise InputError(f"The protocol is {chosen!r}. Give a swinglab.Protocol.")
        if chosen is not None or self.result is None:
            return chosen or Protocol()
        if self.kind in ("control", "extreme"):
            return control_sessions(self.result.assign_attrs(kind="control"))[-1].protocol
        # A study's own times, such as a simulation's duration, are not those of the control.
        study = study_of(self.result)
        times = [n for n in ("duration", "settle", "average") if n not in study.own.names]
        stored: dict[str, Any] = {
            name: float(self.result.attrs[name])
            for name in ("gain", "delay", "cap_mw", *times)
            if name in self.result.attrs
        }
        return Protocol(**stored, controller=controller_from(self.result.attrs))

    def feedback(
        self,
        nodes: Iterable[str],
        gain: float | None,
        delay: float | None,
        on: float | None = None,
        off: float | None = None,
        controller: Controller | PathLike | None = None,
        cap_mw: float | str | None = None,
    ) -> Feedback:
        """Control that goes on after one delay, with an earlier result's settings by default."""
        earlier, system = self.protocol(), self.system
        stored = earlier
        if controller is not None:
            own_gain = "gain" in dict((chosen := Controller.load(controller)).values)
            stored = replace(stored, controller=chosen, gain=None if own_gain else stored.gain)
        if gain is not None:
            stored = replace(stored, gain=gain)
        if cap_mw is not None:
            stored = replace(stored, cap_mw=None if isinstance(cap_mw, str) else cap_mw)
        stored = stored.for_system(system)
        delay = stored.delay if delay is None or isinstance(delay, Fallback) else delay
        feedback = Feedback(
            system.grid.indices(nodes),
            stored.gain,
            delay,
            on=delay if on is None else on,
            off=math.inf if off is None else off,
            cap_mw=stored.cap_mw,
            controller=stored.controller,
        )
        check_controller(system, feedback)
        if not len(feedback.nodes) and any(x is not None for x in (gain, controller, cap_mw)):
            notice("No node is under control, so the control's settings do nothing. Name some.")
        if len(feedback.nodes) and cap_mw is None and earlier.cap_mw is not None:
            notice(
                f"The control is capped at {power_text(system, earlier.cap_mw)}, as in the "
                "earlier result. Give --cap none to lift that."
            )
        return feedback

    def branch(self, direction: str | None, initial: Initial = None) -> list[SweepPoint]:
        """The points of a sweep that the study goes on from; none if it goes on from no sweep."""
        earlier = self._earlier(initial)
        if earlier is None or earlier.attrs["kind"] != "sweep":
            if direction is not None:
                raise InputError(
                    "--direction chooses a branch of a sweep. Give a sweep, or leave it out."
                )
            return []
        require_choice("direction", direction := direction or "up", DIRECTIONS)
        if not (points := sweep_from(earlier.sortby("coupling_mw"))[direction]):
            raise InputError(f"This sweep stopped before its {direction}sweep. Run it to its end.")
        return points

    def state(
        self, initial: Initial, coupling: float | None = None, direction: str | None = None
    ) -> State:
        """The state to start from. Given a coupling, a sweep offers the one stored nearest it.

        Real machines then start from their power flow by default.
        """
        if coupling is not None and (points := self.branch(direction, initial)):
            nearest = min(points, key=lambda point: abs(point.coupling - coupling))
            notice(f"Going on from {nearest.describe(self.system, direction or 'up')}.")
            return initial_state(self.system, nearest.state)
        earlier = self._earlier(initial)
        if coupling is not None and earlier is initial is None and self.system.grid.machines:
            notice("Starting from the case's power flow. Give --initial for another state.")
            initial = power_flow_state(self.system)
        return initial_state(self.system, initial if earlier is None else last_state(earlier))

    def _earlier(self, initial: Initial) -> xr.Dataset | None:
        """The result that holds the state to start from, if one does."""
        if initial is None:
            return self.result
        if not is_result(initial):
            return None
        earlier = load(initial)
        if tuple(earlier["node"].values) != self.system.grid.ids:
            raise InputError(
                "The initial result has other nodes than this grid. Give one of its own."
            )
        return earlier
