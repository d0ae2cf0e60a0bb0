"""MATPOWER cases. They are MATLAB programs, which are parsed and never run."""

import re
from collections import Counter

import numpy as np

from swinglab.grids.draft import Draft
from swinglab.grids.machines.cases.matpower import matpower_network
from swinglab.grids.machines.network import Network
from swinglab.grids.readers.case import FIXED_COLUMNS_NOTE, Case, Record, parse_case
from swinglab.grids.readers.power_flow import draft_from_case
from swinglab.grids.tables.numbers import parse_number
from swinglab.grids.unread import Parts, Unread, sounds_like_power
from swinglab.grids.wording import counted
from swinglab.support.errors import InputError

# The tables that are read, with the number of columns that the format gives them.
_WIDTHS = {"bus": 13, "gen": 21, "branch": 13, "dcline": 17, "switch": 7}
CASE_FIELDS = ("version", "baseMVA", *_WIDTHS)

_COMMENT = re.compile(
    r"^[ \t]*%\{[ \t]*\n(?s:.*?)^[ \t]*%\}[ \t]*$|('[^'\n]*')|[%#].*", re.MULTILINE
)
_FIELD = re.compile(
    r"\bmpc\.(?P<name>[\w.]+)[ \t]*=(?!=)[ \t]*"
    r"(?P<value>\[[^\]]*\]|\{(?:'[^'\n]*'|[^}])*+\}|[^;\n]*)(?P<tail>[^;,\n]*);?"
)
# powerio applies the stock conversions from kW and Ω, but none at all if it meets a statement it
# does not know. These change only what swinglab never reads, so they can go.
_IRRELEVANT = re.compile(
    rf"^[ \t]*mpc\.((?!({'|'.join(CASE_FIELDS)})\b)[\w.]+[({{][^=\n]*"
    r"|(bus|gen)\(\s*[\w:]+\s*,\s*(QD|QG|[PQV]M(IN|AX))\s*\)\s*)=[^;\n]*;[ \t]*$",
    re.MULTILINE,
)
# Of those, an AC power flow would need these.
_REACTIVE = re.compile(r"^[ \t]*mpc\.(bus|gen)\(\s*[\w:]+\s*,\s*Q[DG]\s*\)\s*=", re.MULTILINE)
# Some cases list apparent power and end by multiplying it with a power factor.
_POWER_FACTOR = re.compile(
    r"^pf = (?P<factor>0?\.\d+);\s*mpc\.bus\(:, PD\) = mpc\.bus\(:, PD\) \* pf;\s*\Z", re.MULTILINE
)
# powerio passes over these without a word: `mpc = scale_load(2, mpc)`, `mpc.switch(1, 5) = 0`.
_REBUILT = re.compile(
    r"(^|[;,])[ \t]*(mpc[ \t]*=(?![ \t]*struct\b)|mpc\.(switch|baseMVA)?\(|mpc\.\w+ *[-+*/.]+="
    r"|\[[^\]\n]*\bmpc\b[^\]\n]*\][ \t]*=)",
    re.MULTILINE,
)
# A table that follows one of these may never be set.
_BRANCHING = re.compile(r"^[ \t]*(if|for|while|switch|try|return)\b", re.MULTILINE)
_RESULT = re.compile(r"^[ \t]*function[ \t]+(\w+)[ \t]*=", re.MULTILINE)
# The first version of the format returns its tables one by one.
_RESULTS = re.compile(r"^[ \t]*function[ \t]*\[\s*(baseMVA\b[^\]]*)\]", re.MULTILINE)
# A matrix outside the case, and a script that is called.
_STRAY = re.compile(
    r"^[ \t]*(?:(?P<matrix>\w+)[ \t]*=[ \t]*\[|(?!(?:end\w*|else|return|define_constants|clc|clear)"
    r"\b)(?P<script>[A-Za-z]\w*)[ \t]*;?[ \t]*$)",
    re.MULTILINE,
)


