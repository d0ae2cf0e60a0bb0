"""What `control_over_seeds` prints."""

import math
from collections.abc import Iterator
from typing import Any

import xarray as xr

from swinglab.studies.seeds.dataset import tallies
from swinglab.studies.wording import heading


def summary(result: xr.Dataset) -> Iterator[str]:
    yield f"{heading(result)} to {result['seed'].values[-1]}"
    rows = [("Claim", "holds for", "95% interval"), *(tally[:3] for tally in tallies(result))]
    width = max(len(row[0]) for row in rows)
    for statement, count, interval in rows:
        yield f"{statement:<{width}}  {count:>10}  {interval:>12}"


def answer(result: xr.Dataset) -> dict[str, Any]:
    claims = {
        str(key): {
            **{name: result[name][index] for name in ("statement", "rule", "held", "tested")},
            "interval": [result[name][index] for name in ("share_low", "share_high")],
        }
        for index, key in enumerate(result["claim"].values)
    }
    outcomes = {
        name: {
            str(strategy): [None if math.isnan(n) else int(n) for n in counts]
            for strategy, counts in zip(
                result["strategy"].values, result[name].values.T, strict=True
            )
        }
        for name in ("stabilized_at", "synchronized_at")
    }
    per_seed = {"seeds": result["seed"], "coupling_mw": result["coupling_mw"]}
    return per_seed | outcomes | {"claims": claims}
