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
from swinglab.studies.docstrings import with_passages
from swinglab.studies.running import run_study
from swinglab.studies.study import all_studies
from swinglab.support.errors import InputError
from swinglab.support.files import PathLike


@with_passages(
    scenario="The path of a TOML file, or the name of a built-in scenario such as 'cure'. The "
    "command `swinglab run --list` lists those.",
    source="What to study in place of the scenario's grid. A grid's name, file or graph gets the "
    "scenario's model and parameters. A `System` or an earlier result brings its own. By default, "
    "the scenario's grid is used.",
    seeds="Repeat a control study for this many consecutive seeds. By default, the scenario "
    "decides.",
    solver="The name of an engine, 'jitc', 'batch' or 'auto', or a `Solver`, which also sets the "
    "tolerance and the number of cores. By default, the scenario decides.",
)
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
    """Run a scenario, which is a study written down in a TOML file.

    The file begins with `format_version = 1` and names the `study`. Its table `[grid]` gives the
    grid's `name` or path, `[system]` the model and its parameters, and `[solver]` the engine. The
    table with the study's name has the keywords of that study's function, while those of the
    control are in `[protocol]` and those of the state to cure in `[operating_point]`. Couplings
    are in MW, times are in s, and paths are relative to the file.

    Returns:
        The study's result as an xarray dataset, whose attribute `kind` names the study. It has the
        same variables as the result of that study's function. Each variable describes itself in
        its attributes `long_name` and `units`. Two studies have no function of their own. The
        result of 'map' holds only the system. That of 'extreme' is a control result with three
        steps, whose variable `case` says which nodes each step controls.

        {system}

    Raises:
        InputError: If the scenario cannot be read or has an unknown key or an unsuitable value, or
            if `output` exists and `overwrite` is not set. The message names the key.
        ImpossibleError: If the study needs a synchronous state that the grid does not have.
        {blow_up}

    Examples:
        >>> from pathlib import Path
        >>> import swinglab
        >>> lines = [
        ...     "format_version = 1",
        ...     "study = 'modes'",
        ...     "grid = { name = 'synthetic:10' }",
        ...     "system = { damping = 0.5 }",
        ...     "modes = { count = 3 }",
        ... ]
        >>> size = Path("mine.toml").write_text("\\n".join(lines))
        >>> result = swinglab.run_scenario("mine.toml")
        >>> result["real"].round(2).values.tolist()
        [-0.25, -0.25, -0.25]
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
