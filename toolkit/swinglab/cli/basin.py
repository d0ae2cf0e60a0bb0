"""`swinglab basin`"""

from typing import Any

import click

import swinglab
from swinglab.cli import options
from swinglab.cli.console import say, say_json
from swinglab.cli.outputs import default_output, heading, provenance, say_saved
from swinglab.support import defaults
from swinglab.support.errors import InputError

WEAKEST_SHOWN = 10


@click.command(epilog=options.GRID_HELP)
@options.coupling
@options.ids("--nodes", "Kick these nodes.  [default: all]")
@click.option(
    "--samples", default=defaults.BASIN_SAMPLES, metavar="N", show_default=True, help="Per node."
)
@options.number(
    "--max-frequency",
    "RAD_S",
    "The largest kick. By default the fastest that any node would turn at without its lines or, "
    "if that is more, the speed 2 √(u K w) that tears a line, which grows with √K.",
)
@options.number(
    "--frequency-limit", "RAD_S", "To survive, no |ω| may pass this.  [default: the largest kick]"
)
@options.number("--settle", "S", "The time to fall into step.  [default: 50 / least α, ≥ 60]")
@options.number("--average", "S", "Then judge over this long.  [default: a third of that]")
@options.switch("--control", "Repeat each kick with delayed feedback at the kicked node.")
@options.gain_and_delay
@options.duration_and_cap
@options.with_source
@options.with_solver
@options.output("Save the result here.  [default: basin-GRID.nc]")
@options.resume
@options.as_json
def basin(source: Any, as_json: bool, output: Any, **settings: Any) -> None:
    """Kick each node at random, and map basin stability and survivability."""
    from swinglab.results.basin import measures_in

    times = {name: settings.pop(name) for name in ("settle", "average")}
    protocol = options.take_protocol(settings, source)
    feedback = ("gain", "delay", "duration", "cap_mw")
    if any(map(options.was_given, feedback)) and not settings["control"]:
        raise InputError("--gain, --delay, --duration and --cap set the feedback. Add --control.")
    flags = {name: settings[name] for name in ("resume", "overwrite")}
    output = output or default_output("basin", source, **flags)
    result = swinglab.basin(source, protocol=protocol, output=output, **times, **settings)
    measured, names = result.isel(node=result["stability"].notnull().values), measures_in(result)
    if not as_json:
        _summarise(result, measured, names)
        say_saved(output)
        return
    facts = ("coupling_mw", "samples", "max_frequency", "frequency_limit", "settle")
    answer = {name: result.attrs[name] for name in facts} | {"ids": measured["node"]}
    answer |= {"interval": measured["stability_interval"], "dead_tree": measured["dead_tree"]}
    answer |= {key: measured[key] for name in names for key in (name, f"{name}_interval")}
    del answer["stability_interval"]
    say_json(provenance(result, output) | answer)


def _summarise(result: Any, measured: Any, names: list[str]) -> None:
    from swinglab.results.basin import node_groups
    from swinglab.results.setting import system_from

    facts = result.attrs

    def row(label: str, cells: Any) -> None:
        say((f"{label:<30}" + "".join(f"{cell:<19}" for cell in cells)).rstrip())

    say(heading(system_from(result), facts["coupling_mw"]))
    say(
        f"{facts['samples']} kicks per node of up to {facts['max_frequency']:g} rad/s; "
        f"in step within {facts['settle']:g} s; survival within {facts['frequency_limit']:g} rad/s."
    )
    row("", ("with control" if "controlled" in name else name for name in names))
    for group, members in node_groups(result).items():
        means = (f"{result[name].values[members].mean():.3f}" for name in names)
        row(f"{group} ({members.sum()})", means)
    say("The weakest nodes, with 95 % intervals:")
    for node in measured["stability"].values.argsort(kind="stable")[:WEAKEST_SHOWN]:
        own = measured.isel(node=node)
        cells = (
            "{:.2f} ({:.2f}–{:.2f})".format(own[name].item(), *own[f"{name}_interval"].values)
            for name in names
        )
        row(f"  {own['node'].item()}" + ", in a dead tree" * bool(own["dead_tree"]), cells)
