"""The numbers that the paper quotes, taken from our results."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr

from swinglab.grids.grid import Grid
from swinglab.paper import italy
from swinglab.paper.claims.spectra import zero_counts
from swinglab.paper.claims.sweep import synchronous_from
from swinglab.paper.ledger import Measured
from swinglab.results.setting import system_from, texts
from swinglab.studies.control.dataset import control_sessions
from swinglab.studies.criterion import Finding, criterion
from swinglab.studies.seeds.control_claims import RANKINGS
from swinglab.studies.seeds.dataset import locked_late
from swinglab.studies.seeds.state_claims import Runs, uncontrolled

Measure = Callable[[xr.Dataset], Measured]
_NEEDS = ("stabilized_at", "synchronized_at")


def draws(result: xr.Dataset) -> xr.Dataset:
    """By seed, the operating state and the nodes that each ranking needs, infinite for never.

    A control result is an ensemble of one. Seeds without an operating point are left out.
    """
    if result.attrs["kind"] == "control":
        result = _as_ensemble(result)
    result = result.isel(seed=np.isfinite(result["coupling_mw"].values))
    return result.assign({name: result[name].fillna(math.inf) for name in _NEEDS})


def _as_ensemble(control: xr.Dataset) -> xr.Dataset:
    first = control.isel(step=0, exponent=0)
    state = {name: first[name].item() for name in ("unlocked_count", "deviation_hz", "verdict")}
    state |= {name: control.attrs[name] for name in ("coupling_mw", "critical_coupling_mw")}
    state["first_exponent"] = first["exponents"].item()
    runs = [texts(control["strategy"]).index(name) for name in RANKINGS]
    needs = {name: (("seed", "strategy"), control[name].values[None, runs]) for name in _NEEDS}
    if "step_outcome" in control:  # older results do not say
        last = [control["step_outcome"].values[control["step_run"].values == n][-1] for n in runs]
        needs["run_outcome"] = (("seed", "strategy"), np.array([last]))
    per_seed = {name: ("seed", [value]) for name, value in state.items()}
    return xr.Dataset({**per_seed, **needs}, {"strategy": list(RANKINGS)})


def where(ensemble: xr.Dataset) -> str:
    coupling = ensemble.attrs.get("coupling", "auto")
    return "at their own couplings" if isinstance(coupling, str) else f"at {coupling:g} MW"


def _measured(result: xr.Dataset, values: xr.DataArray, among: str, note: str = "") -> Measured:
    return Measured(values.values.tolist(), f"{among} {where(result)}", note)


def _chaotic(result: xr.Dataset) -> xr.Dataset:
    states = draws(result)
    return states.isel(seed=states["verdict"].values == "chaotic")


def of_grid(read: Callable[[Grid], float | None]) -> Measure:
    def measure(result: xr.Dataset) -> Measured:
        if (value := read(system_from(result).grid)) is None:
            return Measured([], note="the grid has no such data")
        return Measured([value])

    return measure


def synchronous_coupling(over_seeds: Sequence[float]) -> Measure:
    def measure(sweep: xr.Dataset) -> Measured:
        return Measured(over_seeds or [synchronous_from(sweep) or math.inf])

    return measure


def coupling(paper: float) -> Measure:
    def measure(result: xr.Dataset) -> Measured:
        states = draws(result)
        critical = states["critical_coupling_mw"].values
        if len(critical) == 1:
            note = f"the paper's lies below our K_c = {critical[0]:.0f} MW"
        else:
            note = f"the paper's lies below K_c for {(paper < critical).sum()} of our seeds"
        below = (paper < critical).any()
        return _measured(result, states["coupling_mw"], "seeds", note if below else "")

    return measure


def unlocked(result: xr.Dataset) -> Measured:
    return _measured(result, draws(result)["unlocked_count"], "seeds")


def deviation(result: xr.Dataset) -> Measured:
    values = draws(result)["deviation_hz"]
    printed = float(values.max()) / math.sqrt(system_from(result).grid.size)
    note = f"the formula as printed, with 1/N, gives at most {printed:.3f} Hz"
    return _measured(result, values, "seeds", note)


def _among_chaotic(result: xr.Dataset, values: xr.DataArray) -> Measured:
    return _measured(result, values, "chaotic seeds", "" if values.size else "no state is chaotic")


def exponent(result: xr.Dataset) -> Measured:
    return _among_chaotic(result, _chaotic(result)["first_exponent"])


def to_stabilise(strategy: str) -> Measure:
    return lambda r: _among_chaotic(r, _chaotic(r)["stabilized_at"].sel(strategy=strategy))


def to_synchronise(strategy: str) -> Measure:
    def measure(result: xr.Dataset) -> Measured:
        runs = draws(result).sel(strategy=strategy)
        runs = runs.isel(seed=runs["unlocked_count"].values > 0)
        late = locked_late(runs).sum()
        note = f"{late} locked only after the control was off" if late else ""
        return _measured(result, runs["synchronized_at"], "seeds", note)

    return measure


def zeros_at(count: int) -> Measure:
    def measure(result: xr.Dataset) -> Measured:
        runs = control_sessions(result)
        if count >= len(counts := zero_counts(runs)):
            return Measured([], note="the run ends with fewer controlled nodes")
        clusters = runs[0].steps[count].profile.cluster.max() + 1
        return Measured([counts[count]], note=f"{clusters} clusters are left")

    return measure


def zeros_in_step(result: xr.Dataset) -> Measured:
    runs = control_sessions(result)
    if runs[0].synchronized_at is None:
        return Measured([], note="no step is synchronous")
    return Measured([zero_counts(runs)[-1]])


@criterion("clusters", "The unlocked nodes form clusters", "over half of them turn with another")
def clusters(runs: Runs) -> Finding:
    sizes, solitary = italy.pattern(uncontrolled(runs)[0])
    ours = f"clusters of {', '.join(map(str, sizes))}" if sizes else "no cluster"
    holds = sum(sizes) > solitary if sizes or solitary else None
    return Finding(holds, f"{ours}, and {solitary} solitary")
