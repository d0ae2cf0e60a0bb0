"""Several strategies, or several random draws, from one operating point."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any

import xarray as xr

from swinglab.cure.operating import OperatingPoint
from swinglab.cure.protocol import Protocol, protocol_request
from swinglab.cure.session import ControlSession, run_to_end
from swinglab.cure.step import Step, control_step
from swinglab.engines.jobs import run_jobs
from swinglab.engines.solver import Solver
from swinglab.models.system import System
from swinglab.studies.control.dataset import control_dataset
from swinglab.studies.control.settings import STUDY
from swinglab.studies.destination import Destination
from swinglab.studies.inputs import Source
from swinglab.studies.operating import Start
from swinglab.support.defaults import STRATEGIES
from swinglab.support.errors import InputError, require_choice


def require_each_once(system: System, nodes: Sequence[str]) -> None:
    if len(set(system.grid.indices(nodes))) < len(nodes):
        raise InputError("A node is listed twice among those to control. List each once.")


@dataclass(frozen=True)
class Plan:
    """The runs to compare. `draws` repeats the random strategy; the rest is as in `control`."""

    strategies: tuple[str, ...]
    protocol: Protocol
    draws: int = 1
    nodes: tuple[str, ...] = ()
    max_nodes: int | None = None
    solitary_only: bool = False

    @classmethod
    def among(cls, values: Mapping[str, Any]) -> "Plan":
        return cls(**{f.name: values[f.name] for f in fields(cls) if f.name in values})

    def require_fit(self, system: System) -> None:
        if not self.strategies or len(set(self.strategies)) < len(self.strategies):
            raise InputError("List at least one strategy, and each only once.")
        for strategy in self.strategies:
            require_choice("strategy", strategy, STRATEGIES)
        if self.draws > 1 and "random" not in self.strategies:
            raise InputError("Draws repeat the random strategy. Add it, or leave the draws out.")
        require_each_once(system, self.nodes)
        self.protocol.require_fit(system)

    def request(self) -> dict[str, Any]:
        settings = asdict(self)
        del settings["protocol"]
        return protocol_request(self.protocol) | settings

    def sessions(
        self, operating: OperatingPoint, first: Step, solver: Solver
    ) -> list[ControlSession]:
        """One session for each run, all sharing the uncontrolled step."""
        shared: dict[str, Any] = {"solitary_only": self.solitary_only, "steps": [first]}
        return [
            ControlSession(operating, strategy, self.protocol, solver, draw=draw, **shared)
            for strategy in self.strategies
            for draw in range(self.draws if strategy == "random" else 1)
        ]

    def follow(
        self, session: ControlSession, on_step: Callable[[ControlSession], None] | None = None
    ) -> list[Step]:
        run_to_end(session, self.max_nodes, on_step=on_step, chosen=self.nodes)
        return session.steps


def compare_strategies(
    source: Any, strategies: Sequence[str], draws: int, *, solver: Solver, **given: Any
) -> xr.Dataset:
    """A control result with one run for each strategy and draw, computed side by side."""
    origin, solver = Source.of(source), solver.for_volume()
    start, plan = Start.among(given), Plan.among(given | {"strategies": strategies, "draws": draws})
    plan.require_fit(origin.system)
    request = {"study": "comparison"} | start.request(origin, solver) | plan.request()
    destination = Destination(STUDY, given, request)
    checkpoint = destination.checkpoint

    operating = start.locate(origin, solver, checkpoint)
    first = checkpoint.remember("first", control_step, operating, (), plan.protocol, solver)
    sessions = plan.sessions(operating, first, solver.for_job())
    jobs = [(session,) for session in sessions]
    runs = run_jobs("Comparing strategies", plan.follow, jobs, solver, checkpoint.part("run"))
    for session, steps in zip(sessions, runs, strict=True):
        session.steps = steps
    return destination.deliver(control_dataset(*sessions))
