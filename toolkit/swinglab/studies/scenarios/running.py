"""From a scenario to its result."""

from dataclasses import replace
from typing import Any

import xarray as xr

from swinglab.engines.solver import Solver
from swinglab.results.setting import result_dataset
from swinglab.studies.comparison import Plan, compare_strategies
from swinglab.studies.control import control
from swinglab.studies.destination import Destination
from swinglab.studies.extreme import extreme_event
from swinglab.studies.inputs import Source, node_list
from swinglab.studies.lyapunov import lyapunov
from swinglab.studies.operating import Start
from swinglab.studies.scenarios.reading import load_scenario
from swinglab.studies.scenarios.scenario import Scenario
from swinglab.studies.seeds import control_over_seeds
from swinglab.studies.simulate import simulate
from swinglab.studies.sweep import sweep
from swinglab.support.errors import InputError
from swinglab.support.files import PathLike


def run_scenario(
    scenario: Scenario | PathLike,
    *,
    source: Any = None,
    seeds: int | None = None,
    solver: Solver | str | None = None,
    output: PathLike | None = None,
    overwrite: bool = False,
    resume: bool = False,
) -> xr.Dataset:
    """Run the study that a scenario describes.

    Args:
        scenario: a TOML file, or the name of a built-in scenario.
        source: a `System` or an earlier result, in place of the scenario's grid and system.
        seeds: repeat a control study for this many seeds.
        solver: a `Solver` or an engine's name, in place of the scenario's.
        output: a .nc file to save the result in.
        overwrite: whether `output` may replace a file.
        resume: go on with the interrupted run that had the same `output`.
    """
    study = load_scenario(scenario)
    if seeds is not None:
        if study.study != "control":
            raise InputError(
                f"{study.name} is a {study.study} study. --seeds needs a control study."
            )
        study = study.changed(control={"seeds": seeds})
    if not isinstance(solver, Solver):
        solver = replace(study.solver(), engine=solver) if solver else study.solver()
    source = study.system() if source is None else source
    common = {"solver": solver, "output": output, "overwrite": overwrite, "resume": resume}
    return _RUNNERS[study.study](study, source, **common)


def _control(study: Scenario, source: Any, **common: Any) -> xr.Dataset:
    start, protocol = study.table("operating_point"), study.protocol()
    choices: dict[str, Any] = study.table("control") | {"strategies": study.strategies}
    seeds, draws = choices.pop("seeds", None), choices.pop("draws", 1)
    if seeds is not None:
        if "initial" in start:
            raise InputError("An initial state belongs to one seed. Remove it, or the seeds.")
        return control_over_seeds(source, seeds, protocol=protocol, **start, **choices, **common)
    strategies = tuple(choices.pop("strategies"))
    if len(strategies) == 1 and draws == 1:
        choices["strategy"] = strategies[0]
        return control(source, protocol=protocol, **start, **choices, **common)
    choices["nodes"] = tuple(node_list(choices.get("nodes", ())))
    plan = Plan(strategies, protocol, draws, **choices)
    return compare_strategies(source, Start(**start), plan, **common)


def _sweep(study: Scenario, source: Any, **common: Any) -> xr.Dataset:
    return sweep(source, **study.sweep_arguments(Source.of(source).system), **common)


def _extreme(study: Scenario, source: Any, **common: Any) -> xr.Dataset:
    start = Start(**study.table("operating_point"))
    return extreme_event(source, start, study.protocol(), **study.table("extreme"), **common)


def _lyapunov(study: Scenario, source: Any, **common: Any) -> xr.Dataset:
    return lyapunov(source, **study.table("lyapunov"), **common)


def _simulate(study: Scenario, source: Any, resume: bool, **common: Any) -> xr.Dataset:
    """Too short to keep a checkpoint, so resuming starts it again."""
    return simulate(source, **study.table("simulate"), **common)


def _map(study: Scenario, source: Any, solver: Solver, output: Any, **flags: bool) -> xr.Dataset:
    result = result_dataset("map", Source.of(source).system, solver, [], [])
    return Destination(output, {}, **flags).deliver(result)


_RUNNERS: dict[str, Any] = {
    "control": _control,
    "sweep": _sweep,
    "extreme": _extreme,
    "lyapunov": _lyapunov,
    "simulate": _simulate,
    "map": _map,
}
