"""What `basin --grids` prints."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from swinglab.grids.wording import counted
from swinglab.studies.basin.dataset import measures_in
from swinglab.studies.basin.report import group_lines
from swinglab.studies.basins.dataset import grid_means
from swinglab.studies.wording import listed


def describe(result: xr.Dataset) -> str:
    grids = counted(len(set(result["entry_member"].values)), "grid")
    return (
        f"{grids} of {result.attrs['family']}, {result.attrs['model']} model, "
        f"{result.attrs['samples']} kicks at each of {result.sizes['entry']} nodes"
    )


def summary(result: xr.Dataset) -> Iterator[str]:
    yield describe(result)
    yield from group_lines(result)
    if (failed := result["failure"].values != "").any():
        yield f"Left out: {listed(result['member'].values[failed])}. The table 'grids' says why."


def answer(result: xr.Dataset) -> dict[str, Any]:
    facts = {"grid": result.attrs["family"], "samples": result.attrs["samples"]}
    facts["power"] = " and ".join(sorted(set(result["member_power"].values) - {""}))
    facts |= {"grids": result["member"], "failure": result["failure"]}
    facts |= {f"mean_{name}": means for name, means in grid_means(result).items()}
    facts |= {"coupling_mw": result["member_coupling_mw"], "ids": result["entry_node"]}
    return facts | {n: result[n] for n in ("entry_member", "dead_tree", *measures_in(result))}
