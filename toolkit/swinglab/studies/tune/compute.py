"""The function `tune`."""

import itertools
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from swinglab.analysis.profile import Profile
from swinglab.analysis.synchronous import synchronous_state
from swinglab.analysis.transient.certificate import Certificate
from swinglab.cure.at_rest import mention_control_at_rest
from swinglab.cure.operating import OperatingPoint
from swinglab.cure.protocol import Protocol
from swinglab.cure.step import run_window
from swinglab.cure.tuning import MOST_SETTINGS, Trial, geometric_axis, linear_verdict, try_setting
from swinglab.engines.jobs import job_pool
from swinglab.engines.solver import Solver, as_solver
from swinglab.equations.texts import Controller, document_of
from swinglab.models.units import power_text
from swinglab.studies.control.dataset import control_sessions
from swinglab.studies.declared import declared
from swinglab.studies.destination import Destination
from swinglab.studies.docstrings import ARGUMENTS
from swinglab.studies.gathering import OnPartial, gather
from swinglab.studies.inputs import Initial, Source
from swinglab.studies.operating import Start
from swinglab.studies.tune.dataset import CONTENTS, tune_dataset
from swinglab.studies.tune.settings import STUDY
from swinglab.support.arrays import Floats, Indices
from swinglab.support.defaults import TUNE_DELAYS, TUNE_GAINS, UNLOCKED_TARGET
from swinglab.support.errors import ImpossibleError, InputError
from swinglab.support.files import PathLike
from swinglab.support.memo import fingerprint
from swinglab.support.progress import notice

# Half of a trial is Python, so this many are worth processes.
MANY_SETTINGS = 150
TRIAL_MODULES = "swinglab.cure.tuning", "swinglab.analysis.modes.roots", "scipy.interpolate"


