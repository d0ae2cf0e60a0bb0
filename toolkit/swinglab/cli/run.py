"""`swinglab run`"""

from dataclasses import replace
from typing import Any

import click

import swinglab
from swinglab.cli import options
from swinglab.cli.console import say, showing_progress
from swinglab.cli.layout import HeadedCommand
from swinglab.cli.outputs import default_output, figure_beside
from swinglab.cli.sources import GRID_FORMS, chosen_grid
from swinglab.cli.study import OUTPUT_HELP
from swinglab.cli.study import show as show_result
from swinglab.settings.shared import GRID, SOLVER, SYSTEM
from swinglab.studies.study import all_studies, study_of
from swinglab.support.errors import InputError
from swinglab.support.progress import notice


def _list(context: click.Context, parameter: click.Parameter, wanted: bool) -> None:
    if wanted:
        from swinglab.scenarios.reading import built_in_scenarios

        for scenario in built_in_scenarios():
            say(f"{scenario.name:<21}{scenario.study:<9}{scenario.title}")
        context.exit()


@click.command(cls=HeadedCommand, examples=["--list", "cure --show > mine.toml", "germany-map"])
@click.argument("name", metavar="SCENARIO")
@click.option(
    "--list",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_list,
    help="List the built-in scenarios.",
)
@options.switch("--show", "Print the scenario's file instead of running it.")
@click.option(
    "--grid", metavar="GRID", help=f"The grid to use in place of the scenario's. {GRID_FORMS}"
)
@click.option(
    "--seeds",
    "count",
    type=int,
    metavar="N",
    help="Repeat a control study for this many consecutive seeds, and count how often each claim "
    "of the paper holds.",
)
@options.of(SYSTEM, GRID, SOLVER)
@options.output(OUTPUT_HELP["result and figure"].format("SCENARIO-GRID.nc"))
@options.resume
@options.as_json
def run(name: str, show: bool, as_json: bool, **values: Any) -> None:
    """Run a scenario, which is a study written down in a TOML file.

    SCENARIO is such a file, or the name of a built-in scenario. To write your own, save a built-in
    one with --show and edit it. An option that you give replaces the file's value, and the
    defaults below apply only where the file sets nothing.
    """
    from swinglab.scenarios.reading import load_scenario
    from swinglab.studies.wording import heading

    with showing_progress():
        scenario = load_scenario(name)
        if show:
            say(scenario.text.rstrip())
            return
        scenario = _with_options(scenario)
        if all_studies()[scenario.study].takes_family(scenario.tables):
            scenario = scenario.changed(grid=options.given(GRID))
            named = scenario.family(values["grid"])
            system = named.source
        else:
            named = system = _system(scenario, values)
        flags = {key: values[key] for key in ("resume", "overwrite")}
        output = values["output"] or default_output(scenario.name, named, **flags)
        figure = figure_beside(output, overwrite=flags["overwrite"])
        solver = replace(scenario.solver(), **options.given(SOLVER))
        result = swinglab.run_scenario(
            scenario, source=system, seeds=values["count"], solver=solver, output=output, **flags
        )
    if figure:
        swinglab.plot(result, figure, overwrite=flags["overwrite"])
    if not as_json:
        say(scenario.title)
        if result.attrs["kind"] == "control":  # whose own command says this before its steps
            say(heading(result))
    about = {"scenario": scenario.name, "kind": result.attrs["kind"]}
    show_result(result, output, figure, as_json, **about, **(_details(result) if as_json else {}))


def _with_options(scenario: Any) -> Any:
    """Some parameters have a key of their own too. An option replaces them in either form."""
    from swinglab.models.system import VOLTAGE_FIELDS

    given, written = options.given(SYSTEM), scenario.table("system").get("parameters", {})
    typed = given.pop("parameters", {})
    replaced = [name for name in VOLTAGE_FIELDS if name in given or name in typed]
    kept = {name: value for name, value in written.items() if name not in replaced}
    changes = dict.fromkeys(replaced) | given | {"parameters": kept | typed or None}
    return scenario.changed(system=changes)


def _system(scenario: Any, values: dict[str, Any]) -> Any:
    if values["grid"] is not None:
        return scenario.system(chosen_grid(values["grid"]))
    for name in options.given(GRID):
        raise InputError(
            f"{GRID[name].flag} goes with --grid. For the scenario's own grid, set it in the "
            "[grid] table."
        )
    system = scenario.system()
    for note in system.grid.notes:
        notice(note)
    return system


def _details(result: Any) -> dict[str, Any]:
    study = study_of(result)
    if hasattr(report := study.part("report"), "scenario_answer"):
        return report.scenario_answer(result)
    main_table = next(iter(study.part("dataset").TABLES.values()))
    return {"table": main_table(result)}
