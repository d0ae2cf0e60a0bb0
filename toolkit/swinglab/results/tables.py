"""The pieces from which studies make flat tables of their results."""

import math
from collections.abc import Callable
from typing import Any

import xarray as xr

from swinglab.results.setting import stored_names

Table = dict[str, Any]

# Whole numbers that results store as floats, so that NaN can stand for a missing one.
_WHOLE = ("unlocked_count", "stabilized_at", "synchronized_at", "holds", "linearly_stable")


def with_whole_numbers(table: Table) -> Table:
    """The table with its counts as integers, and None for those that are missing."""
    return table | {name: list(map(_whole, table[name])) for name in _WHOLE if name in table}


def _whole(value: float) -> float | None:
    """A fraction stays one, since a model's variable may have the name of a count."""
    if math.isnan(value):
        return None
    return int(value) if float(value).is_integer() else value


def flatten(result: xr.Dataset, dimensions: tuple[str, ...], names: tuple[str, ...]) -> Table:
    """One row for each combination of `dimensions`, with those of `names` that the result has."""
    sizes = {dimension: result.sizes[dimension] for dimension in dimensions}
    return {
        "id" if name == "node" else name: result[name].variable.set_dims(sizes).values.ravel()
        for name in (*dimensions, *names)
        if name in result.variables or name in dimensions
    }


def with_exponents(table: Table, result: xr.Dataset) -> Table:
    for index in range(result.sizes["exponent"]):
        for name, variable in (("exponent", "exponents"), ("error", "errors")):
            table[f"{name}_{index + 1}"] = result[variable].values[..., index].ravel()
    return table


def time_series(result: xr.Dataset) -> Table:
    return flatten(result, ("time", "node"), tuple(stored_names(result).values()))


def per_node(*dimensions: str) -> Callable[[xr.Dataset], Table]:
    names: tuple[str, ...] = ("name", "power_mw", "mean_frequency", "cluster", "unlocked")
    names += ("solitary", "vector", "disturbed", "islanded", "slip_time")
    names += ("controlled", "control_order")

    def table(result: xr.Dataset) -> Table:
        # A result has a state for each row of its own, one final state, or none.
        moment = "" if dimensions else "final"
        has_state = dimensions or "final_phase" in result
        state = stored_names(result, moment).values() if has_state else ()
        return flatten(result, (*dimensions, "node"), (*names, *state))

    return table
