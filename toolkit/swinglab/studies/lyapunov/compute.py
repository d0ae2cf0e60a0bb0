"""The function `lyapunov`."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from swinglab.analysis.lyapunov import LyapunovSettings, measure_spectrum
from swinglab.cure.at_rest import mention_control_at_rest
from swinglab.engines.solver import Solver, as_solver
from swinglab.equations.texts import Controller
from swinglab.results.outcomes import spectra_part
from swinglab.results.setting import result_dataset, state_part
from swinglab.results.variables import labelled
from swinglab.studies.declared import declared
from swinglab.studies.destination import Destination, setting_request
from swinglab.studies.inputs import Initial, Source
from swinglab.studies.lyapunov.dataset import CONTENTS
from swinglab.studies.lyapunov.settings import STUDY
from swinglab.support.defaults import (
    DELAY_UNLESS_STORED,
    LYAPUNOV_TIME_CAP,
    RESOLUTION,
    SWEEP_TRANSIENT,
)
from swinglab.support.files import PathLike
from swinglab.support.memo import fingerprint


@declared(STUDY, {"contents": CONTENTS})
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
    cap_mw: float | str | None = None,
    solver: Solver | str = "auto",
    output: PathLike | None = None,
    overwrite: bool = False,
    resume: bool = False,
) -> xr.Dataset:
    """Measure the largest Lyapunov exponents of a state, and tell chaos from regular motion.

    {details}

    Returns:
        {dataset}

        {contents}

        The attribute `coupling_mw` is the coupling that was used.

        {system}

    Raises:
        {bad_input}
        {no_default_coupling}
        {blow_up}

    References:
        {benettin}
        {taher}

    Examples:
        A generator and a load in step have one zero exponent, since both phases can shift
        together. Their swing against each other decays at half the damping, and their common
        frequency at the full damping.

        >>> import networkx as nx
        >>> import swinglab
        >>> pair = swinglab.build_system(
        ...     nx.Graph([("g", "l")]), power={"g": 100, "l": -100}, damping=0.5
        ... )
        >>> rest = swinglab.synchronous_state(pair, 200)
        >>> result = swinglab.lyapunov(
        ...     pair, coupling=200, initial=rest, exponents="all", solver="batch"
        ... )
        >>> print(*(f"{value:z.2f}" for value in result["exponents"].values))
        0.00 -0.25 -0.25 -0.50
        >>> result["verdict"].item()
        'regular'
    """
    origin, chosen = Source.of(source), as_solver(solver)
    system, coupling = origin.system, origin.coupling(coupling)
    state = origin.state(initial, coupling, direction)
    count: Any = system.dimension if exponents == "all" else exponents
    settings = LyapunovSettings(count, transient, duration, resolution, time_cap)
    feedback = origin.feedback(control, gain, delay, controller=controller, cap_mw=cap_mw)
    mention_control_at_rest(system, coupling, feedback)
    facts = {"coupling_mw": coupling} | asdict(settings) | feedback.facts()
    request = setting_request(system, chosen) | facts
    request |= {"control": control, "initial": fingerprint(state.values)}
    destination = Destination(STUDY, locals(), request)

    active = feedback if control else None
    spectrum = measure_spectrum(
        system, coupling, state, settings, chosen, active, destination.checkpoint
    )
    parts = [
        spectra_part("only", [spectrum], system.grid.size).isel(only=0),
        labelled({"controlled": ("node", np.isin(np.arange(system.grid.size), feedback.nodes))}),
        state_part("initial", state),
    ]
    return destination.deliver(
        result_dataset("lyapunov", system, chosen, [spectrum.engine], parts, **facts)
    )
