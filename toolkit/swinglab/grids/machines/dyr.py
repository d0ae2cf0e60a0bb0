"""PSS/E's dynamic data: records of a bus, a model, an id and values, each ending with a slash."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from swinglab.grids.machines.records import MachineData, MachineRecord
from swinglab.grids.tables.sheet import clean_text
from swinglab.grids.unread import MOST_NAMED
from swinglab.grids.wording import counted, first_few, quoted
from swinglab.support.errors import InputError


class _Layout(NamedTuple):
    """How many values a model has, and the positions of H, which D follows, and of x'd."""

    values: int
    inertia: int
    reactance: int | None


_ROUND_ROTOR, _SALIENT_POLE = _Layout(14, 4, 8), _Layout(12, 3, 7)
# GENROE and GENSAE differ from GENROU and GENSAL only in their saturation.
_LAYOUTS = {
    "GENCLS": _Layout(2, 0, None),
    "GENROU": _ROUND_ROTOR,
    "GENROE": _ROUND_ROTOR,
    "GENSAL": _SALIENT_POLE,
    "GENSAE": _SALIENT_POLE,
}
_TOKEN = re.compile(r"""'[^']*'|"[^"]*"|/|[^\s,/'"]+""")
_COMMENT = re.compile(r"\s*(@!|[#%!])")
_TYPOGRAPHY = str.maketrans("‘’“”−", "''\"\"-")


def looks_like_dyr(text: str) -> bool:
    return bool(re.search(rf"\b({'|'.join(_LAYOUTS)})\b[^/]*/", text[:100_000], re.IGNORECASE))


def read_dyr(text: str, source: str) -> MachineData:
    machines: list[MachineRecord] = []
    simplified: list[str] = []
    left_out: dict[str, list[str]] = {}
    for row, tokens in _records(text):
        place = f"{source}, row {row}"
        if any(token.upper() in _LAYOUTS for token in tokens[2:]):
            raise InputError(
                f"{place}: the text {quoted(' '.join(tokens))} runs into a machine's record. "
                "End it with a /, or remove it."
            )
        model = "".join(tokens[1:2]).upper()
        if model in _LAYOUTS:
            machines.append(_machine(place, model, tokens))
            if model != "GENCLS":
                simplified.append(model)
        elif model.startswith("USR") and len(tokens) > 3:  # the fourth names a user's model
            left_out.setdefault(f"{model} {tokens[3]}", []).append(tokens[0])
        else:
            left_out.setdefault("".join(tokens[1:2]) or tokens[0], []).append(tokens[0])
    notes = [
        f"Read {counted(simplified.count(model), f'{model} record')} as classical machines, "
        "with only H, D and x'd."
        for model in dict.fromkeys(simplified)
    ]
    notes += [_left_out(model, owners) for model, owners in left_out.items()]
    data = MachineData(source, machines, "a GENCLS, GENROU or GENSAL record", notes)
    if not machines:
        raise InputError(
            " ".join([f"{source} has no machine. Each takes {data.how_to_add}.", *notes])
        )
    return data


def _records(text: str) -> Iterator[tuple[int, list[str]]]:
    """Each record with the row where it starts. The rest of a row after the slash is a comment."""
    tokens: list[str] = []
    start = 0
    for row, line in enumerate(text.split("\n"), 1):
        if _COMMENT.match(line):
            continue
        for token in _TOKEN.findall(clean_text(line).translate(_TYPOGRAPHY)):
            if token == "/":
                if tokens:
                    yield start, tokens
                tokens = []
                break
            start = start if tokens else row
            tokens.append(token.strip("'\" "))
    if tokens:
        yield start, tokens


def _machine(place: str, model: str, tokens: list[str]) -> MachineRecord:
    layout, given = _LAYOUTS[model], tokens[3:]
    if len(given) != layout.values:
        raise InputError(
            f"{place}: {model} takes {layout.values} values after its bus and id, and this record "
            f"has {len(given)}. Check its id, write decimals with a point, and end it with a /."
        )
    values = [_number(place, token) for token in given]
    return MachineRecord(
        place,
        bus=tokens[0],
        id=tokens[2] or "1",
        inertia_constant=values[layout.inertia],
        damping_constant=values[layout.inertia + 1],
        reactance=None if layout.reactance is None else values[layout.reactance],
    )


def _number(place: str, token: str) -> float:
    try:
        value = float(token.upper().replace("D", "E"))  # Fortran writes 1.5D-2
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(
            f"{place}: {quoted(token)} is not a finite number. Write a plain number, such as 6.5."
        )
    return value


def _left_out(model: str, owners: list[str]) -> str:
    places = first_few(map(quoted, dict.fromkeys(owners)), MOST_NAMED)
    return f"Left out {counted(len(owners), f'{quoted(model)} record')}, at {places}."
