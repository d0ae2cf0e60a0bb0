"""What `sweep` prints."""

import math
from collections.abc import Iterator
from typing import Any

import xarray as xr

from swinglab.models.units import power_text, unit_in
from swinglab.results.setting import system_from
from swinglab.studies.wording import heading

ROWS_SHOWN = 30


def _branches(result: xr.Dataset) -> dict[str, xr.Dataset]:
    return {name: result.sel(direction=name).isel(exponent=0) for name in ("up", "down")}


def summary(result: xr.Dataset) -> Iterator[str]:
    branches, system = _branches(result), system_from(result)
    unit, critical = unit_in(system, "MW"), result.attrs["critical_coupling_mw"]
    couplings = result["coupling_mw"].values
    every = -(-len(couplings) // ROWS_SHOWN)
    yield heading(result)
    yield f"{'':9}{'upsweep':^30}  {'downsweep':^30}".rstrip()
    yield f"{f'K ({unit})':>8} " + "  ".join(
        [f"{'unlocked':>10}{'Δω (Hz)':>10}{'λ₁ (1/s)':>10}"] * 2
    )
    for index in sorted({*range(0, len(couplings), every), len(couplings) - 1}):
        cells = [_cells(branch.isel(coupling_mw=index)) for branch in branches.values()]
        yield f"{couplings[index]:8.6g} " + "  ".join(cells)
    for name, branch in branches.items():
        broken = (branch["unlocked_count"].values > 0).nonzero()[0]
        first = broken[-1] + 1 if len(broken) else 0
        span = f"from {couplings[first]:.6g} {unit}" if first < len(couplings) else "nowhere"
        yield f"The {name}sweep is synchronised {span}."
    if math.isnan(critical):
        yield "There is no K_c, as no stable synchronous state was found."
    else:
        yield f"The synchronous state exists from K_c = {power_text(system, critical)}."


def _cells(point: xr.Dataset) -> str:
    exponent = f"{point['exponents']:+.3f}" if point["verdict"].item() else "–"
    return f"{point['unlocked_count']:10d}{point['deviation_hz']:10.3f}{exponent:>10}"


def answer(result: xr.Dataset) -> dict[str, Any]:
    facts = {"coupling_mw": result["coupling_mw"]}
    facts["critical_coupling_mw"] = result.attrs["critical_coupling_mw"]
    return facts | {
        name: {
            "deviation_hz": branch["deviation_hz"],
            "exponent": branch["exponents"],
            "error": branch["errors"],
            "verdict": [verdict or None for verdict in branch["verdict"].values],
            "unlocked": branch["unlocked_count"],
        }
        for name, branch in _branches(result).items()
    }
