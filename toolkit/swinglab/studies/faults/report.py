"""What `screen --faults` prints."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from swinglab.analysis.transient.clearing import LONGEST_DURATION
from swinglab.grids.wording import MOST_LISTED
from swinglab.studies.faults.dataset import ranked_buses
from swinglab.studies.wording import heading, listed


def summary(result: xr.Dataset) -> Iterator[str]:
    _, buses, times = ranked_buses(result).values()
    slips = np.isfinite(times)
    yield heading(result)
    if result["controlled"].any():
        yield f"Under control throughout: {listed(result['node'][result['controlled']].values)}"
    yield f"Critical clearing times of {len(buses)} buses, the shortest first:"
    for bus, time in list(zip(buses[slips], times[slips], strict=True))[:MOST_LISTED]:
        yield f"  {bus:<14} {time:.3g} s"
    if not slips.all():
        longest = result.attrs.get("watch", LONGEST_DURATION)
        yield f"No line slips, even after {longest:g} s: {listed(buses[~slips])}"


def answer(result: xr.Dataset) -> dict[str, Any]:
    table = ranked_buses(result)
    rows = [dict(zip(table, cells, strict=True)) for cells in zip(*table.values(), strict=True)]
    return {"coupling_mw": result.attrs["coupling_mw"], "buses": rows}
