"""A study's public function, checked and documented from the study's declaration."""

import functools
import inspect
import textwrap
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from swinglab.settings.setting import Group, Setting

P = ParamSpec("P")
T = TypeVar("T")
HELP_WIDTH = 92

# The keywords that are objects in Python, and so differ from what is typed elsewhere.
_IN_PYTHON = {
    "source": "A `System`, anything that `load_grid` takes, or an earlier result to go on from.",
    "initial": "The state to start from: a `State`, a state file, a result, an array with a row "
    "for each variable, or a mapping from variables to values per node. Default: the earlier "
    "result's state, else the seed's random one.",
    "controller": "A built-in controller's name, a TOML file, or a `Controller`, whose "
    "`with_values` sets its parameters. Default: an earlier result's, else pyragas.",
    "protocol": "A `Protocol`, with the settings of the control. Default: an earlier result's, "
    "else the paper's.",
    "on_partial": "Called now and then with the result so far, which is blank where work is "
    "pending.",
    "solver": "A `Solver`, or an engine's name.",
    "output": "A .nc file to save the result in.",
    "overwrite": "Whether `output` may replace a file.",
    "resume": "Go on with the interrupted run that had the same `output`.",
}


def declared(group: Group, **own: str) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Check the arguments that `group` declares before each call, and list all in the docstring.

    `own` describes the arguments that are no settings, or that take more in Python.
    """
    texts = {setting.name: _described(setting) for setting in group} | _IN_PYTHON | own

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        signature = inspect.signature(function)

        @functools.wraps(function)
        def checking(*arguments: P.args, **keywords: P.kwargs) -> T:
            call = signature.bind(*arguments, **keywords)
            call.arguments.update(group.checked(call.arguments))
            return function(*call.args, **call.kwargs)

        indents = {"initial_indent": " " * 4, "subsequent_indent": " " * 8}
        entries = "\n".join(
            textwrap.fill(f"{name}: {texts[name]}", HELP_WIDTH, **indents)  # type: ignore[arg-type]
            for name in signature.parameters
        )
        opening, heading, rest = (inspect.getdoc(function) or "").partition("\n\nReturns:")
        checking.__doc__ = f"{opening}\n\nArgs:\n{entries}{heading}{rest}"
        return checking

    return decorate


def _described(setting: Setting) -> str:
    parts = [setting.help]
    if setting.unit:
        parts.append(f"Unit: {setting.unit}.")
    if setting.default_words:
        parts.append(f"Default: {setting.default_words}.")
    return " ".join(parts)
