"""Words that the studies' summaries share."""

from collections.abc import Iterable

import xarray as xr

from swinglab.grids.wording import first_few
from swinglab.models.system import System
from swinglab.models.units import unit_in
from swinglab.results.setting import system_from


def listed(ids: Iterable[str]) -> str:
    return first_few(ids) or "none"


def describe(system: System, coupling: float | None = None) -> str:
    nodes = "synthetic nodes" if system.grid.synthetic else "nodes"
    text = f"{system.grid.name} ({system.grid.size} {nodes}), {system.model} model, "
    text += f"{system.power} power, seed {system.seed}"
    return text if coupling is None else f"{text}, K = {coupling:.10g} {unit_in(system, 'MW')}"


def heading(result: xr.Dataset) -> str:
    return describe(system_from(result), result.attrs.get("coupling_mw"))
