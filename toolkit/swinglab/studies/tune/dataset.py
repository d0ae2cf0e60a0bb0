"""A map of gain against delay as a dataset."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
import xarray as xr

from swinglab.cure.operating import OperatingPoint
from swinglab.cure.protocol import Protocol
from swinglab.cure.tuning import Trial, margins, safest
from swinglab.engines.solver import Solver
from swinglab.equations.texts import controller_from
from swinglab.models.feedback import DEFAULT_CONTROLLER
from swinglab.results.setting import result_dataset, state_part
from swinglab.results.tables import Table, flatten, per_node
from swinglab.results.variables import MEANINGS, labelled
from swinglab.studies.docstrings import variable_list
from swinglab.support.arrays import Floats, Indices
from swinglab.support.defaults import DELAY, GAIN

_MEANINGS = MEANINGS | {
    "gain": ("1", "feedback gain g"),
    "outcome": ("", "cured, locked_late, in_step, out_of_step or blown_up; empty if untried"),
    "success": ("", "whether the grid locked under control, and stayed in step after it"),
    "linearly_stable": (
        "1",
        "1 if no mode grows under control, 0 if one does; NaN if unknown",
    ),
    "margin": ("1", "distance in cells to the nearest failure, or to beyond the map"),
}


def tune_dataset(
    operating: OperatingPoint,
    nodes: Indices,
    gains: Floats,
    delays: Floats,
    found: Mapping[int, Trial],
    protocol: Protocol,
    solver: Solver,
) -> xr.Dataset:
    """`found` holds the trials so far, numbered with the delay changing fastest."""
    system, shape = operating.system, (len(gains), len(delays))
    trials = [found.get(cell, Trial("")) for cell in range(len(gains) * len(delays))]
    maps: dict[str, Any] = {
        field.name: np.array(
            [getattr(trial, field.name) for trial in trials],
            dtype=object if field.type is str else float,
        ).reshape(shape)
        for field in fields(Trial)
    }
    maps["success"] = maps["outcome"] == "cured"
    maps["margin"] = margins(maps["success"])
    variables: dict[str, Any] = {name: (("gain", "delay"), cells) for name, cells in maps.items()}
    variables["controlled"] = ("node", np.isin(np.arange(system.grid.size), nodes))
    facts = protocol.facts(without=("gain", "delay"))
    if len(found) == len(trials) and (best := safest(maps["success"], maps["peak_power_mw"])):
        facts |= {"recommended_gain": gains[best[0]], "recommended_delay": delays[best[1]]}
    parts = [
        labelled(variables, {"gain": gains, "delay": delays}, _MEANINGS),
        state_part("initial", operating.state),
    ]
    engines = [solver.for_volume().engine]
    return result_dataset(
        "tune", system, solver, engines, parts, coupling_mw=operating.coupling, **facts
    )


def papers_setting(result: xr.Dataset) -> dict[str, float] | None:
    """The paper's delay and gain, if the result has one of its models, and its controller."""
    is_papers = (
        result.attrs["model"] in GAIN and controller_from(result.attrs) == DEFAULT_CONTROLLER
    )
    return {"delay": DELAY, "gain": GAIN[result.attrs["model"]]} if is_papers else None


def recommended_cell(result: xr.Dataset) -> xr.Dataset | None:
    if "recommended_gain" not in result.attrs:
        return None
    return result.sel({name: result.attrs[f"recommended_{name}"] for name in ("gain", "delay")})


def stability_boundary(result: xr.Dataset) -> list[tuple[tuple[int, int], tuple[int, int]]]:
    """The cells' edges between linearly stable and unstable settings.

    Each runs between two corners, which are numbered by delay and by gain from the map's first.
    """
    if "linearly_stable" not in result:
        return []
    stable = result["linearly_stable"].transpose("delay", "gain").values
    across = np.argwhere(np.abs(np.diff(stable, axis=0)) == 1).tolist()
    along = np.argwhere(np.abs(np.diff(stable, axis=1)) == 1).tolist()
    upright = [((x + 1, y), (x + 1, y + 1)) for x, y in across]
    return upright + [((x, y + 1), (x + 1, y + 1)) for x, y in along]


def _tuned_settings(result: xr.Dataset) -> Table:
    names = ("outcome", "unlocked_count", "lock_time", "peak_power_mw", "energy_mwh", "margin")
    return flatten(result, ("gain", "delay"), (*names, "linearly_stable"))


TABLES = {"settings": _tuned_settings, "nodes": per_node()}
SHORTEST = {"gain": 1, "delay": 1}
CONTENTS = variable_list(
    _MEANINGS,
    {
        "gain": "gain",
        "delay": "delay",
        "gain, delay": "outcome success margin unlocked_count lock_time peak_power_mw energy_mwh "
        "linearly_stable",
        "node": "controlled initial_phase initial_frequency",
    },
)
