"""An extreme event and its two cures as a dataset, and back."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from swinglab.cure.operating import OperatingPoint
from swinglab.cure.session import ControlSession
from swinglab.cure.step import Step
from swinglab.engines.solver import Solver
from swinglab.results.tables import Table, flatten, per_node
from swinglab.results.variables import labelled
from swinglab.studies.control.dataset import SHORTEST as SHORTEST_CONTROL
from swinglab.studies.control.dataset import control_dataset, control_sessions, control_traces
from swinglab.support.arrays import Mask

CASES = ("no control", "dead trees controlled", "event node controlled")
_MEANINGS = {
    "case": ("", "which nodes are controlled"),
    "unlocked_before": ("", "whether the node is unlocked without the event"),
}


@dataclass(frozen=True, eq=False)
class Event:
    """Extra power at the node in position `site`, with one step for each of the `CASES`.

    `tries` counts the nodes that were tried, this one included.
    """

    operating: OperatingPoint
    site: int
    added_mw: float
    tries: int
    unlocked_before: Mask
    steps: list[Step]


def extreme_dataset(event: Event, solver: Solver) -> xr.Dataset:
    result = control_dataset(ControlSession(event.operating, solver=solver, steps=event.steps))
    variables = {
        "case": ("step", np.array(CASES, dtype=object)),
        "unlocked_before": ("node", event.unlocked_before),
    }
    result.update(labelled(variables, meanings=_MEANINGS))
    return result.assign_attrs(
        kind="extreme",
        contents=" ".join(map(str, result.variables)),
        event_node=event.operating.system.grid.ids[event.site],
        added_mw=event.added_mw,
        tries=event.tries,
    )


def event_from(result: xr.Dataset) -> Event:
    (session,) = control_sessions(result.assign_attrs(kind="control"))
    return Event(
        session.operating,
        session.operating.system.grid.index(result.attrs["event_node"]),
        float(result.attrs["added_mw"]),
        int(result.attrs["tries"]),
        result["unlocked_before"].values.astype(bool),
        session.steps,
    )


def _event_cases(result: xr.Dataset) -> Table:
    names = ("case", "controlled_count", "unlocked_count", "deviation_hz", "peak_power_mw")
    return flatten(result, ("step",), (*names, "energy_mwh"))


TABLES = {"cases": _event_cases, "nodes": per_node("step"), "traces": control_traces}
SHORTEST = SHORTEST_CONTROL | {"step": len(CASES)}
