"""From a scenario to its result."""

from dataclasses import replace
from typing import Any

import xarray as xr

from swinglab.cure.operating import OperatingPoint
from swinglab.cure.protocol import Protocol
from swinglab.engines.solver import Solver
from swinglab.grids.load import load_grid
from swinglab.models.system import System
from swinglab.results.storage import is_result
from swinglab.scenarios.reading import load_scenario
from swinglab.scenarios.scenario import Scenario
from swinglab.studies.running import run_study
from swinglab.studies.study import all_studies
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
        source: a `System` or an earlier result, in place of the scenario's grid and system;
            or a grid, which gets the scenario's system.
        seeds: repeat a control study for this many seeds.
        solver: a `Solver` or an engine's name, in place of the scenario's.
        output: a .nc file to save the result in.
        overwrite: whether `output` may replace a file.
        resume: go on with the interrupted run that had the same `output`.
    """
    written = load_scenario(scenario)
    study = all_studies()[written.study]
    if seeds is not None:
        if "seeds" not in study.own.names:
            raise InputError(
                f"{written.name} is a {study.name} study. --seeds needs a control study."
            )
        written = written.changed(**{study.name: {"seeds": seeds}})
    if study.name == "control":  # unlike the command, it follows one strategy over seeds too
        written = written.changed(control={"strategies": written.strategies})
    keywords: dict[str, Any] = {"output": output, "overwrite": overwrite}
    if study.resumes:  # the others are short, and start again
        keywords["resume"] = resume
    if study.integrates:
        if not isinstance(solver, Solver):
            solver = replace(written.solver(), engine=solver) if solver else written.solver()
        keywords["solver"] = solver
    if study.takes_family(written.tables):
        source = written.family(source)
    elif not (isinstance(source, System | OperatingPoint) or is_result(source)):
        source = written.system(None if source is None else load_grid(source))
    return run_study(study, source, written.shared_out(), Protocol(), **keywords)