@declared(
    STUDY,
    {"contents": CONTENTS},
    source=f"{ARGUMENTS['source']} It can also be the point that `operating_point` found.",
)
def tune(
    source: Any = "germany",
    *,
    coupling: float | str = "auto",
    initial: Initial = None,
    unlocked: int = UNLOCKED_TARGET,
    force: bool = False,
    direction: str | None = None,
    nodes: Iterable[str] = (),
    gains: Iterable[float] | str | None = None,
    delays: Iterable[float] | str | None = None,
    protocol: Protocol | None = None,
    on_partial: OnPartial = None,
    solver: Solver | str = "auto",
    output: PathLike | None = None,
    overwrite: bool = False,
    resume: bool = False,
) -> xr.Dataset:
    """Find the gains and delays at which the control cures a grid.

    {details}

    Returns:
        {dataset}

        {contents}

        If any pair works, the attributes `recommended_gain` and `recommended_delay` give the
        safest. The initial state is that of the operating point, and the attribute `coupling_mw`
        is its coupling.

        {system}

    Raises:
        InputError: If an argument or a file cannot be used, if `output` exists and `overwrite` is
            not set, or if the state is synchronous already and no `nodes` are given.
        {incurable}
        IntegrationError: If a run without control blows up. A pair that makes the run blow up
            only gets the outcome 'blown_up'.

    References:
        {taher}
        {pyragas}

    Examples:
        A kick throws a generator at a dead end out of step. A weak feedback does not bring it
        back, but a stronger one does.

        >>> import networkx as nx
        >>> import swinglab
        >>> graph = nx.complete_graph(["a", "b", "c", "d"])
        >>> graph.add_edge("a", "leaf")
        >>> system = swinglab.build_system(graph, power=[-50, -50, -50, -50, 200], damping=1)
        >>> kick = swinglab.Kick("leaf", frequency=20)
        >>> broken = swinglab.disturb(system, kick, coupling=450, solver="batch")
        >>> result = swinglab.tune(broken, gains=[0.05, 2], delays=[4])
        >>> result["outcome"].sel(delay=4).values.tolist()
        ['out_of_step', 'cured']
        >>> float(result.attrs["recommended_gain"])
        2.0
    """
    if isinstance(source, OperatingPoint):
        source, coupling, initial = source.system, source.coupling, source.state
    origin, chosen = Source.of(source), as_solver(solver)
    start, common = Start.among(locals()), origin.protocol(protocol)
    common.require_fit(origin.system)
    system, given = origin.system, origin.system.grid.indices(nodes)
    axes = _axis(gains, TUNE_GAINS), _axis(delays, TUNE_DELAYS)
    if len(axes[0]) * len(axes[1]) > MOST_SETTINGS:
        raise InputError(f"That makes over {MOST_SETTINGS:,} settings. Give fewer gains or delays.")
    if len(axes[1]) > 1 and not _uses_delay(common.controller):
        notice(
            f"The controller {common.controller.name} does not use the delay, which then only sets "
            "when the control goes on. One value in --delays is enough."
        )
    cells = itertools.product(*(axis.tolist() for axis in axes))
    protocols = [replace(common, gain=gain, delay=delay) for gain, delay in cells]
    request = start.request(origin, chosen) | common.facts()
    request["nodes"] = system.grid.ids_at(given)
    request |= {"gains": fingerprint(axes[0]), "delays": fingerprint(axes[1])}
    destination = Destination(STUDY, locals(), request)

    # Opened before the sweep, so that its processes are ready when that ends.
    checkpoint, many = destination.checkpoint.part("job"), len(protocols) >= MANY_SETTINGS
    with job_pool(chosen, checkpoint, processes=many, preload=TRIAL_MODULES) as pool:
        operating = start.locate(origin, chosen, destination.checkpoint)
        free = run_window(operating, (), common, chosen.for_job()).profile
        controlled = _nodes_to_control(origin, operating, free, given)
        mention_control_at_rest(system, operating.coupling, common.feedback(system, controlled))
        rest = None
        with suppress(ImpossibleError):  # `force` has let a coupling below K_c through
            rest = synchronous_state(system, operating.coupling)
        certificate = Certificate(system, operating.coupling, rest)
        jobs = [(operating, certificate, controlled, each, chosen.for_job()) for each in protocols]

        def build(trials: dict[int, Trial]) -> xr.Dataset:
            for cell, trial in trials.items():
                if trial.linearly_stable is None:
                    stable = linear_verdict(certificate, controlled, protocols[cell])
                    trials[cell] = replace(trial, linearly_stable=stable)
            if free.synchronized:
                trials = {cell: trial.without_credit() for cell, trial in trials.items()}
            return tune_dataset(operating, controlled, *axes, trials, common, chosen)

        return gather("Trying settings", try_setting, jobs, build, pool, destination, on_partial)


def _uses_delay(controller: Controller) -> bool:
    document = document_of(controller)
    return any(re.search(r"\bdelay\b", text) for text in (document.head, *document.rates.values()))


def _axis(values: Any, default: tuple[float, float, int]) -> Floats:
    chosen = geometric_axis(*default) if values is None else list(values)
    return np.unique(np.array(chosen, dtype=float))


def _nodes_to_control(
    origin: Source, operating: OperatingPoint, free: Profile, given: Indices
) -> Indices:
    if free.synchronized:
        coupling = power_text(origin.system, operating.coupling)
        in_step = f"At K = {coupling} this state is in step without control"
        if not len(given):
            raise InputError(
                f"{in_step}, so there is nothing to tune. Start from a broken one, such as a "
                "result of `swinglab disturb`."
            )
        notice(f"{in_step}, so the map only shows which settings leave it so.")
    if len(given):
        return given
    if origin.result is not None and origin.kind == "control":
        last = control_sessions(origin.result)[-1].current
        if last.controlled and last.profile.synchronized:
            return origin.system.grid.indices(last.controlled)
    return np.flatnonzero(free.unlocked)
