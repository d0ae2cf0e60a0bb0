"""The parts of public docstrings that are derived from declarations, or shared between them."""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from swinglab.results.variables import MACHINE_POWER, MEANINGS
from swinglab.settings.docstrings import CITATIONS, wrapped
from swinglab.settings.setting import Setting

F = TypeVar("F", bound=Callable[..., Any])
INDENT = " " * 4

GRID_FORMS = (
    "a name from the catalogue such as 'germany', 'synthetic:N' for a random grid of N nodes, the "
    "path of a grid's file or folder, a networkx graph, an adjacency matrix or a `Grid`"
)
# The keywords that are objects in Python, and so differ from what is typed elsewhere.
ARGUMENTS = {
    "source": f"The grid to study. Give {GRID_FORMS}. To choose the model, the power or the "
    "damping, give a `System` that `build_system` made. If that is per unit, so is every value "
    "that is otherwise in MW. An earlier result, as a dataset or a .nc file, passes on its system.",
    "on_partial": "A function that is called now and then with the result so far, in which what "
    "is still pending is NaN or empty. By default, nothing is called.",
    "solver": "How to integrate. Give 'jitc', which controls the error of every step and needs a "
    "C compiler, or 'batch', which is faster. A `Solver` also sets the tolerance and the number "
    "of cores. The default, 'auto', takes jitc for single runs and batch for many.",
    "output": "The path of a .nc file to save the result in. By default, nothing is saved.",
    "overwrite": "Whether `output` may replace a file that exists. The default is False.",
    "resume": "Whether to go on with an interrupted run that had the same arguments and `output`. "
    "The default is False.",
}


def _bullet(text: str) -> str:
    return wrapped(text, "- ", "  ")


def variable_list(meanings: Mapping[str, tuple[str, str]], layout: Mapping[str, str]) -> str:
    """An item for each variable. `layout` maps dimensions, such as "time, node", to their names."""
    items = []
    for dimensions, names in layout.items():
        for name in names.split():
            unit, meaning = meanings[name]
            along = f" ({dimensions})" if dimensions else ""
            measured = f" in {unit}" if unit not in ("", "1") else ""
            items.append(_bullet(f"`{name}`{along}{measured}: {meaning}."))
    return "\n".join(items)


def protocol_text(settings: Iterable[Setting]) -> str:
    """Describes the argument `protocol`, of which a study uses these settings."""
    fields = (replace(setting, inherited=False) for setting in settings)
    return (
        "The settings of the control, as in `Protocol(duration=20)`. Without a protocol, they "
        "are taken from an earlier result, or else have their defaults. This study uses these:\n\n"
    ) + "\n".join(_bullet(f"`{field.name}`: {field.description}") for field in fields)


_SETTING = variable_list(
    MEANINGS,
    {"node": "node power_mw inertia damping", "line, end": "line_nodes", "line": "line_weight"},
)
_PASSAGES = {
    "dataset": "An xarray dataset with the following variables. Their dimensions are in brackets.",
    "system": "Every result also holds the system that was studied.\n\n"
    f"{_SETTING}\n\n"
    + wrapped(
        f"In a case with machine data, `power_mw` is {MACHINE_POWER[1]}, and the lines are those "
        "of the reduced network. Further variables of the model, such as `voltage`, are stored "
        "like `frequency`, or as `model_NAME` if their name means something else in results. Its "
        "parameters are stored as `parameter_NAME`. The attributes `grid`, `model`, `power`, "
        "`seed` and `engines_used` say what was run, and further ones hold the study's settings."
    ),
}
_ERRORS = {
    "bad_input": "InputError: If an argument or a file cannot be used, or if `output` exists and "
    "`overwrite` is not set. The message names the cause and the cure.",
    "blow_up": "IntegrationError: If a run blows up, or cannot meet the tolerance.",
    "no_default_coupling": "ImpossibleError: If a default has to be derived from the critical "
    "coupling K_c, but the system has no stable synchronous state at any coupling.",
    "no_synchronous_state": "ImpossibleError: If the grid has no stable synchronous state at this "
    "coupling, as below the critical coupling K_c.",
    "incurable": "ImpossibleError: If the grid has no stable synchronous state to be brought back "
    "to, as below the critical coupling K_c, and `force` is not set.",
}
_PASSAGES |= {name: wrapped(text, "", INDENT) for name, text in _ERRORS.items()}
_PASSAGES |= {name: _bullet(text) for name, text in CITATIONS.items()}


def with_passages(passages: Mapping[str, str] | None = None, **arguments: str) -> Callable[[F], F]:
    """Give a docstring its `Args:`, and replace each line `{name}` by the passage of that name.

    Passages and arguments that many functions share need not be given.
    """
    texts, parts = ARGUMENTS | arguments, _PASSAGES | dict(passages or {})

    def decorate(function: F) -> F:
        parameters = inspect.signature(function).parameters.values()
        entries = "\n".join(_entry(each, texts[each.name]) for each in parameters)
        opening, heading, rest = (inspect.getdoc(function) or "").partition("\n\nReturns:")
        function.__doc__ = re.sub(
            r"(?m)^( *)\{(\w+)\}$",
            lambda line: textwrap.indent(_laid_out(parts[line[2]]), line[1]),
            f"{opening}\n\nArgs:\n{entries}{heading}{rest}",
        )
        return function

    return decorate


def _laid_out(text: str) -> str:
    return text if "\n" in text else wrapped(text)


def _entry(parameter: inspect.Parameter, text: str) -> str:
    first, gap, items = text.partition("\n\n")
    if parameter.name == "source" and isinstance(parameter.default, str):
        first += f" The default is {parameter.default!r}."
    name = f"*{parameter.name}" if parameter.kind is parameter.VAR_POSITIONAL else parameter.name
    return (
        wrapped(f"{name}: {first}", INDENT, INDENT * 2) + gap + textwrap.indent(items, INDENT * 2)
    )
