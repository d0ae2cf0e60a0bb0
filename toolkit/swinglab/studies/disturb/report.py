"""What `disturb` prints."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from swinglab.analysis.transient.clearing import LONGEST_DURATION
from swinglab.analysis.transient.settling import is_damped
from swinglab.models.lines import has_losses
from swinglab.models.units import power_text
from swinglab.results.setting import system_from
from swinglab.studies.disturb.dataset import overloads
from swinglab.studies.wording import heading, listed

_CONCLUSIONS = {
    "in_step": "The grid ends in step.",
    "out_of_step": "The grid has a synchronous state, but is out of step {waited:g} s later.",
    "no_synchronous_state": "No synchronous state is left: K_c is now {critical}.",
    "islanded": "The grid is split into islands, which no control can keep in step.",
}
_OF_FIXED_RUN = {
    "in_step": "The grid is in step when the run ends at {duration:g} s.",
    "out_of_step": "The grid has a synchronous state, but has lost it by {duration:g} s.",
}


def _groups(result: xr.Dataset) -> dict[str, Any]:
    ids = result["node"].values
    return {name: ids[result[name].values] for name in ("unlocked", "solitary", "islanded")}


def _islands(result: xr.Dataset) -> list[Any]:
    """The main one first, and then the largest."""
    labels = result.get("island", result["islanded"]).values
    return [result["node"].values[labels == label] for label in np.unique(labels)]


def summary(result: xr.Dataset) -> Iterator[str]:
    facts, groups, slips = result.attrs, _groups(result), result["slip_time"].dropna("node")
    slipped, system = slips.sortby(slips).to_series().items(), system_from(result)
    yield heading(result)
    yield f"After {facts['disturbance']}:"
    if is_controlled := "control_on" in facts:
        yield f"  control   {listed(result['node'].values[result['controlled'].values])}"
    if "overload" in facts:
        rows = zip(*overloads(result).values(), strict=True)
        yield f"  tripped   {listed(f'{a}–{b} at {time:.3f} s' for _, a, b, time in rows)}"
    yield f"  slipped   {listed(f'{node} at {time:.2f} s' for node, time in slipped)}"
    yield f"  unlocked  {listed(groups['unlocked'])}"
    if len(groups["islanded"]):
        yield f"  cut off   {listed(groups['islanded'])}"
    if len(groups["islanded"]) and "cut_off_mw" in facts:
        load = power_text(system, facts["cut_off_mw"])
        yield f"  islands   {len(_islands(result))}, with {load} of load outside the main one"
    elif facts.get("cut_off_mw"):
        yield f"  cut off   {power_text(system, facts['cut_off_mw'])} of load, without a machine"
    yield f"  Δω        {result['deviation_hz']:.4f} Hz"
    if (offset := facts["frequency_offset"]) and math.isfinite(offset):
        opening = "Without control the" if is_controlled else "The"
        cause = "imbalance shifts"
        if has_losses(system) and not system.grid.machines:
            cause = "imbalance and the losses shift" if system.drifts else "losses shift"
        yield f"{opening} {cause} the common frequency by {offset / math.tau:+.4f} Hz."
    needed, duration = power_text(system, facts["critical_coupling_mw"]), facts.get("duration")
    conclusion = (_CONCLUSIONS | (_OF_FIXED_RUN if duration else {}))[facts["outcome"]]
    if facts["outcome"] == "no_synchronous_state" and math.isinf(facts["critical_coupling_mw"]):
        conclusion = "No stable synchronous state is left, at any coupling."
    yield conclusion.format(critical=needed, waited=facts["settle"], duration=duration)
    if (critical := facts.get("critical_clearing_time")) is not None:
        never = f"none; no line slips even after {duration or LONGEST_DURATION:g} s"
        found = f"{critical:.3g} s" if math.isfinite(critical) else never
        yield f"Critical clearing time: {found}."


def next_step(result: xr.Dataset) -> str | None:
    if result.attrs["outcome"] != "out_of_step":
        return None
    return "Cure it with: swinglab control" if is_damped(system_from(result)) else None


def answer(result: xr.Dataset) -> dict[str, Any]:
    names = ("coupling_mw", "critical_coupling_mw", "disturbance", "outcome", "frequency_offset")
    facts = {n: result.attrs.get(n) for n in (*names, "critical_clearing_time", "cut_off_mw")}
    facts |= {name: result[name] for name in ("slip_time", "mean_frequency", "deviation_hz")}
    facts |= {"ids": result["node"], "synchronized": facts["outcome"] == "in_step"}
    trips = overloads(result)
    facts["tripped"] = [list(ends) for ends in zip(trips["from"], trips["to"], strict=True)]
    facts |= {"trip_times": trips["trip_time"], "phase_change": result.get("phase_change")}
    return facts | _groups(result) | {"islands": _islands(result)}
