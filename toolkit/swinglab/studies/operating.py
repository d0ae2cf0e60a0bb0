"""Getting an operating point from whatever the user has."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from swinglab.analysis.synchronous import (
    critical_coupling,
    locked_state,
    require_supercritical,
)
from swinglab.cure.operating import (
    OperatingPoint,
    choose_point,
    descend_to,
    find_on_upsweep,
    reach_coupling,
)
from swinglab.engines.solver import Solver, as_solver
from swinglab.equations.document import FREQUENCY
from swinglab.models.state import state_of
from swinglab.models.system import System
from swinglab.settings.shared import OPERATING_POINT
from swinglab.studies.declared import declared
from swinglab.studies.destination import setting_request
from swinglab.studies.inputs import Initial, Source
from swinglab.studies.study import Study
from swinglab.support.checkpoint import NO_CHECKPOINT, Checkpoint
from swinglab.support.defaults import UNLOCKED_TARGET
from swinglab.support.errors import ImpossibleError, InputError
from swinglab.support.memo import fingerprint
from swinglab.support.progress import notice


@declared(Study("operating_point", "Find a state to cure.", start=OPERATING_POINT.settings))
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
    """Find a state with a few nodes out of step, for the control to cure.

    Given a grid, this raises the coupling step by step from zero, as the paper does. Given the
    result of a sweep, it chooses among that sweep's states. Given any other result, or an
    `initial` state with its `coupling`, it takes that state as it is.

    Returns:
        The operating point, which `ControlSession` and `tune` take. Its attribute `system` is the
        `System`, `coupling` is K in MW, and `state` is the `State` with each node's `phase` in rad
        and `frequency` in rad/s.

    Raises:
        InputError: If an argument or a file cannot be used, or if `initial` comes without a
            coupling. The message names the cause and the cure.
        {incurable}
        {blow_up}

    References:
        {taher}

    Examples:
        On the way up from zero coupling, a generator at a dead end is the last node to lock. At
        450 MW it still turns on its own, although the critical coupling is only 200 MW.

        >>> import networkx as nx
        >>> import swinglab
        >>> graph = nx.complete_graph(["a", "b", "c", "d"])
        >>> graph.add_edge("a", "leaf")
        >>> system = swinglab.build_system(graph, power=[-50, -50, -50, -50, 200], damping=1)
        >>> point = swinglab.operating_point(system, coupling=450, solver="batch")
        >>> point.coupling
        450.0
        >>> system.grid.ids[point.state.frequency.argmax()]
        'leaf'
    """
    return Start.among(locals()).locate(Source.of(source), as_solver(solver))


def at_rest(origin: Source, coupling: float | None) -> OperatingPoint:
    """The synchronous state, which disturbances strike."""
    system, chosen = origin.system, origin.coupling(coupling)
    rest = locked_state(system, chosen)
    if rest.accelerates:
        notice(
            "The power does not match what the grid takes, so without damping all nodes change "
            f"their frequency together, by {rest.rates.rates[FREQUENCY].mean():+.3g} rad/s per s. "
            "They start in step at the nominal frequency."
        )
    return OperatingPoint(system, chosen, state_of(system, rest.values))


@dataclass(frozen=True)
class Start:
    """Where the operating point comes from; the fields are as in `operating_point`."""

    coupling: float | str = "auto"
    initial: Initial = None
    unlocked: int = UNLOCKED_TARGET
    force: bool = False
    direction: str | None = None

    @classmethod
    def among(cls, values: Mapping[str, Any]) -> "Start":
        """From those of a study's arguments that belong to the operating point."""
        return cls(**{name: values[name] for name in OPERATING_POINT.names if name in values})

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
        system, branch = origin.system, origin.branch(self.direction, self.initial)
        has_state = not branch and (self.initial is not None or origin.stored_coupling is not None)
        if isinstance(self.coupling, str):
            if branch:
                return choose_point(system, branch, solver, self.unlocked, checkpoint)
            if not has_state and not system.grid.machines:
                return find_on_upsweep(system, solver, self.unlocked, checkpoint)
            if origin.stored_coupling is None and not system.grid.machines:
                raise InputError("An initial state needs its coupling. Give --coupling.")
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
