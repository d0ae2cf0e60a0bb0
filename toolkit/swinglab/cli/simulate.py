"""`swinglab simulate`"""

from typing import Any

import click

import swinglab
from swinglab.cli import options
from swinglab.cli.console import listed, say, say_json
from swinglab.cli.outputs import heading, provenance
from swinglab.support import defaults


@click.command(epilog=options.GRID_HELP)
@options.coupling
@options.number("--duration", "S", "How long to run.", defaults.SIMULATION_DURATION)
@options.number("--average", "S", "Average the last S seconds.  [default: 100, or half the run]")
@options.ids("--control", "Put these nodes under delayed feedback.")
@options.gain_and_delay
@options.number("--control-on", "S", "When the control goes on.  [default: after one delay]")
@options.number("--control-off", "S", "When the control goes off.  [default: never]")
@options.interval
@options.initial
@options.direction
@options.with_source
@options.with_solver
@options.output()
@options.as_json
def simulate(source: Any, as_json: bool, **settings: Any) -> None:
    """Integrate one trajectory, and show which nodes are out of step."""
    from swinglab.results.setting import system_from

    result = swinglab.simulate(source, **settings)
    ids = result["node"].values
    unlocked, solitary = ids[result["unlocked"].values], ids[result["solitary"].values]
    if as_json:
        final = {name: result.get(f"final_{name}") for name in ("phase", "frequency", "voltage")}
        answer = {"coupling_mw": result.attrs["coupling_mw"], "ids": ids, **final}
        answer |= {name: result[name] for name in ("mean_frequency", "deviation_hz")}
        answer |= {"unlocked": unlocked, "solitary": solitary, "synchronized": not len(unlocked)}
        say_json(provenance(result, settings["output"]) | answer)
        return
    say(heading(system_from(result), result.attrs["coupling_mw"]))
    say(f"Over the last {result.attrs['average']:g} of {result.attrs['duration']:g} s:")
    say(f"  Δω        {result['deviation_hz']:.4f} Hz")
    say(f"  unlocked  {listed(unlocked)}\n  solitary  {listed(solitary)}")
    say(
        f"{len(unlocked)} of {len(ids)} nodes are out of step."
        if len(unlocked)
        else "Synchronised."
    )
    if settings["output"]:
        say(f"Saved {settings['output']}")
