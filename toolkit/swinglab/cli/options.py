"""Options made from declared settings, and those that are about files and printing."""

import functools
from collections.abc import Callable
from typing import Any

import click
from click.core import ParameterSource

from swinglab.cli.layout import HeadedOption
from swinglab.settings.kinds import Assignments, Choice, Kind, Number, OrWord
from swinglab.settings.setting import Group, Setting
from swinglab.support.errors import InputError

Command = Callable[..., Any]

OWN, OUTPUT = "The study", "Output"
_HEADINGS = {
    "operating_point": "The operating point",
    "protocol": "The control",
    "system": "The model and its parameters",
    "grid": "Reading the grid",
    "solver": "The integration",
}
_UNITS = {"s": "SECONDS", "MW": "MW"}


class _Typed(click.ParamType):
    name = "value"

    def __init__(self, kind: Kind) -> None:
        self._kind = kind

    def convert(self, value: str, param: Any, ctx: Any) -> Any:
        try:
            return self._kind.parse(value)
        except InputError:
            raise
        except ValueError:
            self.fail(f"Cannot read '{value}'. Give {self._kind.words}.", param, ctx)


def _placeholder(kind: Kind, unit: str) -> str:
    if isinstance(kind, OrWord):
        return f"{_placeholder(kind.number, unit)}|{kind.word}"
    return _UNITS.get(unit, kind.placeholder) if isinstance(kind, Number) else kind.placeholder


def _option(group: Group, setting: Setting) -> Any:
    name, kind = f"{group.name}_{setting.name}", setting.kind
    option = functools.partial(headed, _HEADINGS.get(group.name, OWN), help=setting.description)
    if setting.is_switch and setting.default:
        flags, text = f"{setting.flag}/--no-{setting.flag[2:]}", "It is on by default."
        return option(flags, name, is_flag=True, default=True, help=f"{setting.help} {text}")
    if setting.is_switch:
        return option(setting.flag, name, is_flag=True, help=setting.help)
    if isinstance(kind, Choice):
        return option(setting.flag, name, type=click.Choice(list(kind.labels)))
    placeholder = _placeholder(kind, setting.unit)
    repeated = isinstance(kind, Assignments)
    return option(setting.flag, name, type=_Typed(kind), metavar=placeholder, multiple=repeated)


def headed(heading: str, *names: str, **keywords: Any) -> Any:
    """An option that the help lists under this heading."""
    return click.option(*names, cls=HeadedOption, heading=heading, **keywords)


def combined(*options: Any) -> Callable[[Command], Command]:
    return lambda command: functools.reduce(lambda c, option: option(c), options[::-1], command)


def of(*groups: Group) -> Callable[[Command], Command]:
    """An option for each setting of the groups. `given` reads them back."""
    return combined(*(_option(group, s) for group in groups for s in group if s.command))


def given(group: Group) -> dict[str, Any]:
    """The settings of a group that were typed. Each is checked, even if it is not used later."""
    context, values = click.get_current_context(), {}
    for setting in group:
        name = f"{group.name}_{setting.name}"
        if context.get_parameter_source(name) is ParameterSource.COMMANDLINE:
            values[setting.name] = context.params[name]
    return group.checked(values)


def switch(flag: str, text: str, *names: str) -> Any:
    return click.option(flag, *names, is_flag=True, help=text)


as_json = headed(
    OUTPUT,
    "--json",
    "as_json",
    is_flag=True,
    help="Print one JSON object for programs to read, instead of the summary.",
)
overwrite = switch("--overwrite", "Replace files that exist already, instead of refusing to.")
resume = switch(
    "--resume",
    "Go on with an interrupted run from its checkpoint. Repeat the same command, and add this "
    "option.",
)


def output(
    text: str, placeholder: str = "FILE.nc", **keywords: Any
) -> Callable[[Command], Command]:
    option = headed(OUTPUT, "-o", "--output", metavar=placeholder, help=text, **keywords)
    return combined(option, overwrite)
