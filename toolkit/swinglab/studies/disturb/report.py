"""What `disturb` prints."""

import math
from collections.abc import Iterator
from typing import Any

import xarray as xr

from swinglab.analysis.transient.clearing import LONGEST_DURATION
from swinglab.models.units import power_text
from swinglab.results.setting import system_from
from swinglab.studies.wording import heading, listed

_CONCLUSIONS = {
    "in_step": "The grid ends in step.",
    "out_of_step": "The grid has a synchronous state, but is out of step {waited:g} s later.",
    "no_synchronous_state": "No synchronous state is left: K_c is now {critical}.",
    "islanded": "The grid is split into islands, which no control can keep in step.",
}


def _groups(result: xr.Dataset) -> dict[str, Any]:
    ids = result["node"].values
    return {name: ids[result[name].values] for name in ("unlocked", "solitary", "islanded")}


def summary(result: xr.Dataset) -> Iterator[str]:
    facts, groups, slips = result.attrs, _groups(result), result["slip_time"].dropna("node")
    slipped = slips.sortby(slips).to_series().items()
    yield heading(result)
    yield f"After {facts['disturbance']}:"
    yield f"  slipped   {listed(f'{node} at {time:.2f} s' for node, time in slipped)}"
    yield f"  unlocked  {listed(groups['unlocked'])}"
    if len(groups["islanded"]):
        yield f"  cut off   {listed(groups['islanded'])}"
    yield f"  Δω        {result['deviation_hz']:.4f} Hz"
    if offset := facts["frequency_offset"]:
        yield f"The imbalance shifts the common frequency by {offset / math.tau:+.4f} Hz."
    needed = power_text(system_from(result), facts["critical_coupling_mw"])
    yield _CONCLUSIONS[facts["outcome"]].format(critical=needed, waited=facts["settle"])
    if (critical := facts.get("critical_clearing_time")) is not None:
        never = f"none; no line slips even after {LONGEST_DURATION:g} s"
        found = f"{critical:.3g} s" if math.isfinite(critical) else never
        yield f"Critical clearing time: {found}."


def next_step(result: xr.Dataset) -> str | None:
    return "Cure it with: swinglab control" if result.attrs["outcome"] == "out_of_step" else None


def answer(result: xr.Dataset) -> dict[str, Any]:
    names = ("coupling_mw", "critical_coupling_mw", "disturbance", "outcome", "frequency_offset")
    facts = {name: result.attrs.get(name) for name in (*names, "critical_clearing_time")}
    facts |= {name: result[name] for name in ("slip_time", "mean_frequency", "deviation_hz")}
    facts |= {"ids": result["node"], "synchronized": facts["outcome"] == "in_step"}
    return facts | _groups(result)
