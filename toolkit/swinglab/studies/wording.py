"""Words that the studies' summaries share."""

from collections.abc import Iterable

import xarray as xr

from swinglab.models.system import System
from swinglab.models.units import unit_in
from swinglab.results.setting import system_from

MOST_LISTED = 12


def listed(ids: Iterable[str]) -> str:
    names = list(ids)
    more = f" and {len(names) - MOST_LISTED} more" if len(names) > MOST_LISTED else ""
    return ", ".join(names[:MOST_LISTED]) + more if names else "none"


def describe(system: System, coupling: float | None = None) -> str:
    nodes = "synthetic nodes" if system.grid.synthetic else "nodes"
    text = f"{system.grid.name} ({system.grid.size} {nodes}), {system.model} model, "
    text += f"{system.power} power, seed {system.seed}"
    return text if coupling is None else f"{text}, K = {coupling:.10g} {unit_in(system, 'MW')}"


def heading(result: xr.Dataset) -> str:
    return describe(system_from(result), result.attrs.get("coupling_mw"))
