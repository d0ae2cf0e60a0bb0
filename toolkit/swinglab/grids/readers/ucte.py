"""UCTE-DEF, parsed by powerio."""

import re

from swinglab.grids.draft import Draft
from swinglab.grids.readers.case import FIXED_COLUMNS_NOTE, parse_case
from swinglab.grids.readers.power_flow import draft_from_case
from swinglab.grids.unread import Parts, Unread
from swinglab.grids.wording import counted
from swinglab.support.errors import InputError

_BLOCK = re.compile(r"^##([A-Za-z]*).*\n?", re.MULTILINE)
_CODE, _NAME = slice(0, 8), slice(9, 21)


def read_ucte(text: str, source: str) -> Draft:
    text = text.lstrip()
    _, *pieces = _BLOCK.split(text)
    records: dict[str, list[str]] = {}
    for key, body in zip(pieces[::2], pieces[1::2], strict=True):
        block = "N" if key.startswith("Z") else key  # nodes are listed country by country
        records.setdefault(block, []).extend(filter(str.strip, body.split("\n")))
    blocks = Parts(records, _describe)
    taken = {key: blocks.take(key) for key in ("C", "N", "L", "T", "R") if key in blocks}
    case = parse_case(text, source, "ucte", "UCTE-DEF")
    # powerio numbers the nodes in their order, and does not hand out their codes.
    nodes = taken.get("N", [])
    if len(nodes) != len(case.buses):
        raise InputError(
            f"{source} has {len(nodes)} rows of nodes, which give {len(case.buses)} nodes. "
            "Give each node one row."
        )
    for bus, record in zip(case.buses, nodes, strict=True):
        bus["label"], bus["name"] = record[_CODE].strip(), record[_NAME]
    case.move_branch_shunts()
    case.notes.append(FIXED_COLUMNS_NOTE)
    case.origin.append(blocks)
    return draft_from_case(case)


def _describe(key: str, records: list[str]) -> Unread | None:
    return Unread("block", f"##{key}", counted(len(records), "row")) if records else None
