"""The Lyapunov spectrum of one state."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from swinglab.analysis.lyapunov import LyapunovSettings, measure_spectrum
from swinglab.engines.solver import Solver, as_solver
from swinglab.equations.texts import Controller
from swinglab.results.outcomes import spectra_part
from swinglab.results.setting import result_dataset, state_part
from swinglab.results.variables import labelled
from swinglab.studies.destination import Destination, setting_request
from swinglab.studies.inputs import Initial, Source, node_list
from swinglab.support.defaults import (
    DELAY_UNLESS_STORED,
    LYAPUNOV_TIME_CAP,
    RESOLUTION,
    SWEEP_TRANSIENT,
)
from swinglab.support.files import PathLike
from swinglab.support.memo import fingerprint


def lyapunov(
    source: Any = "germany",
    *,
    coupling: float | None = None,
    exponents: int | str = 1,
    transient: float = SWEEP_TRANSIENT,
    duration: float | None = None,
    resolution: float = RESOLUTION,
    time_cap: float = LYAPUNOV_TIME_CAP,
    initial: Initial = None,
    direction: str | None = None,
    control: Iterable[str] = (),
    controller: Controller | PathLike | None = None,
    gain: float | None = None,
    delay: float = DELAY_UNLESS_STORED,
    solver: Solver | str = "auto",
    output: PathLike | None = None,
    overwrite: bool = False,
    resume: bool = False,
) -> xr.Dataset:
    """The leading Lyapunov exponents in 1/s with errors, a verdict on λ₁, and the vector ξ.

    The method is Benettin's. Arguments not listed here are as in `simulate`.

    Args:
        exponents: how many, or "all".
        transient: the time discarded first, in s.
        duration: the time averaged over, in s. By default the run lasts until the verdict is
            decided, and a synchronous state gets the Jacobian's eigenvalues instead.
        resolution: λ₁ below this many 1/s counts as regular.
        time_cap: an undecided run stops after this many s.
        control: the ids of nodes whose feedback stays on throughout.
        resume: go on with the interrupted run that had the same `output`.
    """
    origin, chosen = Source.of(source), as_solver(solver)
    system, nodes, coupling = origin.system, node_list(control), origin.coupling(coupling)
    state = origin.state(initial, coupling, direction)
    count: Any = system.dimension if exponents == "all" else exponents
    settings = LyapunovSettings(count, transient, duration, resolution, time_cap)
    feedback = origin.feedback(nodes, gain, delay, controller=controller)
    facts = {"coupling_mw": coupling} | asdict(settings) | feedback.facts()
    request = setting_request(system, chosen) | facts
    request |= {"study": "lyapunov", "control": nodes, "initial": fingerprint(state.values)}
    destination = Destination(output, request, overwrite=overwrite, resume=resume)

    job = (system, facts["coupling_mw"], state, settings, chosen, feedback if nodes else None)
    spectrum = measure_spectrum(*job, destination.checkpoint)
    parts = [
        spectra_part("only", [spectrum], system.grid.size).isel(only=0),
        labelled({"controlled": ("node", np.isin(np.arange(system.grid.size), feedback.nodes))}),
        state_part("initial", state),
    ]
    return destination.deliver(
        result_dataset("lyapunov", system, chosen, [spectrum.engine], parts, **facts)
    )
