"""Options made from declared settings, and those that are about files and printing."""

import functools
from collections.abc import Callable
from typing import Any

import click
from click.core import ParameterSource

from swinglab.settings.kinds import Assignments, Choice, Count, Kind, Number, OrWord
from swinglab.settings.setting import Group, Setting
from swinglab.support.errors import InputError

Command = Callable[..., Any]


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
    if unit and isinstance(kind, Number) and not isinstance(kind, Count):
        return unit.upper().replace(" ", "_")
    return kind.placeholder


def _option(group: Group, setting: Setting) -> Any:
    name, kind, text = f"{group.name}_{setting.name}", setting.kind, setting.help
    if setting.default_words:
        text += f"  [default: {setting.default_words}]"
    if setting.is_switch:
        flags = f"{setting.flag}/--no-{setting.flag[2:]}" if setting.default else setting.flag
        return click.option(flags, name, is_flag=True, default=setting.default, help=text)
    if isinstance(kind, Choice):
        return click.option(setting.flag, name, type=click.Choice(list(kind.labels)), help=text)
    placeholder = _placeholder(kind, setting.unit)
    repeated = isinstance(kind, Assignments)
    return click.option(
        setting.flag, name, type=_Typed(kind), metavar=placeholder, multiple=repeated, help=text
    )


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


as_json = switch("--json", "Print one JSON object instead of a summary.", "as_json")
overwrite = switch("--overwrite", "Replace existing files.")
resume = switch("--resume", "Go on with an interrupted run of the same command.")


def output(text: str) -> Callable[[Command], Command]:
    return combined(click.option("-o", "--output", metavar="FILE.nc", help=text), overwrite)
