"""`swinglab tune`"""

import itertools
from typing import Any

import click

import swinglab
from swinglab.cli import options
from swinglab.cli.console import listed, say, say_json
from swinglab.cli.outputs import default_output, heading, provenance, say_saved
from swinglab.support import defaults

_SIGNS = {"cured": "#", "locked_late": "o", "in_step": "=", "out_of_step": ".", "blown_up": "!"}
_COSTS = ("lock_time", "peak_power_mw", "energy_mwh")


def _axis(flag: str, text: str, default: tuple[float, float, int]) -> Any:
    def convert(context: click.Context, parameter: click.Parameter, value: str) -> Any:
        from swinglab.cure.tuning import geometric_axis

        try:
            if ":" not in value:
                return [float(cell) for cell in value.split(",")]
            first, last, count = value.split(":")
            ends = float(first), float(last), int(count)
        except ValueError:
            raise click.BadParameter(f"'{value}' is neither A,B,C nor FIRST:LAST:COUNT.") from None
        return geometric_axis(*ends)

    shown = "{:g}:{:g}:{}".format(*default)
    return click.option(
        flag, metavar="VALUES", default=shown, show_default=True, callback=convert, help=text
    )


@click.command(epilog=options.GRID_HELP)
@options.coupling_or_auto
@options.ids("--nodes", "Control these.  [default: a control result's cure, else all unlocked]")
@_axis("--gains", "A,B,C, or FIRST:LAST:COUNT with equal ratios.", defaults.TUNE_GAINS)
@_axis("--delays", "In s, written like the gains.", defaults.TUNE_DELAYS)
@options.duration_and_cap
@options.settle_and_average
@options.operating_state
@options.with_source
@options.with_solver
@options.output("Save the result here.  [default: tune-GRID.nc]")
@options.resume
@options.as_json
def tune(source: Any, as_json: bool, output: Any, **settings: Any) -> None:
    """Map gain against delay, and recommend a setting well inside the region that works."""
    from swinglab.results.setting import system_from
    from swinglab.results.tune import recommended_cell

    protocol = options.take_protocol(settings, source)
    flags = {name: settings[name] for name in ("resume", "overwrite")}
    output = output or default_output("tune", source, **flags)
    result = swinglab.tune(source, protocol=protocol, output=output, **settings)
    controlled, best = result["node"].values[result["controlled"].values], recommended_cell(result)
    if as_json:
        answer = {"coupling_mw": result.attrs["coupling_mw"], "controlled": controlled}
        answer |= {name: result[name] for name in ("gain", "delay", "outcome", "success", *_COSTS)}
        names = ("gain", "delay", "margin", *_COSTS)
        answer["recommended"] = None if best is None else {name: best[name] for name in names}
        say_json(provenance(result, output) | answer)
        return
    say(heading(system_from(result), result.attrs["coupling_mw"]))
    say(f"Controlled: {listed(controlled)}")
    _show_map(result)
    in_step = (result["outcome"] == "in_step").any()
    say(
        "The grid is in step without control, so there is nothing to cure."
        if in_step
        else _advice(best)
    )
    say_saved(output)


def _show_map(result: Any) -> None:
    delays, success = result["delay"].values, result["success"]
    say(f"{'gain':>7}  delay {delays[0]:g} to {delays[-1]:g} s")
    for gain, row in zip(result["gain"].values[::-1], result["outcome"].values[::-1], strict=True):
        say(f"{gain:7.3g}  " + " ".join(_SIGNS[outcome] for outcome in row))
    say(", ".join(f"{sign} {outcome.replace('_', ' ')}" for outcome, sign in _SIGNS.items()))
    say(f"{int(success.sum())} of {success.size} settings cure the grid.")
    paper = {"delay": defaults.DELAY, "gain": defaults.GAIN[result.attrs["model"]]}
    for fixed, varied in itertools.permutations(paper):
        cut = success.sel({fixed: paper[fixed]}, method="nearest")
        pairs = zip(cut.values, cut[varied].values, strict=True)
        runs = [[v for _, v in run] for ok, run in itertools.groupby(pairs, lambda p: p[0]) if ok]
        spans = (f"{run[0]:.3g}" + f" to {run[-1]:.3g}" * (len(run) > 1) for run in runs)
        say(f"At {fixed} {float(cut[fixed]):.3g}, the {varied}s that work: {listed(spans)}.")


def _advice(best: Any) -> str:
    if best is None:
        return "No setting works. Try other --nodes, a longer --duration or a higher --cap."
    text = (
        f"Recommended: --gain {best['gain']:g} --delay {best['delay']:g}. It locks after "
        f"{best['lock_time']:.1f} s, with {best['peak_power_mw']:.0f} MW at the peak and "
        f"{best['energy_mwh']:.2f} MWh in all."
    )
    if best["margin"] > 1:
        return f"{text}\nThe nearest failure or edge is {best['margin']:.1f} cells away."
    return f"{text}\nIt borders on a failure or the map's edge, so it may not be robust."
