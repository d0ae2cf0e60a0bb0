"""Results that a user has cut along a study's own dimensions, and what they are still good for."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import xarray as xr

from swinglab.results.cuts import grid_cut, refuse
from swinglab.studies.study import study_of
from swinglab.support.errors import InputError


def _short_of(result: xr.Dataset, least: dict[str, int]) -> str | None:
    for name, count in least.items():
        if name not in result.dims:
            kept = list(range(count))
            return f"has lost its dimension '{name}'. Keep it by a list, as in isel({name}={kept})"
        if result.sizes[name] < count:
            return f"was cut too short along '{name}'. Keep at least {count} there"
    return None


def _step_cut(result: xr.Dataset) -> str | None:
    if "step_run" not in result:
        return None
    if cut := _short_of(result, {"step": 1, "run": 1}):
        return cut
    runs, counts = result["step_run"].values, result["controlled_count"].values
    if set(runs) != set(range(result.sizes["run"])):
        return "has runs and steps that no longer belong together. Use it with all its runs"
    for run in set(runs):
        own = counts[runs == run]
        # The cases of an extreme event all start from the uncontrolled one, not from each other.
        if own[0] or ("case" not in result and (np.diff(own) != 1).any()):
            return "lacks earlier steps. Keep them from the first on, as in isel(step=slice(3))"
    return None


def require_uncut(result: xr.Dataset) -> None:
    shortest = study_of(result).part("dataset").SHORTEST
    refuse(_short_of(result, shortest) or grid_cut(result) or _step_cut(result))


def require_earlier_steps(result: xr.Dataset) -> None:
    refuse(_step_cut(result))


@contextmanager
def explaining_cuts(result: xr.Dataset) -> Iterator[None]:
    """Most cuts do no harm, so the block gets its try. If it fails on a cut result, say why."""
    try:
        yield
    except InputError:
        raise
    except (LookupError, TypeError, ValueError):
        require_uncut(result)
        raise