def read_matpower(text: str, source: str) -> Draft:
    text = _named_mpc(_COMMENT.sub(lambda match: match[1] or "", text))
    changes_reactive_power = bool(_REACTIVE.search(text))
    fields = Parts(_fields(text, source), _describe)
    tables = {name: fields.take(name) for name in CASE_FIELDS if name in fields}
    widths: dict[str, int] = {}

    def plain(field: re.Match[str]) -> str:
        """powerio needs a semicolon after each row, and takes rows of any length."""
        name, value = field["name"], field["value"]
        if name in _WIDTHS and value.startswith("["):
            rows = _rows(value)
            widths[name] = _width(rows, f"mpc.{name} in {source}")
            # Version 1 has no limits on a branch's angle.
            end = " -360 360;\n" if (name, widths[name]) == ("branch", 11) else ";\n"
            value = "[\n{}]".format("".join(" ".join(row) + end for row in rows))
        return f"mpc.{name} = {value};" if name in tables else ""

    strays = [stray[0] or stray[1] for stray in _STRAY.findall(_FIELD.sub("", text))]
    text = _IRRELEVANT.sub("", _FIELD.sub(plain, text))
    power_factor = _POWER_FACTOR.search(text)
    case = parse_case(_POWER_FACTOR.sub("", text), source, "matpower", "a MATPOWER case")
    if _REBUILT.search(text) or any("ASSIGNMENT" in item.code for item in case.diagnostics):
        raise _is_a_program(source)
    if re.search(r"^[ \t]*mpc\.(bus|branch|gen)\(", text, re.MULTILINE):
        case.notes.append("Applied the unit conversions at the end of the case file.")
    if power_factor:
        for load in case.loads:
            load["p"] *= float(power_factor["factor"])
    for link in case.hvdc:  # the column PT holds a result, if anything
        link["pt"] = link["pf"] - link["loss0"] - link["loss1"] * link["pf"]
    case.switches = [_switch(row, source) for row in _rows(tables.get("switch", ""))]
    _choose_reference(case)
    case.notes.append(FIXED_COLUMNS_NOTE)
    case.origin.append(fields)
    case.left_out += [Unread("MATLAB statement", name) for name in dict.fromkeys(strays)]
    for name, width in widths.items():
        if width > _WIDTHS[name]:
            size = f"from column {_WIDTHS[name] + 1} to {width}"
            case.left_out.append(Unread("table end", f"mpc.{name}", size))

    def network() -> Network:
        if changes_reactive_power:
            raise _is_a_program(source)
        return matpower_network(case)

    return draft_from_case(case, network)


def _named_mpc(text: str) -> str:
    """The case with its tables in `mpc`, whatever the function calls them."""
    if (result := _RESULT.search(text)) and "mpc." not in text:
        return re.sub(rf"(?<![\w.]){result[1]}\b", "mpc", text)
    if results := _RESULTS.search(text):
        names = "|".join(re.findall(r"\w+", results[1]))
        text = text.replace(results[0], "function mpc")
        return re.sub(rf"(?<![\w.])({names})\b", r"mpc.\1", text)
    return text


def _width(rows: list[list[str]], table: str) -> int:
    """A missing or surplus number would shift the rest of its row to other columns."""
    width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
    for number, row in enumerate(rows, 1):
        if len(row) != width:
            raise InputError(
                f"Row {number} of {table} has {len(row)} entries, where others have {width}. "
                "Give each row the same columns, as plain numbers."
            )
    return width


def _is_a_program(source: str) -> InputError:
    return InputError(
        f"{source} changes its tables with MATLAB statements, which swinglab does not run, "
        "so its numbers could be wrong. In MATPOWER, write the plain tables with "
        "savecase('plain.m', loadcase(...)) and load that."
    )


def _fields(text: str, source: str) -> dict[str, str]:
    """Each field's value as text. powerio would take the first of two, and ignore a `* 2`."""
    fields: dict[str, str] = {}
    branching = _BRANCHING.search(text)
    for field in _FIELD.finditer(text):
        name, value = field["name"], field["value"]
        is_plain = name not in fields and not field["tail"].strip() and "mpc" not in value
        is_certain = branching is None or field.start() < branching.start()
        if name in CASE_FIELDS and not (is_plain and is_certain):
            raise _is_a_program(source)
        fields[name] = value
    return fields


def _rows(matrix: str) -> list[list[str]]:
    joined = re.sub(r"\.\.\..*\n", " ", matrix).strip("[]{}").replace(",", " ")
    return [row.split() for row in re.split(r"[;\n]", joined) if row.strip()]


def _describe(name: str, value: str) -> Unread | None:
    if not value.startswith(("[", "{")):
        return Unread("field", f"mpc.{name}")
    if not (rows := _rows(value)):
        return None
    size = counted(len(rows), "row")
    if name == "storage":  # PowerModels' table, whose second column is the power drawn
        drawn = np.array([parse_number("".join(row[1:2])) for row in rows], dtype=float)
        return Unread("field", f"mpc.{name}", size, mw=drawn)
    return Unread("field", f"mpc.{name}", size, seems_power=sounds_like_power(name))


def _switch(row: list[str], source: str) -> Record:
    """PowerModels' table: two buses, P, Q, the state, a rating and the status."""
    try:
        start, end, _, _, state, *rest = map(float, row)
        is_closed = state != 0 and rest[1:2] != [0]
        return {"from_id": int(start), "to_id": int(end), "closed": is_closed}
    except (ValueError, OverflowError):
        raise InputError(
            f"{source} has the row '{' '.join(row)[:80]}' in mpc.switch. Give the numbers f_bus, "
            "t_bus, psw, qsw, state, thermal_rating and status."
        ) from None


def _choose_reference(case: Case) -> None:
    """As in MATPOWER, the first PV bus stands in if no reference bus has a unit in service."""
    running = {unit["bus"] for unit in case.generators if unit["in_service"]}
    buses = [bus for bus in case.buses if bus["id"] in running and bus["kind"] in ("REF", "PV")]
    if buses and all(bus["kind"] == "PV" for bus in buses):
        buses[0]["kind"] = "REF"
        case.notes.append(
            f"No reference bus has a generator in service, so bus {buses[0]['id']} is the slack."
        )
