"""A study's public function, checked and documented from the study's declaration."""

import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import ParamSpec, TypeVar

from swinglab.settings.setting import Setting
from swinglab.studies.docstrings import protocol_text, with_passages
from swinglab.studies.study import Study

P = ParamSpec("P")
T = TypeVar("T")

# What these settings take in Python, besides what can be typed elsewhere.
_IN_PYTHON = {
    "initial": "It can also be a result as a dataset, a `State`, an array with a row for each "
    "variable, or a mapping from the variables' names to their values at each node.",
    "controller": "It can also be a `Controller`, whose `with_values` sets its parameters.",
    "gain": "It is a pure number, or an array or a mapping with one for each node.",
}


def declared(
    study: Study, passages: Mapping[str, str] | None = None, **own: str
) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Check the study's settings before each call, and complete the docstring by `with_passages`.

    `own` describes the arguments that are no settings, or that need another text in Python.
    """
    group = study.keywords
    texts = {setting.name: _in_python(setting) for setting in group}
    texts |= {"protocol": protocol_text(study.protocol)} | own
    document = with_passages({"details": study.details, **(passages or {})}, **texts)

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        signature = inspect.signature(function)

        @functools.wraps(function)
        def checking(*arguments: P.args, **keywords: P.kwargs) -> T:
            call = signature.bind(*arguments, **keywords)
            call.arguments.update(group.checked(call.arguments))
            return function(*call.args, **call.kwargs)

        return document(checking)

    return decorate


def _in_python(setting: Setting) -> str:
    more = _IN_PYTHON.get(setting.name)
    return (replace(setting, help=f"{setting.help} {more}") if more else setting).description
