"""What `control_over_seeds` prints."""

import math
from collections.abc import Iterator
from typing import Any

import xarray as xr

from swinglab.studies.seeds.dataset import locked_late, tallies
from swinglab.studies.wording import heading, listed


def summary(result: xr.Dataset) -> Iterator[str]:
    yield f"{heading(result)} to {result['seed'].values[-1]}"
    rows = [("Claim", "holds for", "95% interval"), *(tally[:3] for tally in tallies(result))]
    width = max(len(row[0]) for row in rows)
    for statement, count, interval in rows:
        yield f"{statement:<{width}}  {count:>10}  {interval:>12}"
    late, reached = locked_late(result), result["synchronized_at"].values
    for column, strategy in enumerate(result["strategy"].values):
        if seeds := [str(seed) for seed in result["seed"].values[late[:, column]]]:
            yield (
                f"{strategy}: {len(seeds)} of the {(reached[:, column] > 0).sum()} seeds that it "
                f"synchronised locked late ({listed(seeds)})."
            )
    if late.any():
        yield (
            "The claims count a late lock as synchrony, but it came after the control was off and "
            "may be luck. Try a longer --duration or another --gain."
        )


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
    return per_seed | outcomes | _outcomes(result) | {"claims": claims}


def _outcomes(result: xr.Dataset) -> dict[str, Any]:
    """By strategy and then by seed: that of the run, and those of its steps from N_c = 0."""
    runs = {str(name): result.sel(strategy=name) for name in result["strategy"].values}
    return {
        "outcome": {
            name: [outcome or None for outcome in run["run_outcome"].values]
            for name, run in runs.items()
        },
        "step_outcomes": {
            name: [list(filter(None, steps)) for steps in run["step_outcome"].values]
            for name, run in runs.items()
        },
    }
