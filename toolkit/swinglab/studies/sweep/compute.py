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
from swinglab.studies.sweep.dataset import CONTENTS, sweep_dataset
from swinglab.studies.sweep.ratios import without_ratios
from swinglab.studies.sweep.settings import STUDY
from swinglab.support.defaults import LYAPUNOV_TIME_CAP, RESOLUTION, SWEEP_AVERAGE, SWEEP_TRANSIENT
from swinglab.support.files import PathLike
from swinglab.support.memo import fingerprint


@declared(STUDY, {"contents": CONTENTS})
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
    """Raise the coupling step by step and lower it again, to trace the hysteresis loop.

    {details}

    Returns:
        {dataset}

        {contents}

        What was not measured is NaN or empty. The attribute `critical_coupling_mw` is K_c, below
        which the grid has no synchronous state.

        {system}

    Raises:
        {bad_input}
        {no_default_coupling}
        {blow_up}

    References:
        {taher}
        {benettin}

    Examples:
        A generator and a load can stay in step down to K_c = 100 MW. Once they slip, it takes a
        stronger coupling to lock them again.

        >>> import networkx as nx
        >>> import swinglab
        >>> pair = swinglab.build_system(
        ...     nx.Graph([("g", "l")]), power={"g": 100, "l": -100}, damping=2
        ... )
        >>> loop = swinglab.sweep(pair, maximum=600, step=150, lyapunov=False, solver="batch")
        >>> loop["coupling_mw"].values.tolist()
        [0.0, 150.0, 300.0, 450.0, 600.0]
        >>> loop["unlocked_count"].sel(direction="up").values.tolist()
        [1, 1, 0, 0, 0]
        >>> loop["unlocked_count"].sel(direction="down").values.tolist()
        [1, 0, 0, 0, 0]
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
