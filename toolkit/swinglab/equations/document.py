"""The TOML file of a model or a controller, checked but for its formulas."""

import keyword
import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from swinglab.support.errors import InputError, did_you_mean
from swinglab.support.toml_text import parse_toml

FORMAT_VERSION = 1
LONGEST_TEXT, MOST_VARIABLES, MOST_PARAMETERS = 100_000, 16, 100

# The first rows of every state, and the first output of a model's and a controller's program.
PHASE, FREQUENCY = 0, 1
AMPLITUDE = CONTROL = 0
# Parameters beside a model's own, under names that none of those can have: the sums of w cos a and
# of w sin a over a node's lines.
SELF_WEIGHTS = ("self susceptance", "self conductance")

FUNCTIONS = ("sin", "cos", "tanh", "exp", "log", "sqrt", "abs", "min", "max")
SYSTEM_NAMES = ("power", "damping", "response", "coupling")
NETWORK_NAMES = ("p_out", "q_out", "i_p", "i_q")
CONTROL_NAMES = ("gain", "delay")
SIGNAL_FUNCTIONS = ("past", "neighbour_difference")
# A state file calls its first column "id", and --inertia has a column of its own.
_RESERVED = {"phase", "frequency", "pi", "id", "inertia", *FUNCTIONS, *SYSTEM_NAMES}
_RESERVED |= {*NETWORK_NAMES, *CONTROL_NAMES, *SIGNAL_FUNCTIONS}
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,39}")

# The key of the one formula that is no rate.
HEAD = {"model": "amplitude", "controller": "control"}
_TABLES = ("parameters", "variables", "rates")


@dataclass(frozen=True, eq=False)
class Document:
    """`head` is a model's amplitude or a controller's control. `source` names it in messages."""

    source: str
    description: str
    head: str
    parameters: dict[str, float]
    variables: dict[str, float]
    rates: dict[str, str]


@lru_cache(maxsize=256)
def read_document(text: str, source: str, kind: str) -> Document:
    if len(text) > LONGEST_TEXT:
        raise InputError(f"{source} has over {LONGEST_TEXT:,} characters. Shorten it.")
    keys = parse_toml(text, source)
    _check_top(keys, source, kind)
    parameters = _numbers(keys, "parameters", MOST_PARAMETERS, source)
    variables = _numbers(keys, "variables", MOST_VARIABLES, source)
    if both := sorted(parameters.keys() & variables.keys()):
        raise InputError(f"{source}: {both[0]} is in [parameters] and in [variables]. Keep one.")
    rates = keys.get("rates", {})
    _check_rates(rates, ["frequency", *variables] if kind == "model" else [*variables], source)
    return Document(
        source,
        " ".join(keys.get("description", "").split()),
        _formula(keys.get(HEAD[kind], "1"), HEAD[kind], source),
        parameters,
        # States keep the voltage, where there is one, in their third row.
        dict(sorted(variables.items(), key=lambda item: item[0] != "voltage")),
        {name: _formula(rate, f"{name} in [rates]", source) for name, rate in rates.items()},
    )


def _check_top(keys: dict[str, Any], source: str, kind: str) -> None:
    version = keys.get("format_version")
    if type(version) is int and version > FORMAT_VERSION:
        raise InputError(
            f"{source} has format version {version}, and this swinglab reads up to "
            f"{FORMAT_VERSION}. Upgrade swinglab."
        )
    if kind == "model" and "control" in keys:
        raise InputError(f"{source} has a control, so it is a controller. Give it as --controller.")
    for table in _TABLES:
        if not isinstance(keys.get(table, {}), dict):
            raise InputError(f"{source}: {table} is a table. Write [{table}], and its keys below.")
        if HEAD[kind] in keys.get(table, {}):
            raise InputError(
                f"{source}: {HEAD[kind]} stands in [{table}]. Move it to the top, before any table."
            )
    if kind == "controller" and "control" not in keys:
        raise InputError(
            f'{source} has no control. Write control = "..." at the top, with the acceleration '
            "that it adds. If it is a model, give it as --model."
        )
    known = ("format_version", "description", HEAD[kind], *_TABLES)
    for key in keys:
        if key not in known:
            hint = did_you_mean(key.lower(), known) or f" A {kind} has: {', '.join(known)}."
            raise InputError(f"{source}: unknown key '{key[:60]}'.{hint}")
    if type(version) is not int or version != FORMAT_VERSION:
        raise InputError(f"{source} needs the first line: format_version = {FORMAT_VERSION}")
    if not isinstance(keys.get("description", ""), str):
        raise InputError(f"{source}: the description is no text. Put it in quotes.")


def _numbers(keys: dict[str, Any], table: str, most: int, source: str) -> dict[str, float]:
    entries = keys.get(table, {})
    if len(entries) > most:
        raise InputError(f"{source} has {len(entries)} {table}, and the limit is {most}.")
    for name, value in entries.items():
        if not _NAME.fullmatch(name):
            raise InputError(
                f"{source}: '{name[:60]}' in [{table}] cannot be a name. Use up to 40 Latin "
                "letters, digits and underscores, beginning with a letter."
            )
        if name in _RESERVED or keyword.iskeyword(name):
            raise InputError(
                f"{source}: {name} in [{table}] has a meaning already. Remove it, or choose "
                f"another name, such as {name}_1."
            )
        if type(value) not in (int, float) or not abs(value) < 1e300 or math.isnan(value):
            raise InputError(f"{source}: {name} in [{table}] is no finite number. Give one.")
    return {name: float(value) for name, value in entries.items()}


def _check_rates(rates: dict[str, Any], needed: list[str], source: str) -> None:
    for name in rates:
        if name not in needed:
            hint = did_you_mean(name, needed) or " Declare it in [variables], or remove it."
            if name == "phase":
                hint = " The phase's rate is always the frequency, so remove it."
            raise InputError(
                f"{source}: [rates] has '{name[:60]}', which is no variable of its own.{hint}"
            )
    for name in needed:
        if name not in rates:
            raise InputError(f'{source}: [rates] lacks the rate of {name}. Add {name} = "...".')


def _formula(value: Any, key: str, source: str) -> str:
    if type(value) not in (str, int, float):
        raise InputError(f"{source}: {key} is no formula. Give one in quotes.")
    return str(value)
