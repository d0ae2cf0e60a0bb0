"""The command of a study, made from its declaration."""

from typing import Any

import click

import swinglab
from swinglab.cli import options
from swinglab.cli.console import say, say_json, showing_progress
from swinglab.cli.layout import HeadedCommand
from swinglab.cli.outputs import default_output, figure_beside, provenance, say_saved
from swinglab.cli.sources import GRID_FORMS, chosen_source
from swinglab.studies.study import Study, study_of

GRID_HELP = (
    f"GRID is the grid to study, by default germany. {GRID_FORMS} It can also be an earlier result "
    "(.nc), whose grid and parameters the study then takes over."
)
_NUMBERED = "By default, it is {}. A number is added if that name is taken."
OUTPUT_HELP = {
    "nothing": "The netCDF file to save the result in. By default, nothing is saved.",
    "result": f"The netCDF file to save the result in. {_NUMBERED}",
    "result and figure": f"The netCDF file to save the result in. {_NUMBERED} The figure is saved "
    "beside it as a PNG file.",
}


def study_command(study: Study) -> click.Command:
    def callback(grid: str, as_json: bool, **values: Any) -> None:
        files = {k: v for k, v in values.items() if k in ("output", "overwrite", "resume")}
        with showing_progress():
            _run(study, grid, files, as_json)

    parameters = [click.argument("grid", default="germany"), options.of(*study.groups.values())]
    if study.saves:
        parameters.append(options.output(OUTPUT_HELP[study.saves].format(_file_names(study))))
    if study.resumes:
        parameters.append(options.resume)
    text = f"{study.about}\n\n{study.details}\n\n{GRID_HELP}"
    command = click.command(study.name, HeadedCommand, help=text, examples=[study.example])
    return command(options.combined(*parameters, options.as_json)(callback))


def _file_names(study: Study) -> str:
    if not study.other_kind:
        return f"{study.name}-GRID.nc"
    setting, kind = study.other_kind
    return f"{study.name}-GRID.nc, or {kind}-GRID.nc with {study.own[setting].flag}"


def _run(study: Study, grid: str, files: dict[str, Any], as_json: bool) -> None:
    from swinglab.studies.inputs import Source
    from swinglab.studies.running import run_study

    source, tables = chosen_source(study, grid)
    keywords, figure, report = dict(files), None, study.part("report")
    if study.integrates:
        keywords["solver"] = swinglab.Solver(**tables["solver"])
    if study.saves in ("result", "result and figure") and not files["output"]:
        stem = study.kind_with(tables.get(study.name, {}))
        keywords["output"] = default_output(
            stem, source, resume=files.get("resume", False), overwrite=files["overwrite"]
        )
    if study.saves == "result and figure":
        figure = figure_beside(keywords["output"], overwrite=files["overwrite"])
    if hasattr(report, "step_lines"):
        keywords["on_step"] = lambda run: say("\n".join(report.step_lines(run)), err=as_json)
    inherits = study.protocol and not study.takes_family(tables)
    protocol = Source.of(source).protocol() if inherits else swinglab.Protocol()
    result = run_study(study, source, tables, protocol, **keywords)

    if figure:
        swinglab.plot(result, figure, overwrite=files["overwrite"])
    if study.saves:
        show(result, keywords["output"], figure, as_json)
    elif as_json:
        say_json(report.answer(result))
    else:
        say("\n".join(report.summary(result)))


def show(result: Any, output: Any, figure: Any, as_json: bool, **more: Any) -> None:
    """Print a result's summary and where it went, or its JSON with `more` keys."""
    report = study_of(result).part("report")
    if as_json:
        say_json(provenance(result, output) | report.answer(result) | more)
        return
    say("\n".join(report.summary(result)))
    if figure:
        say(f"Saved {output} and {figure}")
    else:
        say_saved(output, report.next_step(result) if hasattr(report, "next_step") else None)
