"""The hysteresis loop."""

from dataclasses import asdict
from typing import Any

import xarray as xr

from swinglab.analysis.lyapunov import LyapunovSettings
from swinglab.analysis.sweep import SweepSettings, run_sweep
from swinglab.engines.solver import Solver, as_solver
from swinglab.results.sweep import sweep_dataset
from swinglab.studies.destination import Destination, setting_request
from swinglab.studies.inputs import Initial, Source
from swinglab.support.defaults import LYAPUNOV_TIME_CAP, RESOLUTION, SWEEP_AVERAGE, SWEEP_TRANSIENT
from swinglab.support.files import PathLike
from swinglab.support.memo import fingerprint


def sweep(
    source: Any = "germany",
    *,
    maximum: float | None = None,
    step: float | None = None,
    growth: float = 0.0,
    transient: float = SWEEP_TRANSIENT,
    average: float = SWEEP_AVERAGE,
    lyapunov: bool = True,
    lyapunov_duration: float | None = None,
    resolution: float = RESOLUTION,
    time_cap: float = LYAPUNOV_TIME_CAP,
    initial: Initial = None,
    solver: Solver | str = "auto",
    output: PathLike | None = None,
    overwrite: bool = False,
    resume: bool = False,
) -> xr.Dataset:
    """Raise the coupling step by step from zero and lower it again, keeping every state.

    Arguments not listed here are as in `simulate` and `lyapunov`.

    Args:
        maximum: the largest K in MW. By default a tenth beyond where the upsweep synchronises.
        step: ΔK in MW. By default `maximum` / 150, or without a maximum K_c / 20.
        growth: lengthen the steps to about this share of K, to cross a long tail quickly.
        transient: the time discarded at each coupling, in s.
        average: the averaging window at each coupling, in s.
        lyapunov: whether to measure λ₁ and ξ at each coupling.
        lyapunov_duration: the length of each such run in s; by default until decided.
    """
    origin, chosen = Source.of(source), as_solver(solver)
    system, state = origin.system, origin.state(initial)
    settings = SweepSettings(maximum, step, transient, average, growth)
    exponent = LyapunovSettings(
        duration=lyapunov_duration, resolution=resolution, time_cap=time_cap
    )
    request = setting_request(system, chosen) | asdict(settings)
    request |= {"study": "sweep", "initial": fingerprint(state.values), "lyapunov": lyapunov}
    request |= {f"lyapunov_{name}": value for name, value in asdict(exponent).items()}
    destination = Destination(output, request, overwrite=overwrite, resume=resume)

    plan = (settings, exponent if lyapunov else None, chosen)
    points = run_sweep(system, state, *plan, destination.checkpoint)
    return destination.deliver(sweep_dataset(system, state, points, *plan))
