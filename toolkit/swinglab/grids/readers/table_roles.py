"""Which of a folder's files, or a workbook's sheets, holds what. Their names tell."""

import re
from collections.abc import Sequence
from pathlib import PurePath

from swinglab.grids.wording import examples
from swinglab.support.errors import InputError

_ROLE_WORDS = {
    "nodes": "nodes?|bus|buses|busses|vertices|knoten",
    "lines": "lines?|edges?|branch|branches|links|leitungen|kanten",
    "transformers": "transformers?|trafos?|xfmrs?|transformatoren",
    "generators": "generators?|gens?|generation|(power_?)?plants|machines|kraftwerke",
    "loads": "loads?|demands?|consumers|lasten",
}
SIDE_ROLES = ("transformers", "generators", "loads")


def rest_of(name: str, role: str) -> str | None:
    """The name without its role: `north` for `north_nodes`. None if it lacks that role."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).casefold()
    word = rf"(?<![a-z])({_ROLE_WORDS[role]})(_?(list|data))?(?![a-z])"
    rest, found = re.subn(word, "", spaced, count=1)
    return re.sub(r"[\W_]+", "_", rest).strip("_") if found else None


def main_role(name: str) -> tuple[str, str]:
    """`nodes` or `lines` (else empty), and the rest of the name."""
    for role in ("nodes", "lines"):
        if (rest := rest_of(name, role)) is not None:
            return role, rest
    return "", name


def candidates(stems: dict[str, str], role: str, rest: str | None = None) -> list[str]:
    """The likeliest tables of nodes or lines, by their full names. `rest` must match if given."""
    roles = {name: main_role(stem) for name, stem in stems.items()}
    found = [name for name, own in roles.items() if own[0] == role and rest in (None, own[1])]
    for is_likelier in (
        lambda name: stems[name].strip().casefold() == role,
        lambda name: "links" not in name.casefold(),  # beside lines, these are DC
        lambda name: not roles[name][1],
        lambda name: PurePath(name).name.casefold() == f"{role}.csv",
    ):
        found = list(filter(is_likelier, found)) or found
    return found


def node_candidates(stems: dict[str, str], rest: str) -> list[str]:
    """The namesake of the lines' table, else any table of nodes. `bus_loads` is not one."""
    others = {name: stem for name, stem in stems.items() if not _has_side_role(stem)}
    return candidates(stems, "nodes", rest) or candidates(others, "nodes")


def _has_side_role(name: str) -> bool:
    return any(rest_of(name, role) is not None for role in SIDE_ROLES)


def side_tables(stems: dict[str, str], rests: Sequence[str]) -> dict[str, str]:
    """By role, the one table whose name has one of these rests. Of several, none is chosen."""
    chosen: dict[str, str] = {}
    for role in SIDE_ROLES:
        for rest in rests:
            if found := [name for name, stem in stems.items() if rest_of(stem, role) == rest]:
                chosen |= {role: found[0]} if len(found) == 1 else {}
                break
    return chosen


def only(names: list[str], role: str, folder: PurePath) -> str | None:
    if len(names) > 1:
        raise InputError(
            f"{folder} has several tables of {role}: {examples(names)}. "
            f"Name the one to read {role}.csv, or move the others away."
        )
    return names[0] if names else None
