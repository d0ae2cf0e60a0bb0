"""The critical clearing times of all buses as a dataset."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from swinglab.cure.operating import OperatingPoint
from swinglab.engines.solver import Solver
from swinglab.models.feedback import Feedback
from swinglab.results.setting import result_dataset, state_part
from swinglab.results.tables import Table
from swinglab.results.variables import MEANINGS, labelled
from swinglab.studies.docstrings import variable_list

_MEANINGS = MEANINGS | {
    "bus": ("", "the bus or node at which the fault strikes"),
    "rank": ("1", "1 for the shortest critical clearing time; 0 if untried"),
    "critical_clearing_time": ("s", "shortest fault after which a line slips; inf if none does"),
}


def faults_dataset(
    intact: OperatingPoint,
    buses: Sequence[str],
    found: Mapping[int, float],
    standing: Feedback,
    solver: Solver,
) -> xr.Dataset:
    """`found` holds the times that are known so far, by the bus's position."""
    times, rank = np.full(len(buses), np.nan), np.zeros(len(buses), dtype=np.int32)
    for place, bus in enumerate(sorted(sorted(found), key=found.__getitem__), start=1):
        times[bus], rank[bus] = found[bus], place
    variables = {
        "critical_clearing_time": ("bus", times),
        "rank": ("bus", rank),
        "controlled": ("node", np.isin(np.arange(intact.system.grid.size), standing.nodes)),
    }
    parts = [
        labelled(variables, {"bus": np.array(buses, dtype=object)}, _MEANINGS),
        state_part("initial", intact.state),
    ]
    engines, facts = [solver.for_volume().engine], standing.facts()
    return result_dataset(
        "faults", intact.system, solver, engines, parts, coupling_mw=intact.coupling, **facts
    )


def ranked_buses(result: xr.Dataset) -> Table:
    ranked = result.isel(bus=np.flatnonzero(result["rank"])).sortby("rank")
    return {name: ranked[name].values for name in ("rank", "bus", "critical_clearing_time")}


TABLES = {"buses": ranked_buses}
SHORTEST = {"bus": 1}
CONTENTS = variable_list(
    _MEANINGS, {"bus": "bus critical_clearing_time rank", "node": "controlled"}
)
