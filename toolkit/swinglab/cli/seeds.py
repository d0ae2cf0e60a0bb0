"""`swinglab control --seeds`, and the summary of an ensemble."""

import math
from typing import Any

import click

import swinglab
from swinglab.cli.console import say
from swinglab.cli.options import was_given
from swinglab.cli.outputs import heading
from swinglab.support.errors import InputError

option = click.option(
    "--seeds",
    type=int,
    metavar="N",
    help="Repeat for N seeds from --seed on, and count how often each claim of the paper holds. "
    "Without --strategy this follows the paper's three.",
)


def control_over_seeds(source: Any, seeds: int, **settings: Any) -> Any:
    """Takes the arguments of `control`."""
    for name in ("initial", "save_initial", "direction"):
        if settings.pop(name) is not None:
            raise InputError(
                f"--{name.replace('_', '-')} is for one seed. Leave it or --seeds out."
            )
    strategy = settings.pop("strategy")
    if was_given("strategy"):
        settings["strategies"] = [strategy]
    return swinglab.control_over_seeds(source, seeds, **settings)


def summarise(result: Any) -> None:
    from swinglab.results.seeds import tallies
    from swinglab.results.setting import system_from

    say(f"{heading(system_from(result))} to {result['seed'].values[-1]}")
    rows = [("Claim", "holds for", "95% interval"), *(tally[:3] for tally in tallies(result))]
    width = max(len(row[0]) for row in rows)
    for statement, count, interval in rows:
        say(f"{statement:<{width}}  {count:>10}  {interval:>12}")


def answer(result: Any) -> dict[str, Any]:
    claims = {
        str(key): {
            **{name: result[name][index] for name in ("statement", "rule", "held", "tested")},
            "interval": [result[name][index] for name in ("share_low", "share_high")],
        }
        for index, key in enumerate(result["claim"].values)
    }
    outcomes = {
        name: {
            str(strategy): [None if math.isnan(n) else int(n) for n in counts]
            for strategy, counts in zip(
                result["strategy"].values, result[name].values.T, strict=True
            )
        }
        for name in ("stabilized_at", "synchronized_at")
    }
    per_seed = {"seeds": result["seed"], "coupling_mw": result["coupling_mw"]}
    return per_seed | outcomes | {"claims": claims}
