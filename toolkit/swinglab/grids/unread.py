"""What a source holds and its reader did not use.

Readers do not list what they skip. They take what they need from holders (a `Table`, or `Parts`),
which remember that, and the import's report names the rest.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np

from swinglab.grids.wording import counted, first_few, megawatts, quoted, words
from swinglab.support.arrays import Floats

T = TypeVar("T")

_MEGAWATTS_PER = {"mw": 1.0, "kw": 1e-3, "gw": 1e3}
_POWER_WORD = re.compile(
    r"[mkg]w|gs|p(d|g|l|m|i|in|el|gen|load|mech|net|inj|max|nom|set)?|(net|active|real)?power"
    r"|(load|demand|gen|generator|generation|injection|plant|powerplant|machine)s?|inj|dispatch"
    r"|consumption|production|capacity|erzeugung|verbrauch|(wirk)?leistung|einspeisung|supply"
)
# With one of these, as in `load_id` or `power_grid`, the name is about something else.
_OTHER_WORD = re.compile(
    r"q|m?vars?|reactive|factor|(cost|price|id|name|type|bus|node|value)s?|count|number|damping"
    r"|gain|droop|time|grid|system|network|flow|storage|energy|[mkg]wh"
    r"|is|has|no|nr|year|kv|centrality|law"
)
# A report stays readable beside a folder of thousands of files.
MOST_NAMED = 100


@dataclass(frozen=True, eq=False)
class Unread:
    """A table, section, sheet, column, attribute or file."""

    kind: str
    name: str
    size: str = ""
    """Such as `3 rows`."""
    mw: Floats | None = None
    seems_power: bool = False
    """For power data whose megawatts are not known."""

    @property
    def is_power(self) -> bool:
        return self.seems_power or (self.mw is not None and bool(np.nan_to_num(self.mw).any()))

    def __str__(self) -> str:
        details = ", ".join(filter(None, [self.size, megawatts(self.mw)]))
        return quoted(self.name, longest=120) + (f" ({details})" if details else "")


class Holder(Protocol):
    def unread(self) -> Iterable[Unread]: ...


class Parts(Generic[T]):
    """The named parts of a source. `describe` tells of one that was not taken; None if empty."""

    def __init__(self, parts: Mapping[str, T], describe: Callable[[str, T], Unread | None]) -> None:
        self._parts, self._describe = parts, describe
        self._taken: set[str] = set()

    def __contains__(self, name: str) -> bool:
        return name in self._parts

    def take(self, name: str) -> T:
        self._taken.add(name)
        return self._parts[name]

    def unread(self) -> Iterator[Unread]:
        for name, part in self._parts.items():
            if name not in self._taken and (item := self._describe(name, part)):
                yield item


def sounds_like_power(name: str) -> bool:
    """Whether a heading or a file's name speaks of active power."""
    found = words(name)
    if _MEGAWATTS_PER.keys() & found:
        return True
    # `bus_load` is a load, and `load_bus` a bus.
    found = found[1:] if found[:1] in (["bus"], ["node"]) else found
    found = found[:-2] if found[-2:-1] in (["per"], ["by"], ["at"]) else found  # `load_per_node`
    return any(map(_POWER_WORD.fullmatch, found)) and not any(map(_OTHER_WORD.fullmatch, found))


def power_under(name: str, values: Floats) -> Floats | None:
    """The values in MW if their name speaks of power. As in a node table, no unit means MW."""
    if not sounds_like_power(name):
        return None
    return values * next((_MEGAWATTS_PER[w] for w in words(name) if w in _MEGAWATTS_PER), 1.0)


def report_unread(items: Iterable[Unread]) -> list[str]:
    """A sentence for each kind."""
    by_kind: dict[str, list[Unread]] = {}
    for item in items:
        by_kind.setdefault(item.kind, []).append(item)
    notes = []
    for kind, group in by_kind.items():
        named = map(str, sorted(group, key=lambda item: not item.is_power))
        notes.append(f"Did not use {counted(len(group), kind)}: {first_few(named, MOST_NAMED)}.")
    return notes
