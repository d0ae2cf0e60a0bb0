"""`swinglab run`"""

from dataclasses import replace
from typing import Any

import click

import swinglab
from swinglab.cli import control, options, seeds
from swinglab.cli.console import say, say_json, showing_progress
from swinglab.cli.outputs import default_output, figure_beside, heading, provenance
from swinglab.support.errors import InputError
from swinglab.support.progress import notice


def _list(context: click.Context, parameter: click.Parameter, wanted: bool) -> None:
    if wanted:
        from swinglab.studies.scenarios.reading import built_in_scenarios

        for scenario in built_in_scenarios():
            say(f"{scenario.name:<21}{scenario.study:<9}{scenario.title}")
        context.exit()


@click.command(epilog="To write your own: swinglab run cure --show > mine.toml")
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
@click.option("--grid", metavar="GRID", help="In place of the scenario's grid.")
@options.import_options
@click.option("--seed", type=int, metavar="N", help="In place of the scenario's seed.")
@click.option("--seeds", "count", type=int, metavar="N", help="Repeat a control study for N seeds.")
@options.with_solver
@options.output("Save the result here, and its figure beside it.  [default: SCENARIO-GRID.nc]")
@options.resume
@options.as_json
def run(name: str, show: bool, as_json: bool, **values: Any) -> None:
    """Run a study that is written down in a TOML file, or a built-in one by its name."""
    from swinglab.studies.scenarios.reading import load_scenario

    with showing_progress():
        scenario = load_scenario(name)
        if show:
            say(scenario.text.rstrip())
            return
        system = _system(scenario, values)
        kept = {k: v for k, v in scenario.table("solver").items() if not options.was_given(k)}
        flags = {key: values[key] for key in ("resume", "overwrite")}
        output = values["output"] or default_output(scenario.name, system, **flags)
        figure = figure_beside(output, overwrite=flags["overwrite"])
        solver = replace(values["solver"], **kept)
        result = swinglab.run_scenario(
            scenario, source=system, seeds=values["count"], solver=solver, output=output, **flags
        )
    if figure:
        swinglab.plot(result, figure, overwrite=flags["overwrite"])
    if as_json:
        about = {"scenario": scenario.name, "kind": result.attrs["kind"]}
        say_json(provenance(result, output) | about | _answer(result))
        return
    say(scenario.title)
    _summarise(result, system)
    if output:
        say(f"Saved {output} and {figure}")


def _system(scenario: Any, values: dict[str, Any]) -> Any:
    if values["seed"] is not None:
        scenario = scenario.changed(system={"seed": values["seed"]})
    if values["grid"] is not None:
        return scenario.system(options.take_grid(values["grid"], values))
    for name in ("weights", "largest_island", "rebalance", "grid_seed"):
        if options.was_given(name):
            raise InputError(
                f"--{name.replace('_', '-')} goes with --grid. For the scenario's own grid, "
                "set it in the [grid] table."
            )
    system = scenario.system()
    for note in system.grid.notes:
        notice(note)
    return system


def _answer(result: Any) -> dict[str, Any]:
    from swinglab.results.tables import TABLES

    if result.attrs["kind"] == "seeds":
        return seeds.answer(result)
    if result.attrs["kind"] == "control":
        runs = [control.answer(result, run) for run in swinglab.control_sessions(result)]
        return runs[0] | {"runs": runs}
    main_table = next(iter(TABLES[result.attrs["kind"]].values()))
    return {"table": main_table(result)}


def _summarise(result: Any, system: Any) -> None:
    kind = result.attrs["kind"]
    if kind == "seeds":
        seeds.summarise(result)
        return
    say(heading(system, result.attrs.get("coupling_mw")))
    if kind == "control":
        from swinglab.cure.session import describe_strategy

        for session in swinglab.control_sessions(result):
            say(f"{describe_strategy(session)}: {control.conclusion(session)}")
    elif kind == "sweep":
        from swinglab.studies.claims.sweep import hysteresis

        say(f"The branches differ at {hysteresis.judge(result).ours}.")
    elif kind == "extreme":
        from swinglab.results.extreme import event_from
        from swinglab.studies.claims.extreme import EVENT_CRITERIA

        event = event_from(result)
        for criterion in EVENT_CRITERIA:
            holds, ours = criterion.judge(event)
            verdict = {True: "Yes", False: "No", None: "Untested"}[holds]
            say(f"{criterion.statement}? {verdict}: {ours}.")
    elif kind == "simulate":
        say(f"{result['unlocked_count']:d} unlocked, Δω = {result['deviation_hz']:.3f} Hz")
    elif kind == "lyapunov":
        first = result.isel(exponent=0)
        say(f"λ₁ = {first['exponents']:+.4f} ± {first['errors']:.4f}/s: {first['verdict'].item()}")
