"""What `screen` prints."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from swinglab.grids.wording import counted
from swinglab.models.system import System
from swinglab.models.units import power_text
from swinglab.results.setting import system_from
from swinglab.settings.kinds import Ids
from swinglab.studies.screen.dataset import TABLES, worst_first
from swinglab.studies.wording import heading, listed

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


_UNDER_CONTROL = {"uncured": "Fall out of step despite the control", "in_step": "End in step"}


def _rows(result: xr.Dataset) -> list[dict[str, Any]]:
    table = TABLES["lines"](result)
    return [dict(zip(table, cells, strict=True)) for cells in zip(*table.values(), strict=True)]


def summary(result: xr.Dataset) -> Iterator[str]:
    rows, system = _rows(result), system_from(result)
    yield heading(result)
    headings = _HEADINGS
    if standing := result.attrs.get("control"):
        yield f"Under control throughout: {listed(Ids().restored(standing))}"
        headings = {n: _HEADINGS[n] for n in ("islanded", "no_synchronous_state")} | _UNDER_CONTROL
    if "tripped" in result:
        cascades = sum(row["tripped_count"] > 0 for row in rows)
        yield f"Overload further lines: {cascades} of {len(rows)} trips"
    for outcome, words in headings.items():
        group = [row for row in rows if row["outcome"] == outcome]
        yield f"{words}: {len(group)} of {len(rows)} trips"
        for row in group[:ROWS_PER_OUTCOME]:
            yield _row_in_words(row, system)


def _row_in_words(row: dict[str, Any], system: System) -> str:
    powers = {name: power_text(system, row[name]) for name in row if name.endswith("_mw")}
    line, detail = f"{row['from']}–{row['to']}", _DETAILS[row["outcome"]].format(**row | powers)
    if row.get("tripped_count"):
        if row["outcome"] == "islanded":
            detail = f"cuts off {powers['cut_off_mw']} of load"
        detail = f"overloads {counted(row['tripped_count'], 'line')}; {detail}"
    if "circuit" in row:
        if row.get("cut_off_mw"):
            detail += f"; {powers['cut_off_mw']} of load is cut off"
        return f"  {line + ' (' + row['circuit'] + ')':<18} {detail}"
    return f"  {line:<14} carried {power_text(system, abs(row['flow_mw'])):>9}; {detail}"


def answer(result: xr.Dataset) -> dict[str, Any]:
    rows, ids, ranked = _rows(result), result["node"].values, worst_first(result)
    for place, row in enumerate(rows):
        row |= {name: ids[ranked[name].values[place]] for name in ("unlocked", "controlled")}
        if "tripped" in ranked:
            lines = ranked["tripped"].values[place, : row["tripped_count"]]
            row["tripped"] = ids[result["line_nodes"].values[lines]]
            row["trip_times"] = ranked["trip_times"].values[place, : len(lines)]
    facts = {name: result.attrs[name] for name in ("coupling_mw", "critical_coupling_mw")}
    counts = {name: sum(row["outcome"] == name for row in rows) for name in _HEADINGS}
    return facts | {"counts": counts, "lines": rows}
