"""Getting an operating point from whatever the user has."""

from dataclasses import dataclass
from typing import Any

from swinglab.analysis.synchronous import (
    critical_coupling,
    require_supercritical,
    synchronous_state,
)
from swinglab.cure.operating import (
    OperatingPoint,
    choose_point,
    descend_to,
    find_on_upsweep,
    reach_coupling,
)
from swinglab.engines.solver import Solver, as_solver
from swinglab.models.system import System
from swinglab.studies.destination import setting_request
from swinglab.studies.inputs import Initial, Source
from swinglab.support.checkpoint import NO_CHECKPOINT, Checkpoint
from swinglab.support.defaults import UNLOCKED_TARGET
from swinglab.support.errors import ImpossibleError, InputError, require_count
from swinglab.support.memo import fingerprint
from swinglab.support.progress import notice


def operating_point(
    source: Any = "germany",
    *,
    coupling: float | str = "auto",
    initial: Initial = None,
    unlocked: int = UNLOCKED_TARGET,
    force: bool = False,
    direction: str | None = None,
    solver: Solver | str = "auto",
) -> OperatingPoint:
    """The state to cure.

    Args:
        source: a `System`, anything that `load_grid` takes, a sweep to choose from, or another
            result to go on from.
        coupling: K in MW, reached by sweeping up. "auto" takes a state of the upsweep above K_c
            with few unlocked nodes, chaotic if there is one.
        initial: a `State`, a state file or a result, to use instead of sweeping.
        unlocked: about how many unlocked nodes "auto" looks for.
        force: accept a coupling below K_c, where no control can work.
        direction: the branch of a sweep to go on from, "up" or "down"; by default up.
        solver: a `Solver`, or an engine's name.
    """
    start = Start(coupling, initial, unlocked, force, direction)
    return start.locate(Source.of(source), as_solver(solver))


def at_rest(origin: Source, coupling: float | None) -> OperatingPoint:
    """The synchronous state, which disturbances strike."""
    chosen = origin.coupling(coupling)
    return OperatingPoint(origin.system, chosen, synchronous_state(origin.system, chosen))


@dataclass(frozen=True)
class Start:
    """Where the operating point comes from; the fields are as in `operating_point`."""

    coupling: float | str = "auto"
    initial: Initial = None
    unlocked: int = UNLOCKED_TARGET
    force: bool = False
    direction: str | None = None

    def request(self, origin: Source, solver: Solver) -> dict[str, Any]:
        """What the operating point depends on, for a checkpoint."""
        request = setting_request(origin.system, solver) | {"source": origin.fingerprint()}
        request["initial"] = fingerprint(origin.state(self.initial).values)
        request["direction"] = None if self.direction == "up" else self.direction
        if self.initial is not None and (points := origin.branch(self.direction, self.initial)):
            request["initial_sweep"] = fingerprint(*(point.state.values for point in points))
        return request | {"coupling": self.coupling, "unlocked": self.unlocked}

    def locate(
        self, origin: Source, solver: Solver, checkpoint: Checkpoint = NO_CHECKPOINT
    ) -> OperatingPoint:
        require_count("number of unlocked nodes", self.unlocked)
        system, branch = origin.system, origin.branch(self.direction, self.initial)
        has_state = not branch and (self.initial is not None or origin.stored_coupling is not None)
        if isinstance(self.coupling, str):
            if self.coupling != "auto":
                raise InputError(
                    f"The coupling is '{self.coupling}'. Give a number in MW, or auto."
                )
            if branch:
                return choose_point(system, branch, solver, self.unlocked, checkpoint)
            if not has_state:
                return find_on_upsweep(system, solver, self.unlocked, checkpoint)
            if origin.stored_coupling is None:
                raise InputError("An initial state needs its coupling. Give --coupling in MW.")
        state = origin.state(self.initial)
        chosen = origin.coupling(None if isinstance(self.coupling, str) else self.coupling)
        self._require_curable(system, chosen)
        if has_state:
            return OperatingPoint(system, chosen, state)
        if self.direction == "down":
            return descend_to(system, chosen, solver, branch, checkpoint)
        return reach_coupling(system, chosen, solver, branch, checkpoint)

    def _require_curable(self, system: System, coupling: float) -> None:
        critical_coupling(system)  # refuses a grid in pieces, which `force` does not excuse
        cure = "No control can work: raise --coupling, or pass --force to try."
        try:
            require_supercritical(system, coupling, "" if self.force else cure)
        except ImpossibleError as error:
            if not self.force:
                raise
            notice(f"{error}Going on as asked.")
