"""Turning what users pass to a study into a system, a coupling and a state."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import xarray as xr

from swinglab.analysis.synchronous import critical_coupling
from swinglab.models.state import State, initial_state
from swinglab.models.system import System, as_system
from swinglab.results.setting import state_from, system_from
from swinglab.results.storage import is_result, load
from swinglab.studies.destination import fingerprint
from swinglab.support.errors import InputError, require_positive
from swinglab.support.files import PathLike
from swinglab.support.progress import notice

# The default coupling, as a multiple of K_c: synchrony exists there, and so do broken states.
DEFAULT_COUPLING_RATIO = 1.5

Initial = State | xr.Dataset | PathLike | None


def last_state(result: xr.Dataset) -> State | None:
    """The state to go on from: a result's final one if it has one, else the one it started at."""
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
        if coupling is None:
            coupling = DEFAULT_COUPLING_RATIO * critical_coupling(self.system).coupling_mw
            notice(f"No coupling given: using {DEFAULT_COUPLING_RATIO} K_c = {coupling:.1f} MW.")
        require_positive("coupling", coupling, or_zero=True)
        return float(coupling)

    def state(self, initial: Initial) -> State:
        earlier = self.result
        if isinstance(initial, xr.Dataset) or (
            not isinstance(initial, State | None) and is_result(initial)
        ):
            earlier = load(initial)
        elif initial is not None or earlier is None:
            return initial_state(self.system, initial)
        if tuple(earlier["node"].values) != self.system.grid.ids:
            raise InputError(
                "The initial result has other nodes than this grid. Give one of its own."
            )
        return initial_state(self.system, last_state(earlier))


def node_list(nodes: Iterable[str] | str) -> list[str]:
    """Ids as a list. A lone string is one id, not a sequence of characters."""
    return [nodes] if isinstance(nodes, str) else [str(node) for node in nodes]
