"""A PSS/E raw file, split into its sections, and written again in the form that powerio needs.

In the format, a record `0` ends a section and their order is fixed. powerio instead goes by the
comment after that `0`, which many files lack or word differently.
"""

import re
from dataclasses import dataclass

from swinglab.grids.wording import quoted
from swinglab.support.errors import InputError

Fields = list[str]

_OLDEST, _NEWEST = 29, 35
_FIELD = re.compile(r"""\s*('[^']*'|"[^"]*"|[^\s,/]*)\s*(,|/.*|)""")
_TAIL = [
    "impedance correction", "multi-terminal dc", "multi-section line", "zone",
    "inter-area transfer", "owner", "facts device",
]  # fmt: skip
_LINKS = ["transformer", "area", "two-terminal dc", "vsc dc line"]
_LATE = ["switched shunt", "gne device", "induction machine", "substation"]
_ONE_ROW_EACH = ("bus", "load", "fixed shunt", "generator", "branch")
# Other words that comments have for a section.
_ALIASES = {
    "nontransformerbranch": "branch",
    "fixedbusshunt": "fixed shunt",
    "voltagesourceconverter": "vsc dc line",
    "transformerimpedancecorrection": "impedance correction",
    "facts": "facts device",
    "gne": "gne device",
}


@dataclass
class RawFile:
    header: Fields
    revision: int
    sections: dict[str, list[Fields]]


def split_raw(text: str, source: str) -> RawFile:
    lines = [line for line in text.lstrip().split("\n") if not line.lstrip().startswith("@!")]
    header, comment = _split(lines[0]) if lines else ([], "")
    body = [_split(line) for line in lines[3:]]
    body = [(fields, remark) for fields, remark in body if any(fields)]
    revision = _revision(source, header, comment, [fields for fields, _ in body])
    order = _order(revision)
    # From revision 34, settings may precede the buses.
    if revision >= 34 and body and (body[0][0] == ["0"] or not body[0][0][0].isdecimal()):
        order.insert(0, "system-wide")
    sections: dict[str, list[Fields]] = {order[0]: []}
    current = order[0]
    is_whole = False
    for fields, remark in body:
        if is_whole := fields in (["Q"], ["q"]):
            break
        if not (is_whole := _ends_section(fields, current)):
            sections[current].append(fields)
        elif current != "substation":  # whose records hold such ends too
            current = _next_section(current, " ".join([*fields, remark]), order, sections)
            sections[current] = []
    if not is_whole and current in (*_ONE_ROW_EACH, *_LINKS):
        raise InputError(
            f"{source} ends within its {current} data. Check that it was copied in full, and end "
            "it with a row that holds only Q."
        )
    if revision <= 30:
        _modernise(sections)
    return RawFile(header, revision, sections)


def number_at(fields: Fields, position: int, default: float = 0.0) -> float:
    return float("".join(fields[position : position + 1]) or default)


def _split(line: str) -> tuple[Fields, str]:
    """A record's fields, between commas or blanks, and its comment."""
    fields, comment = [], ""
    for field, end in _FIELD.findall(line):
        fields.append(field)
        if end.startswith("/"):
            comment = end
            break
    while fields and not fields[-1]:
        fields.pop()
    return fields, comment


def _ends_section(fields: Fields, section: str) -> bool:
    """In a record of several rows, a later row may start with a value of 0."""
    is_alone = len(fields) == 1 or fields[1][:1].isalpha()
    return fields[0] == "0" and (is_alone or section in _ONE_ROW_EACH)


def _revision(source: str, header: Fields, comment: str, body: list[Fields]) -> int:
    stated = "".join(header[2:3]) or "".join(re.findall(r"PSS\S*E-(\d\d)", comment)[:1])
    first_bus = body[0] if body else []
    if re.fullmatch(r"\d\d(\.0*)?", stated):
        revision = int(stated[:2])
    elif len(header) < 2 or stated.strip("0."):
        raise InputError(
            f"Cannot read {source} as PSS/E raw: it starts with {quoted(', '.join(header))}. "
            "Start it with 0, the base in MVA and the revision."
        )
    elif not any(field[:1] in ("'", '"') for field in first_bus[1:2]) and len(first_bus) > 11:
        revision = 23  # the name comes late, and the load stands in the bus record
    else:  # until revision 30, a bus record held its shunt
        revision = 30 if len(first_bus) in (10, 11) else 33
    if not _OLDEST <= revision <= _NEWEST:
        raise InputError(
            f"{source} is a PSS/E raw file of revision {revision}, and swinglab reads "
            f"{_OLDEST} to {_NEWEST}. Export the case in one of those."
        )
    return revision


def _order(revision: int) -> list[str]:
    if revision <= 30:
        return ["bus", "load", "generator", "branch", *_LINKS, "switched shunt", *_TAIL]
    devices = ["system switching device"] if revision >= 34 else []
    return ["bus", "load", "fixed shunt", "generator", "branch", *devices, *_LINKS, *_TAIL, *_LATE]


def _next_section(
    current: str, comment: str, order: list[str], seen: dict[str, list[Fields]]
) -> str:
    """The one that the comment begins, since some writers skip sections; else the next in order."""
    if begun := re.search(r"begin(?:of)?(.*)", re.sub(r"[^a-z]", "", comment.lower())):
        names = {re.sub(r"[^a-z]", "", name): name for name in _order(_NEWEST)} | _ALIASES
        for start in sorted(names, key=len, reverse=True):
            if begun[1].startswith(start) and names[start] not in seen:
                return names[start]
    later = order[order.index(current) + 1 :] if current in order else order
    return next((name for name in later if name not in seen), f"number {len(seen) + 1}")


def _modernise(sections: dict[str, list[Fields]]) -> None:
    """Revision 31 moved the shunts out of the bus records, and gave branches a metered end."""
    shunts = [[bus[0], "'1'", "1", *bus[4:6]] for bus in sections["bus"] if any(bus[4:6])]
    sections.setdefault("fixed shunt", []).extend(shunts)
    for bus in sections["bus"]:
        del bus[4:6]
    for branch in sections.get("branch", []):
        if len(branch) > 14:
            branch.insert(14, "1")


def join_raw(header: Fields, revision: int, sections: dict[str, list[Fields]]) -> str:
    revision = max(revision, 32)  # the oldest that powerio reads
    lines = [", ".join([*header[:2], str(revision), *header[3:]]), "title", "title"]
    previous = "system-wide" if revision >= 34 else ""
    for name in _order(revision):
        if previous:
            lines.append(f"0 / END OF {previous.upper()} DATA, BEGIN {name.upper()} DATA")
        lines += map(",".join, sections.get(name, []))
        previous = name
    return "\n".join([*lines, f"0 / END OF {previous.upper()} DATA", "Q", ""])
