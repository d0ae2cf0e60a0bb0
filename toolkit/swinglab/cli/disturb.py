"""`swinglab disturb`"""

import math
from typing import Any

import click

import swinglab
from swinglab.cli import options
from swinglab.cli.console import listed, say, say_json
from swinglab.cli.outputs import default_output, heading, provenance, say_saved
from swinglab.support.errors import InputError

_SIZES = {"kick": ("kick_frequency", "kick_phase"), "power_step": ("by",), "trip": ()}
_CONCLUSIONS = {
    "in_step": "The grid ends in step.",
    "out_of_step": "The grid has a synchronous state, but is out of step {waited:g} s later.",
    "no_synchronous_state": "No synchronous state is left: K_c is now {critical:.1f} MW.",
    "islanded": "The grid is split into islands, which no control can keep in step.",
}


@click.command(epilog=options.GRID_HELP)
@click.option("--kick", metavar="ID", help="Kick this node, by one or both of:")
@options.number("--kick-frequency", "RAD_S", "The jump in its frequency.")
@options.number("--kick-phase", "RAD", "The jump in its phase.")
@click.option("--power-step", metavar="ID", help="Change this node's power, by:")
@options.number("--by", "MW", "The step; negative for more load or less generation.")
@options.ids("--trip", "Open the line between these two nodes.")
@options.number("--clear-after", "S", "End the step, or reclose the line.  [default: never]")
@options.switch("--clearing-time", "Also find how long the step or trip may last without a slip.")
@options.coupling
@options.number("--settle", "S", "Wait this long after clearing.  [default: 50 / least α, ≥ 60]")
@options.number("--average", "S", "Then average this long.  [default: a third of that]")
@options.interval
@options.with_source
@options.with_solver
@options.output("Save the result here, for `swinglab control`.  [default: disturb-GRID.nc]")
@options.as_json
def disturb(source: Any, as_json: bool, output: Any, **settings: Any) -> None:
    """Kick a node, step its power or trip a line, and show who falls out of step."""
    disturbance = _take_disturbance(settings)
    overwrite = settings["overwrite"]
    output = output or default_output("disturb", source, resume=False, overwrite=overwrite)
    result = swinglab.disturb(source, disturbance, output=output, **settings)
    ids, facts = result["node"].values, result.attrs
    groups = {name: ids[result[name].values] for name in ("unlocked", "solitary", "islanded")}
    if not as_json:
        _summarise(result, groups, output)
        return
    names = ("coupling_mw", "critical_coupling_mw", "disturbance", "outcome", "frequency_offset")
    answer = {name: facts.get(name) for name in (*names, "critical_clearing_time")} | {"ids": ids}
    answer |= {name: result[name] for name in ("slip_time", "mean_frequency", "deviation_hz")}
    answer["synchronized"] = facts["outcome"] == "in_step"
    say_json(provenance(result, output) | answer | groups)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _take_disturbance(values: dict[str, Any]) -> Any:
    targets = {kind: target for kind in _SIZES if (target := values.pop(kind))}
    sizes = {n: size for ns in _SIZES.values() for n in ns if (size := values.pop(n)) is not None}
    duration = values.pop("clear_after")
    if len(targets) != 1:
        raise InputError("Give one disturbance: --kick ID, --power-step ID or --trip ID,ID.")
    ((kind, target),) = targets.items()
    strays = [name for name in sizes if name not in _SIZES[kind]]
    if strays := strays + ["clear_after"] * (kind == "kick" and duration is not None):
        raise InputError(f"{_flag(strays[0])} does not go with {_flag(kind)}. Leave it out.")
    if kind == "trip":
        if len(target) != 2:
            raise InputError("--trip takes the two ends of one line. Give them as ID,ID.")
        return swinglab.LineTrip(target[0], target[1], duration)
    if not sizes:
        raise InputError(
            f"{_flag(kind)} needs a size. Add {' or '.join(map(_flag, _SIZES[kind]))}."
        )
    if kind == "kick":
        return swinglab.Kick(target, *(sizes.get(name, 0.0) for name in _SIZES[kind]))
    return swinglab.PowerStep(target, sizes["by"], duration)


def _summarise(result: Any, groups: dict[str, Any], output: Any) -> None:
    from swinglab.analysis.transient.clearing import LONGEST_DURATION
    from swinglab.results.setting import system_from

    facts, slips = result.attrs, result["slip_time"].dropna("node")
    slipped = slips.sortby(slips).to_series().items()
    say(heading(system_from(result), facts["coupling_mw"]))
    say(f"After {facts['disturbance']}:")
    say(f"  slipped   {listed(f'{node} at {time:.2f} s' for node, time in slipped)}")
    say(f"  unlocked  {listed(groups['unlocked'])}")
    if len(groups["islanded"]):
        say(f"  cut off   {listed(groups['islanded'])}")
    say(f"  Δω        {result['deviation_hz']:.4f} Hz")
    if offset := facts["frequency_offset"]:
        say(f"The imbalance shifts the common frequency by {offset / math.tau:+.4f} Hz.")
    numbers = {"critical": facts["critical_coupling_mw"], "waited": facts["settle"]}
    say(_CONCLUSIONS[facts["outcome"]].format(**numbers))
    if (critical := facts.get("critical_clearing_time")) is not None:
        never = f"none; no line slips even after {LONGEST_DURATION:g} s"
        say(f"Critical clearing time: {f'{critical:.3g} s' if math.isfinite(critical) else never}.")
    if facts["outcome"] == "out_of_step":
        say_saved(output, "Cure it with: swinglab control")
    else:
        say_saved(output)
