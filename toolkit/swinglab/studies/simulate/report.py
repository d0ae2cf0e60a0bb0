"""What `simulate` prints."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from swinglab.results.setting import stored_names
from swinglab.studies.wording import heading, listed


def summary(result: xr.Dataset) -> Iterator[str]:
    ids = result["node"].values
    unlocked = ids[result["unlocked"].values]
    yield heading(result)
    yield f"Over the last {result.attrs['average']:g} of {result.attrs['duration']:g} s:"
    yield f"  Δω        {result['deviation_hz']:.4f} Hz"
    yield f"  unlocked  {listed(unlocked)}"
    yield f"  solitary  {listed(ids[result['solitary'].values])}"
    yield (
        f"{len(unlocked)} of {len(ids)} nodes are out of step."
        if len(unlocked)
        else "Synchronised."
    )


def answer(result: xr.Dataset) -> dict[str, Any]:
    ids = result["node"].values
    keys = stored_names(result).values()
    final = {"voltage": None} | {key: result[f"final_{key}"] for key in keys}
    facts = {"coupling_mw": result.attrs["coupling_mw"], "ids": ids, **final}
    facts |= {name: result[name] for name in ("mean_frequency", "deviation_hz")}
    facts |= {name: ids[result[name].values] for name in ("unlocked", "solitary")}
    return facts | {"synchronized": not result["unlocked"].any()}
