"""The tables and keys of a scenario file, and the check of a file against them."""

import json
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from swinglab.support import defaults
from swinglab.support.errors import InputError, did_you_mean

FORMAT_VERSION = 1


class Kind(NamedTuple):
    """What a key's value must be."""

    words: str
    accepts: Callable[[Any], bool]


def _one_of(choices: Iterable[str]) -> Kind:
    known = tuple(choices)
    return Kind("one of " + ", ".join(map(json.dumps, known)), lambda value: value in known)


def _list_of(words: str, item: Kind, least: int) -> Kind:
    return Kind(words, lambda v: type(v) is list and len(v) >= least and all(map(item.accepts, v)))


def _or_word(kind: Kind, word: str) -> Kind:
    return Kind(f'{kind.words}, or "{word}"', lambda value: value == word or kind.accepts(value))


TEXT = Kind("text in quotes", lambda value: type(value) is str)
NUMBER = Kind("a number", lambda value: type(value) in (int, float))
WHOLE = Kind("a whole number", lambda value: type(value) is int)
SWITCH = Kind("true or false", lambda value: type(value) is bool)
NODE = Kind("a node's id", lambda value: type(value) in (str, int))
NODES = _list_of('a list of ids such as ["12", "40"]', NODE, 0)
_STRATEGY = _one_of(defaults.STRATEGIES)


def _numbers(*names: str) -> dict[str, Kind]:
    return dict.fromkeys(names, NUMBER)


_VERDICT = _numbers("resolution", "time_cap")
_ONE_RUN = _numbers("coupling", "duration", "gain", "delay") | {"initial": TEXT, "control": NODES}
_ONE_RUN["direction"] = _one_of(("up", "down"))

TABLES: dict[str, dict[str, Kind]] = {
    "grid": {"name": TEXT, "fallback": TEXT, "weights": TEXT, "seed": WHOLE}
    | {"largest_island": SWITCH, "rebalance": SWITCH},
    "system": {"model": _one_of(defaults.MODELS), "power": _one_of(defaults.POWERS), "seed": WHOLE}
    | _numbers("damping", "inertia", "frequency_hz", "voltage_time", "field_voltage", "reactance"),
    "solver": {"engine": _one_of(defaults.ENGINES), "tolerance": NUMBER},
    "simulate": _ONE_RUN | _numbers("average", "control_on", "control_off", "interval"),
    "lyapunov": _ONE_RUN | _VERDICT | {"exponents": _or_word(WHOLE, "all"), "transient": NUMBER},
    "sweep": _numbers("maximum", "maximum_kc", "step", "step_kc", "growth", "transient", "average")
    | {"lyapunov": SWITCH, "lyapunov_duration": NUMBER, "initial": TEXT}
    | _VERDICT,
    "operating_point": {"coupling": _or_word(NUMBER, "auto"), "unlocked": WHOLE}
    | {"initial": TEXT, "force": SWITCH, "direction": _ONE_RUN["direction"]},
    "protocol": _numbers("gain", "delay", "duration", "settle", "average", "cap_mw")
    | {"exponents": WHOLE}
    | _VERDICT,
    "control": {"strategies": _list_of(f"a list, each {_STRATEGY.words}", _STRATEGY, 1)}
    | {"draws": WHOLE, "seeds": WHOLE, "nodes": NODES, "max_nodes": WHOLE, "solitary_only": SWITCH},
    "extreme": {"deviations": NUMBER, "node": NODE},
}

# The tables that each study reads.
STUDIES = {
    study: ("grid", "system", *tables)
    for study, tables in {
        "control": ("solver", "operating_point", "protocol", "control"),
        "sweep": ("solver", "sweep"),
        "extreme": ("solver", "operating_point", "protocol", "extreme"),
        "simulate": ("solver", "simulate"),
        "lyapunov": ("solver", "lyapunov"),
        "map": (),
    }.items()
}
HEADER = {"format_version": WHOLE, "study": _one_of(STUDIES), "title": TEXT, "description": TEXT}


def check_document(document: dict[str, Any], file: str) -> None:
    """Refuse a parsed file with an unknown, misplaced or ill-typed key."""
    version = document.get("format_version")
    if WHOLE.accepts(version) and document["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{file} has format version {version}, and this swinglab reads up to "
            f"{FORMAT_VERSION}. Upgrade swinglab."
        )
    tables = STUDIES.get(str(document.get("study")), tuple(TABLES))
    for key, value in document.items():
        if key not in TABLES:
            _check_key(file, None, key, value, tables)
        elif not isinstance(value, dict):
            raise InputError(f"{file}: {key} is a table. Write [{key}], and its keys below that.")
    if version != FORMAT_VERSION:
        raise InputError(f"{file} needs the first line: format_version = {FORMAT_VERSION}")
    if "study" not in document:
        raise InputError(f"{file} names no study. Set study to {HEADER['study'].words}.")
    study = document["study"]
    for table in (name for name in document if name in TABLES):
        if table not in tables:
            raise InputError(
                f"{file}: a {study} study does not read [{table}]. Remove that table, or change "
                f"the study. This one reads: {', '.join(tables)}."
            )
        for key, value in document[table].items():
            _check_key(file, table, key, value, tables)
    for key in ("maximum", "step"):
        if {key, f"{key}_kc"} <= document.get("sweep", {}).keys():
            raise InputError(f"{file}: [sweep] has both {key} and {key}_kc. Keep one.")


def _check_key(file: str, table: str | None, key: str, value: Any, tables: Iterable[str]) -> None:
    kinds = HEADER if table is None else TABLES[table]
    place = "at the top" if table is None else f"in [{table}]"
    if key not in kinds:
        known = [*kinds, *(tables if table is None else ())]
        homes = [f" It belongs in [{name}]." for name in tables if key in TABLES[name]]
        homes += [" It belongs at the top, before any table."] * (key in HEADER)
        hint = homes[0] if homes else did_you_mean(key.lower(), known)
        choices = ", ".join(sorted(known))
        raise InputError(
            f"{file}: unknown key '{key}' {place}.{hint or f' Choose from: {choices}.'}"
        )
    if not kinds[key].accepts(value):
        shown = json.dumps(value, default=str, ensure_ascii=False)
        raise InputError(f"{file}: {key} {place} is {shown}. Give {kinds[key].words}.")
