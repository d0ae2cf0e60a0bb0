"""Results as flat tables."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from swinglab.results.basin import measures_in
from swinglab.results.cuts import explaining_cuts, require_all_nodes
from swinglab.results.setting import texts
from swinglab.results.storage import Result, load
from swinglab.support.csv_text import write_csv
from swinglab.support.errors import InputError, require_choice
from swinglab.support.files import PathLike

Table = dict[str, Any]


def flatten(result: xr.Dataset, dimensions: tuple[str, ...], names: tuple[str, ...]) -> Table:
    """One row for each combination of `dimensions`, with those of `names` that the result has."""
    sizes = {dimension: result.sizes[dimension] for dimension in dimensions}
    return {
        "id" if name == "node" else name: result[name].variable.set_dims(sizes).values.ravel()
        for name in (*dimensions, *names)
        if name in result.variables or name in dimensions
    }


def _with_exponents(table: Table, result: xr.Dataset) -> Table:
    for index in range(result.sizes["exponent"]):
        for name, variable in (("exponent", "exponents"), ("error", "errors")):
            table[f"{name}_{index + 1}"] = result[variable].values[..., index].ravel()
    return table


def _sweep_points(result: xr.Dataset) -> Table:
    names = ("deviation_hz", "unlocked_count", "verdict")
    return _with_exponents(flatten(result, ("direction", "coupling_mw"), names), result)


def _control_steps(result: xr.Dataset) -> Table:
    require_all_nodes(result)
    ids, order = np.array(texts(result["node"]), dtype=object), result["control_order"].values
    names = ("deviation_hz", "unlocked_count", "verdict", "gain", "delay", "duration")
    table = flatten(result, ("step",), ("step_run", "controlled_count"))
    table["strategy"] = result["strategy"].values[result["step_run"].values]
    table |= flatten(result, ("step",), ("chosen_by", "step_outcome", "lock_time"))
    table["last_controlled"] = [ids[row.argmax()] if row.any() else "" for row in order]
    table |= flatten(result, ("step",), (*names, "peak_power_mw", "energy_mwh"))
    return _with_exponents(table, result)


def _control_traces(result: xr.Dataset) -> Table:
    require_all_nodes(result)
    names = ("trace_node", "trace_time", "trace_frequency")
    full = flatten(result, ("step", "trace", "sample"), names)
    kept = np.isfinite(full["trace_frequency"])
    return {
        "step": full["step"][kept],
        "id": result["node"].values[full["trace_node"][kept]],
        "time": full["trace_time"][kept],
        "frequency": full["trace_frequency"][kept],
    }


def _screened_lines(result: xr.Dataset) -> Table:
    """The worst first."""
    require_all_nodes(result)
    ranked = result.isel(line=np.flatnonzero(result["rank"])).sortby("rank")
    start, end = result["node"].values[ranked["line_nodes"].values.T]
    names: tuple[str, ...] = ("outcome", "flow_mw", "critical_coupling_mw", "island_power_mw")
    names += ("peak_frequency", "unlocked_count", "controlled_count", "peak_power_mw", "energy_mwh")
    table = {"rank": ranked["rank"].values, "from": start, "to": end}
    return table | {name: ranked[name].values for name in names}


def _tuned_settings(result: xr.Dataset) -> Table:
    names = ("outcome", "unlocked_count", "lock_time", "peak_power_mw", "energy_mwh", "margin")
    return flatten(result, ("gain", "delay"), names)


def _basins(result: xr.Dataset) -> Table:
    measured = result.isel(node=result["stability"].notnull().values)
    table = flatten(measured, ("node",), ("name", "power_mw", "degree", "dead_end", "dead_tree"))
    for name in measures_in(result):
        low, high = measured[f"{name}_interval"].values.T
        table |= {name: measured[name].values, f"{name}_low": low, f"{name}_high": high}
    return table


def _claims(result: xr.Dataset) -> Table:
    names = ("statement", "held", "tested", "share_low", "share_high", "rule")
    return flatten(result, ("claim",), names)


def _seed_runs(result: xr.Dataset) -> Table:
    names: tuple[str, ...] = ("critical_coupling_mw", "coupling_mw", "unlocked_count")
    names += ("deviation_hz", "first_exponent", "verdict", "stabilized_at", "synchronized_at")
    return flatten(result, ("seed", "strategy"), names)


def _placed_nodes(result: xr.Dataset) -> Table:
    names = ("name", "lon", "lat", "power_mw", "grid_capacity_mw", "grid_demand_mw")
    return flatten(result, ("node",), names)


def _event_cases(result: xr.Dataset) -> Table:
    names = ("case", "controlled_count", "unlocked_count", "deviation_hz", "peak_power_mw")
    return flatten(result, ("step",), (*names, "energy_mwh"))


def _time_series(result: xr.Dataset) -> Table:
    return flatten(result, ("time", "node"), ("phase", "frequency", "voltage"))


def _per_node(*dimensions: str) -> Callable[[xr.Dataset], Table]:
    names: tuple[str, ...] = ("name", "power_mw", "mean_frequency", "cluster", "unlocked")
    names += ("solitary", "vector", "disturbed", "islanded", "slip_time")
    names += ("controlled", "control_order", "final_phase", "final_frequency", "final_voltage")
    return lambda result: flatten(result, (*dimensions, "node"), names)


# The first table of each kind is its default.
TABLES: dict[str, dict[str, Callable[[xr.Dataset], Table]]] = {
    "simulate": {
        "nodes": _per_node(),
        "traces": _time_series,
    },
    "lyapunov": {
        "exponents": lambda result: flatten(result, ("exponent",), ("exponents", "errors")),
        "nodes": _per_node(),
    },
    "sweep": {"points": _sweep_points, "nodes": _per_node("direction", "coupling_mw")},
    "control": {"steps": _control_steps, "nodes": _per_node("step"), "traces": _control_traces},
    "disturb": {"nodes": _per_node(), "traces": _time_series},
    "screen": {"lines": _screened_lines},
    "tune": {"settings": _tuned_settings, "nodes": _per_node()},
    "basin": {"nodes": _basins},
    "seeds": {
        "claims": _claims,
        "runs": _seed_runs,
        "verdicts": lambda result: flatten(result, ("seed", "claim"), ("holds",)),
    },
    "extreme": {"cases": _event_cases, "nodes": _per_node("step"), "traces": _control_traces},
    "map": {"nodes": _placed_nodes},
}


def export(
    result: Result, output: PathLike, *, table: str | None = None, overwrite: bool = False
) -> None:
    """Write one table of a result as CSV: by default its main one, else the one named."""
    dataset = load(result)
    if Path(output).suffix.lower() != ".csv":
        raise InputError(f"Tables are written as CSV: give {output} the ending .csv.")
    require_choice("kind of result", dataset.attrs["kind"], TABLES)
    tables = TABLES[dataset.attrs["kind"]]
    table = table or next(iter(tables))
    require_choice("table", table, tables)
    with explaining_cuts(dataset):
        columns = tables[table](dataset)
    write_csv(output, list(columns), zip(*columns.values(), strict=True), overwrite=overwrite)
