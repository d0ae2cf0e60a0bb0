"""The function `sweep`."""

from dataclasses import asdict
from typing import Any

import xarray as xr

from swinglab.analysis.lyapunov import LyapunovSettings
from swinglab.analysis.sweep import SweepSettings, run_sweep
from swinglab.engines.solver import Solver, as_solver
from swinglab.studies.declared import declared
from swinglab.studies.destination import Destination, setting_request
from swinglab.studies.inputs import Initial, Source
from swinglab.studies.sweep.dataset import sweep_dataset
from swinglab.studies.sweep.ratios import without_ratios
from swinglab.studies.sweep.settings import STUDY
from swinglab.support.defaults import LYAPUNOV_TIME_CAP, RESOLUTION, SWEEP_AVERAGE, SWEEP_TRANSIENT
from swinglab.support.files import PathLike
from swinglab.support.memo import fingerprint


@declared(STUDY.keywords)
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

    Returns:
        Each state with its `deviation_hz`, `unlocked_count` and `exponents`, by `direction` and
        `coupling_mw`.

    Example:
        >>> swinglab.sweep("synthetic:20", maximum=900, step=300, lyapunov=False)
    """
    origin, chosen = Source.of(source), as_solver(solver)
    system, state = origin.system, origin.state(initial)
    settings = SweepSettings(maximum, step, transient, average, growth)
    exponent = LyapunovSettings(
        duration=lyapunov_duration, resolution=resolution, time_cap=time_cap
    )
    request = setting_request(system, chosen) | asdict(settings)
    request |= {"initial": fingerprint(state.values), "lyapunov": lyapunov}
    request |= {f"lyapunov_{name}": value for name, value in asdict(exponent).items()}
    destination = Destination(STUDY, locals(), request)

    measured = exponent if lyapunov else None
    points = run_sweep(system, state, settings, measured, chosen, destination.checkpoint)
    return destination.deliver(sweep_dataset(system, state, points, settings, measured, chosen))


def from_settings(source: Any, **given: Any) -> xr.Dataset:
    return sweep(source, **without_ratios(Source.of(source).system, given))
