"""What `tune` prints."""

import itertools
from collections.abc import Iterator
from typing import Any

import xarray as xr

from swinglab.equations.texts import controller_from
from swinglab.models.system import System
from swinglab.models.units import power_text, unit_in
from swinglab.results.setting import system_from
from swinglab.studies.tune.dataset import papers_setting, recommended_cell
from swinglab.studies.wording import heading, listed

_SIGNS = {"cured": "#", "locked_late": "o", "in_step": "=", "out_of_step": ".", "blown_up": "!"}
_COSTS = ("lock_time", "peak_power_mw", "energy_mwh")


def summary(result: xr.Dataset) -> Iterator[str]:
    yield heading(result)
    nodes = listed(result["node"].values[result["controlled"].values])
    yield f"Controlled by {controller_from(result.attrs).name}: {nodes}"
    yield from _map_lines(result)
    if (result["outcome"] == "in_step").any():
        yield "The grid is in step without control, so there is nothing to cure."
    else:
        yield _advice(system_from(result), recommended_cell(result))


def _map_lines(result: xr.Dataset) -> Iterator[str]:
    delays, success = result["delay"].values, result["success"]
    yield f"{'gain':>7}  delay {delays[0]:g} to {delays[-1]:g} s"
    for gain, row in zip(result["gain"].values[::-1], result["outcome"].values[::-1], strict=True):
        yield f"{gain:7.3g}  " + " ".join(_SIGNS[outcome] for outcome in row)
    yield ", ".join(f"{sign} {outcome.replace('_', ' ')}" for outcome, sign in _SIGNS.items())
    yield f"{int(success.sum())} of {success.size} settings cure the grid."
    if "linearly_stable" in result and (unstable := result["linearly_stable"] == 0).any():
        yield (
            f"At {int(unstable.sum())} settings the control makes the synchronous state unstable, "
            f"from gain {result['gain'][unstable.any('delay')].min():.3g}. "
            f"Of those, {int((unstable & success).sum())} cure the grid all the same."
        )
    paper = papers_setting(result) or {}
    for fixed, varied in itertools.permutations(paper, 2):
        cut = success.sel({fixed: paper[fixed]}, method="nearest")
        pairs = zip(cut.values, cut[varied].values, strict=True)
        runs = [[v for _, v in run] for ok, run in itertools.groupby(pairs, lambda p: p[0]) if ok]
        spans = (f"{r[0]:.3g} to {r[-1]:.3g}" if len(r) > 1 else f"{r[0]:.3g}" for r in runs)
        yield f"At {fixed} {float(cut[fixed]):.3g}, the {varied}s that work: {listed(spans)}."


def _advice(system: System, best: Any) -> str:
    if best is None:
        return "No setting works. Try other --nodes, a longer --duration or a higher --cap."
    peak = power_text(system, float(best["peak_power_mw"]))
    text = (
        f"Recommended: --gain {best['gain']:g} --delay {best['delay']:g}. It locks after "
        f"{best['lock_time']:.1f} s, with {peak} at the peak and "
        f"{best['energy_mwh']:.3g} {unit_in(system, 'MWh')} in all."
    )
    if best["margin"] > 1:
        return f"{text}\nThe nearest failure or edge is {best['margin']:.1f} cells away."
    return f"{text}\nIt borders on a failure or the map's edge, so it may not be robust."


def answer(result: xr.Dataset) -> dict[str, Any]:
    controlled, best = result["node"].values[result["controlled"].values], recommended_cell(result)
    facts = {"coupling_mw": result.attrs["coupling_mw"], "controlled": controlled}
    facts |= {name: result[name] for name in ("gain", "delay", "outcome", "success", *_COSTS)}
    facts["linearly_stable"] = result.get("linearly_stable")
    names = ("gain", "delay", "margin", *_COSTS)
    return facts | {"recommended": None if best is None else {name: best[name] for name in names}}
