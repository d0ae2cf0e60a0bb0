"""A power-flow case as powerio parses it."""

import io
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from swinglab.grids.draft import require_size
from swinglab.grids.unread import Holder, Unread
from swinglab.support.arrays import Floats, Indices, Mask
from swinglab.support.errors import InputError

Record = dict[str, Any]

# Where records have fixed columns, this names those that were passed over.
FIXED_COLUMNS_NOTE = (
    "Did not use the records' other columns: reactive power, limits, controls, areas and the like."
)
_TABLES = (
    "buses",
    "branches",
    "generators",
    "loads",
    "shunts",
    "switches",
    "transformers_3w",
    "hvdc",
)
_MOST_WARNINGS = 3


@dataclass
class Case:
    """powerio's tables, as lists that a format's reader may complete."""

    source: str
    base_mva: float
    buses: list[Record]
    branches: list[Record]
    generators: list[Record]
    loads: list[Record]
    shunts: list[Record]
    switches: list[Record]
    transformers_3w: list[Record]
    hvdc: list[Record]
    """`pf` leaves the bus `from`, and `pt` arrives at the bus `to`."""
    diagnostics: list[Any]
    slack_buses: list[int] | None = None
    """The bus of each slack unit in service. None leaves it to the buses' types."""
    notes: list[str] = field(default_factory=list)
    origin: list[Holder] = field(default_factory=list)
    left_out: list[Unread] = field(default_factory=list)

    @cached_property
    def _index(self) -> dict[int, int]:
        return {bus["id"]: position for position, bus in enumerate(self.buses)}

    def positions(self, records: list[Record], key: str = "bus") -> Indices:
        try:
            return np.array([self._index[record[key]] for record in records], dtype=np.intp)
        except KeyError as error:
            raise InputError(
                f"{self.source} refers to bus {error}, which it does not list. Add that bus."
            ) from None

    def ends(self, records: list[Record], start: str = "from_id", end: str = "to_id") -> Indices:
        return np.column_stack([self.positions(records, start), self.positions(records, end)])

    def live_buses(self) -> Mask:
        return np.array([bus["kind"] != "ISOLATED" for bus in self.buses], dtype=bool)

    def is_live(self, ends: Indices) -> Mask:
        """Whether both ends of each pair are in service."""
        live = self.live_buses()
        return live[ends[:, 0]] & live[ends[:, 1]]

    def add_loads(self, noun: str, loads: list[Record]) -> None:
        """Further consumers, each with `bus`, `p` and `in_service`, which the report names."""
        self.loads += [load | {"noun": noun} for load in loads]

    def move_branch_shunts(self) -> None:
        """Count the conductance at a branch's ends among the shunts of those buses."""
        live = self.is_live(self.ends(self.branches))
        for branch, is_live in zip(self.branches, live, strict=True):
            for end, key in (("from_id", "g_fr"), ("to_id", "g_to")):
                shunt = {"bus": branch[end], "g": branch[key] * self.base_mva}
                self.shunts.append(shunt | {"in_service": branch["in_service"] and is_live})
                branch[key] = 0.0
        for unit in self.transformers_3w:
            shunt = {"bus": unit["windings"][0]["bus"], "g": unit["mag_g"] * self.base_mva}
            self.shunts.append(shunt | {"in_service": unit["in_service"]})


def column(records: list[Record], key: str) -> Floats:
    return np.array([record.get(key) for record in records], dtype=np.float64)


def parse_case(text: str, source: str, token: str, kind: str) -> Case:
    """`token` is powerio's name for the format, and `kind` the user's."""
    try:
        import powerio
    except ImportError as error:
        raise InputError(
            f"Reading {kind} files such as {source} takes the powerio package. "
            "Install it with: pip install 'powerio>=0.11.6,<0.12'"
        ) from error
    try:
        module = powerio.parse(io.StringIO(text), format=token)
    except (powerio.PowerIOError, ValueError) as error:
        reason = " ".join(str(error).split(": ", 1)[-1].split())[:200]
        raise InputError(
            f"Cannot read {source} as {kind}: {reason}. Correct that, or export the case again."
        ) from error
    network = module.value
    require_size(source, network.n_buses, network.n_branches)
    records = {name: getattr(network, name) for name in _TABLES}
    case = Case(source, network.base_mva, **records, diagnostics=list(module.diagnostics))
    case.notes += _warnings(case.diagnostics)
    return case


def _warnings(diagnostics: list[Any]) -> list[str]:
    """What powerio skipped or assumed, with the first few examples of each kind."""
    by_code: dict[str, list[str]] = {}
    for item in diagnostics:
        by_code.setdefault(item.code, []).append(" ".join(item.message.split()).rstrip("."))
    notes = []
    for messages in by_code.values():
        distinct = list(dict.fromkeys(messages))
        notes += [f"powerio reports: {message}." for message in distinct[:_MOST_WARNINGS]]
        if len(distinct) > _MOST_WARNINGS:
            notes[-1] += f" There are {len(distinct) - _MOST_WARNINGS} more like this."
    return notes
