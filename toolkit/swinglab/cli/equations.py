"""`swinglab equations`"""

from typing import Any

import click

from swinglab.cli import options
from swinglab.cli.console import say, say_json
from swinglab.cli.layout import HeadedCommand
from swinglab.support.defaults import CONTROLLERS, MODELS
from swinglab.support.errors import InputError, did_you_mean


@click.command(cls=HeadedCommand, examples=["", "droop > mine.toml"])
@click.argument("name", required=False)
@options.as_json
def equations(name: str | None, as_json: bool) -> None:
    """List the built-in models and controllers, or print one of them.

    NAME is the model or controller whose TOML file is printed. To write your own equations, save
    that file, edit it, and give it to a study with --model or --controller.
    """
    from swinglab.equations.texts import Controller, Model

    groups: dict[str, list[Any]] = {
        "model": [Model.load(each) for each in MODELS],
        "controller": [Controller.load(each) for each in CONTROLLERS],
    }
    if name is not None:
        _show(name, {each.name: each for group in groups.values() for each in group}, as_json)
    elif as_json:
        say_json({f"{role}s": list(map(_facts, group)) for role, group in groups.items()})
    else:
        for role, group in groups.items():
            say(f"For --{role}:")
            for each in group:
                say(f"  {each.name:<14}{each.description}")
                if values := [f"{n}={value:g}" for n, value in each.parameters.items()]:
                    say(f"  {'':<14}Parameters: {', '.join(values)}")
        say("To copy one: swinglab equations droop > mine.toml")


def _show(name: str, known: dict[str, Any], as_json: bool) -> None:
    if name not in known:
        raise InputError(
            f"There is no built-in model or controller '{name}'.{did_you_mean(name, known)} "
            f"Choose from: {', '.join(known)}."
        )
    if as_json:
        say_json(_facts(known[name]))
    else:
        say(known[name].text.rstrip())


def _facts(each: Any) -> dict[str, Any]:
    return {name: getattr(each, name) for name in ("name", "description", "parameters", "text")}
