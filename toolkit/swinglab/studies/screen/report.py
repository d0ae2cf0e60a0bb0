"""What `screen` prints."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from swinglab.models.units import power_text
from swinglab.results.setting import system_from
from swinglab.studies.screen.dataset import TABLES
from swinglab.studies.wording import heading

ROWS_PER_OUTCOME = 6
_HEADINGS = {
    "islanded": "Island the grid",
    "no_synchronous_state": "Leave no synchronous state",
    "uncured": "Fall out of step, and control fails",
    "locked_late": "Fall out of step, and lock only after the control is off",
    "cured": "Fall out of step, and control cures",
    "in_step": "End in step by themselves",
}
_DETAILS = {
    "islanded": "cuts off {island_power_mw}",
    "no_synchronous_state": "needs K ≥ {critical_coupling_mw}",
    "uncured": "{unlocked_count} unlocked",
    "locked_late": "{unlocked_count} unlocked, {controlled_count} controlled",
    "cured": "{unlocked_count} unlocked, {controlled_count} controlled at {peak_power_mw}",
    "in_step": "swings by {peak_frequency:.1f} rad/s",
}


def _rows(result: xr.Dataset) -> list[dict[str, Any]]:
    table = TABLES["lines"](result)
    return [dict(zip(table, cells, strict=True)) for cells in zip(*table.values(), strict=True)]


def summary(result: xr.Dataset) -> Iterator[str]:
    rows, system = _rows(result), system_from(result)
    yield heading(result)
    for outcome in _HEADINGS:
        group = [row for row in rows if row["outcome"] == outcome]
        yield f"{_HEADINGS[outcome]}: {len(group)} of {len(rows)} trips"
        for row in group[:ROWS_PER_OUTCOME]:
            powers = {name: power_text(system, row[name]) for name in row if name.endswith("_mw")}
            line, detail = f"{row['from']}–{row['to']}", _DETAILS[outcome].format(**row | powers)
            yield f"  {line:<14} carried {power_text(system, abs(row['flow_mw'])):>9}; {detail}"


def answer(result: xr.Dataset) -> dict[str, Any]:
    rows, ids = _rows(result), result["node"].values
    worst_first = result["rank"].values.argsort()[-len(rows) :]
    for row, line in zip(rows, worst_first, strict=True):
        row |= {name: ids[result[name].values[line]] for name in ("unlocked", "controlled")}
    facts = {name: result.attrs[name] for name in ("coupling_mw", "critical_coupling_mw")}
    counts = {name: sum(row["outcome"] == name for row in rows) for name in _HEADINGS}
    return facts | {"counts": counts, "lines": rows}
