"""Sweeping the coupling."""

from dataclasses import fields
from typing import Any

from swinglab.analysis.lyapunov import LyapunovSettings
from swinglab.analysis.sweep import SweepSettings, run_sweep
from swinglab.engines.solver import Solver
from swinglab.models.state import random_state
from swinglab.models.system import System
from swinglab_gui.work.messages import Send


def sweep_plan(values: dict[str, Any]) -> tuple[SweepSettings, LyapunovSettings | None]:
    settings = SweepSettings(**{f.name: values[f.name] for f in fields(SweepSettings)})
    if not values["lyapunov"]:
        return settings, None
    limits = {name: values[name] for name in ("resolution", "time_cap")}
    return settings, LyapunovSettings(duration=values["lyapunov_duration"], **limits)


def sweep(send: Send, system: System, values: dict[str, Any], solver: Solver) -> None:
    """Sends each direction and point as it is measured, and again with its spectrum."""
    plan = (random_state(system), *sweep_plan(values), solver)
    run_sweep(system, *plan, on_point=lambda *measured: send(measured))
