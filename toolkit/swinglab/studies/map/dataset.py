"""The tables of a `map` result."""

import xarray as xr

from swinglab.results.tables import Table, flatten


def _placed_nodes(result: xr.Dataset) -> Table:
    names = ("name", "lon", "lat", "power_mw", "grid_capacity_mw", "grid_demand_mw")
    return flatten(result, ("node",), names)


TABLES = {"nodes": _placed_nodes}
SHORTEST: dict[str, int] = {}
