"""`swinglab screen`"""

from typing import Any

import click

import swinglab
from swinglab.cli import options
from swinglab.cli.console import say, say_json
from swinglab.cli.outputs import default_output, heading, provenance, say_saved

ROWS_PER_OUTCOME = 6
_HEADINGS = {
    "islanded": "Island the grid",
    "no_synchronous_state": "Leave no synchronous state",
    "uncured": "Fall out of step, and control fails",
    "locked_late": "Fall out of step, and lock only after the control is off",
    "cured": "Fall out of step, and control cures",
    "in_step": "End in step by themselves",
}
_DETAILS = {
    "islanded": "cuts off {island_power_mw:+.0f} MW",
    "no_synchronous_state": "needs K ≥ {critical_coupling_mw:.1f} MW",
    "uncured": "{unlocked_count} unlocked",
    "locked_late": "{unlocked_count} unlocked, {controlled_count} controlled",
    "cured": "{unlocked_count} unlocked, {controlled_count} controlled at {peak_power_mw:.0f} MW",
    "in_step": "swings by {peak_frequency:.1f} rad/s",
}


@click.command(epilog=options.GRID_HELP)
@options.coupling
@options.number("--reclose", "S", "Close each line again after this long.  [default: never]")
@options.gain_and_delay
@options.duration_and_cap
@options.with_source
@options.with_solver
@options.output("Save the result here.  [default: screen-GRID.nc]")
@options.resume
@options.as_json
def screen(source: Any, as_json: bool, output: Any, **settings: Any) -> None:
    """Trip every line in turn, rank the outcomes, and try to cure them."""
    from swinglab.results.setting import system_from
    from swinglab.results.tables import TABLES

    protocol = options.take_protocol(settings, source)
    flags = {name: settings[name] for name in ("resume", "overwrite")}
    output = output or default_output("screen", source, **flags)
    result = swinglab.screen(source, protocol=protocol, output=output, **settings)
    table = TABLES["screen"]["lines"](result)
    rows = [dict(zip(table, cells, strict=True)) for cells in zip(*table.values(), strict=True)]
    groups = {name: [row for row in rows if row["outcome"] == name] for name in _HEADINGS}
    if as_json:
        ids, worst_first = result["node"].values, result["rank"].values.argsort()[-len(rows) :]
        for row, line in zip(rows, worst_first, strict=True):
            row |= {name: ids[result[name].values[line]] for name in ("unlocked", "controlled")}
        answer = {name: result.attrs[name] for name in ("coupling_mw", "critical_coupling_mw")}
        answer["counts"] = {name: len(group) for name, group in groups.items()}
        say_json(provenance(result, output) | answer | {"lines": rows})
        return
    say(heading(system_from(result), result.attrs["coupling_mw"]))
    for outcome, group in groups.items():
        say(f"{_HEADINGS[outcome]}: {len(group)} of {len(rows)} trips")
        for row in group[:ROWS_PER_OUTCOME]:
            line, detail = f"{row['from']}–{row['to']}", _DETAILS[outcome].format(**row)
            say(f"  {line:<14} carried {abs(row['flow_mw']):5.0f} MW; {detail}")
    say_saved(output)
