"""From the settings of `basin` to the kicks of one grid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from swinglab.analysis.transient.basin import BasinSettings, Kicking, natural_kick
from swinglab.analysis.transient.disturbances import require_kickable
from swinglab.analysis.transient.settling import waiting_times
from swinglab.cure.at_rest import mention_control_at_rest
from swinglab.cure.protocol import Protocol
from swinglab.engines.solver import Solver
from swinglab.grids.topology import infinite_buses
from swinglab.models.control_loop import check_controller
from swinglab.studies.inputs import Source
from swinglab.studies.operating import at_rest
from swinglab.support.defaults import MOST_KICKS
from swinglab.support.errors import InputError, require_count
from swinglab.support.progress import notice

# A common frequency above this share of the frequency limit is worth a word.
NOTED_SHARE = 0.01


@dataclass(frozen=True)
class KickPlan:
    """The fields are as in `basin`. What is None is derived from each grid."""

    coupling: float | None
    samples: int
    max_frequency: float | None
    frequency_limit: float | None
    settle: float | None
    average: float | None
    control: bool
    protocol: Protocol | None

    @classmethod
    def among(cls, values: Mapping[str, Any]) -> "KickPlan":
        return cls(**{field.name: values[field.name] for field in fields(cls)})

    def protocol_for(self, origin: Source) -> Protocol | None:
        return origin.protocol(self.protocol).for_system(origin.system) if self.control else None

    def on(self, origin: Source, solver: Solver, nodes: Sequence[str] = ()) -> Kicking:
        system, grid = origin.system, origin.system.grid
        waits = waiting_times(system, self.settle, self.average)
        named = nodes or grid.ids_at(np.flatnonzero(~infinite_buses(grid)))
        require_kickable(grid, named)
        intact, kicked = at_rest(origin, self.coupling), np.unique(grid.indices(named))
        reach = self.max_frequency or natural_kick(system, intact.coupling)
        settings = BasinSettings(self.samples, reach, self.frequency_limit or reach, *waits)
        if abs(common := intact.state.frequency[0]) > NOTED_SHARE * settings.frequency_limit:
            notice(
                f"The synchronous state turns at {common:+.3g} rad/s. The kicks add to that, and "
                "the frequency limit counts from the nominal frequency, which lowers the "
                "survivability."
            )
        require_count("number of kicks at all nodes", self.samples * len(kicked), most=MOST_KICKS)
        feedback = None
        if used := self.protocol_for(origin):
            if used.duration > settings.settle:
                raise InputError(
                    f"The control lasts {used.duration:g} s, but the grid is judged after "
                    f"{settings.settle:g} s. Raise --settle, or lower --duration."
                )
            feedback = replace(used.feedback(system, kicked), on=0, off=used.duration)
            check_controller(system, feedback)
            mention_control_at_rest(system, intact.coupling, feedback)
        start = system, intact.coupling, intact.state
        return Kicking(*start, tuple(kicked.tolist()), settings, feedback, solver.for_job())
