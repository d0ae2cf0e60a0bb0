"""What `control` prints."""

from collections.abc import Iterator
from typing import Any

import xarray as xr

from swinglab.analysis.synchronous import critical_coupling
from swinglab.cure.session import ControlSession, describe_strategy
from swinglab.models.units import amount_text, power_text, unit_in
from swinglab.studies.control.dataset import control_sessions
from swinglab.studies.wording import describe, listed

ROW = "{:>4}  {:<10} {:>8} {:>8}  {:>16}  {:<9} {:>8} {:>9}"
HEADER = ("N_c", "node", "unlocked", "Δω (Hz)", "λ₁ (1/s)", "verdict")


def step_lines(session: ControlSession) -> Iterator[str]:
    """The latest step's row, which is printed while the run goes on."""
    step, operating = session.current, session.operating
    system = operating.system
    assert step.spectrum is not None
    if len(session.steps) == 1:
        critical = critical_coupling(system).coupling_mw
        yield f"{describe(system, operating.coupling)} (K_c = {power_text(system, critical)})"
        yield ROW.format(*HEADER, f"peak {unit_in(system, 'MW')}", unit_in(system, "MWh"))
    cells = (
        len(step.controlled),
        step.controlled[-1] if step.controlled else "–",
        step.profile.unlocked_count,
        f"{step.profile.deviation_hz:.3f}",
        f"{step.spectrum.exponents[0]:+.4f} ± {step.spectrum.errors[0]:.4f}",
        step.spectrum.verdict,
        amount_text(step.peak_power_mw),
        f"{step.energy_mwh:.3g}",
    )
    remarks = ["chosen by hand"] if step.chosen_by == "hand" else []
    if step.tied_with:
        remarks.append(f"ξ ties with {listed(step.tied_with)}")
    if step.outcome == "locked_late":
        remarks.append("locked late")
    yield f"{ROW.format(*cells)}  {'; '.join(remarks)}".rstrip()


def summary(result: xr.Dataset) -> Iterator[str]:
    sessions = control_sessions(result)
    if len(sessions) == 1:
        yield conclusion(sessions[0])
        return
    for session in sessions:
        yield f"{describe_strategy(session)}: {conclusion(session)}"


def conclusion(session: ControlSession) -> str:
    stable, cured, last = session.stabilized_at, session.synchronized_at, session.current
    if cured == 0:
        return "The grid is synchronised without any control."
    opening = "Never regular" if stable is None else f"Regular from N_c = {stable}"
    if cured is None:
        advice = (
            "another --strategy" if session.strategy == "random" else "another --gain or --delay"
        )
        left = f"{last.profile.unlocked_count} unlocked at N_c = {len(last.controlled)}"
        return f"{opening}; not synchronised, with {left}. Try {advice}, or a larger --max-nodes."
    nodes = listed(last.controlled[:cured])
    if (step := session.steps[cured]).outcome == "locked_late":
        return (
            f"{opening}; synchronised at N_c = {cured}, but it locked late, "
            f"{step.lock_time - step.protocol.duration:.1f} s after the control was off, which may "
            f"be luck. Try a longer --duration or another --gain.\nNodes: {nodes}"
        )
    return f"{opening}; synchronised at N_c = {cured}, with the control off again.\nNodes: {nodes}"


def _run_answer(result: xr.Dataset, session: Any) -> dict[str, Any]:
    grid = session.operating.system.grid
    steps = [
        {
            "controlled": step.controlled,
            "unlocked": grid.ids_at(step.profile.unlocked.nonzero()[0]),
            "solitary": grid.ids_at(step.profile.solitary.nonzero()[0]),
            "deviation_hz": step.profile.deviation_hz,
            "exponents": step.spectrum.exponents,
            "errors": step.spectrum.errors,
            "verdict": step.spectrum.verdict,
            "vector_is_unique": step.spectrum.vector_is_unique,
            "outcome": step.outcome,
            "lock_time": step.lock_time,
            "chosen_by": step.chosen_by or None,
            "tied_with": step.tied_with,
            "peak_power_mw": step.peak_power_mw,
            "energy_mwh": step.energy_mwh,
        }
        for step in session.steps
    ]
    facts = {name: result.attrs[name] for name in ("coupling_mw", "critical_coupling_mw")}
    names = ("strategy", "stabilized_at", "synchronized_at")
    return facts | {name: getattr(session, name) for name in names} | {"steps": steps}


def answer(result: xr.Dataset) -> dict[str, Any]:
    return _run_answer(result, control_sessions(result)[0])


def scenario_answer(result: xr.Dataset) -> dict[str, Any]:
    return {"runs": [_run_answer(result, session) for session in control_sessions(result)]}
