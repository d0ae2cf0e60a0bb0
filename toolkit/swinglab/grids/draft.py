"""What a reader found, before it is checked and made into a grid."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from swinglab.grids.machines.network import Network
from swinglab.grids.topology import components
from swinglab.grids.unread import Holder, Unread
from swinglab.grids.wording import counted, megawatts
from swinglab.support.arrays import Floats, Indices, Mask
from swinglab.support.errors import InputError

# A grid of this size loads in about a gigabyte.
MAX_NODES = 1_000_000
MAX_LINES = 3_000_000


@dataclass
class Draft:
    """Nodes and lines as the source lists them: maybe parallel, disconnected or unbalanced."""

    source: str
    """Names the source in messages."""
    ids: list[str]
    lines: Indices
    origin: list[Holder]
    """Everything that the reader opened. The report names whatever it did not take from these."""
    left_out: list[Unread] = field(default_factory=list)
    """What the reader took, and could not use after all."""
    files: list[Path] = field(default_factory=list)
    """The files read besides the one given. The report names their other neighbours."""
    names: list[str] | None = None
    node_values: dict[str, Floats] = field(default_factory=dict)
    """`NODE_COLUMNS`, or a dispatch that is still to be balanced: `generation_mw` and `demand_mw`,
    perhaps with `slack` (each node's part in any mismatch) and a solution's `losses_mw`."""
    columns: dict[str, Floats] = field(default_factory=dict)
    """Further numbers per node, by their headings. Of merged nodes, the one that stays counts."""
    line_values: dict[str, Floats] = field(default_factory=dict)
    """Any of `weight`, `loss_angle`, `rating`, `susceptance`, and `resistance` and `reactance` in
    one unit; NaN where a line has none."""
    notes: list[str] = field(default_factory=list)
    total_power_mw: float | None = None
    synthetic: bool = False
    credit: str = ""
    network: Callable[[], Network] | None = None
    """Reads the AC network, if the source is a case that can take machine data."""

    def __post_init__(self) -> None:
        self.lines = np.asarray(self.lines, dtype=np.intp).reshape(-1, 2)
        require_size(self.source, len(self.ids), len(self.lines))

    def line_name(self, line: int) -> str:
        start, end = self.lines[line]
        return f"the line from '{self.ids[start]}' to '{self.ids[end]}'"

    def note_count(
        self, template: str, number: int, noun: str, plural: str = "", *, mw: Floats | None = None
    ) -> None:
        """Report `template` with the counted noun in place of `{}`, unless there are none."""
        if number:
            note = template.format(counted(int(number), noun, plural))
            self.notes.append(f"{note[:-1]} ({amount})." if (amount := megawatts(mw)) else note)

    def note_power_at(self, nodes: Mask) -> None:
        """Report the power that goes with these dropped nodes, if any."""
        amounts = [
            f"{amount} of {name}"
            for name in ("power", "generation", "capacity", "demand")
            if (values := self.node_values.get(f"{name}_mw")) is not None
            and (amount := megawatts(values[nodes]))
        ]
        if amounts:
            self.notes.append(f"That drops {', '.join(amounts)}.")

    def unread(self) -> list[Unread]:
        return [*(item for holder in self.origin for item in holder.unread()), *self.left_out]

    def keep_lines(self, kept: Mask) -> None:
        self.lines = self.lines[kept]
        self.line_values = {name: values[kept] for name, values in self.line_values.items()}

    def drop_nodes(self, dropped: Mask, noun: str, plural: str) -> None:
        self.note_count("Dropped {}, with any lines there.", dropped.sum(), noun, plural)
        self.note_power_at(dropped)
        self.keep_nodes(~dropped)

    def drop_idle_lines(self, in_service: Mask) -> None:
        self.note_count("Dropped {} out of service.", (~in_service).sum(), "line")
        self.keep_lines(in_service)

    def keep_nodes(self, kept: Mask) -> None:
        self.select_nodes(np.flatnonzero(kept))

    def select_nodes(self, positions: Indices) -> None:
        """Keep these nodes, in this order, and the lines among them."""
        renumbered = np.full(len(self.ids), -1)
        renumbered[positions] = np.arange(len(positions))
        self.lines = renumbered[self.lines]
        self.keep_lines(self.lines.min(axis=1) >= 0)
        self.ids = [self.ids[position] for position in positions]
        if self.names is not None:
            self.names = [self.names[position] for position in positions]
        self.node_values = {name: values[positions] for name, values in self.node_values.items()}
        self.columns = {name: values[positions] for name, values in self.columns.items()}

    def merge_nodes(self, into: Indices) -> None:
        """Move each node's lines and power to the node `into` names, which must name itself."""
        size = len(self.ids)
        for name, values in self.node_values.items():
            if name.endswith("_mw") or name == "slack":
                self.node_values[name] = sum_by_node(size, into, values)
        self.lines = into[self.lines]
        self.keep_lines(self.lines[:, 0] != self.lines[:, 1])
        self.keep_nodes(into == np.arange(size))

    def join_nodes(self, pairs: Indices) -> None:
        """Merge each group of nodes that `pairs` connect into the first of them."""
        group = components(len(self.ids), pairs)
        self.merge_nodes(np.unique(group, return_index=True)[1][group])


def require_size(source: str, nodes: int, lines: int = 0) -> None:
    for number, limit, noun in ((nodes, MAX_NODES, "nodes"), (lines, MAX_LINES, "lines")):
        if number > limit:
            raise InputError(
                f"{source} has {number:,} {noun}, and the limit is {limit:,}. Use a smaller grid."
            )


def susceptances(reactances: Floats) -> Floats:
    """1/x, and NaN where the reactance is zero or missing."""
    return 1 / np.where(reactances == 0, np.nan, reactances)


def sum_by_node(size: int, positions: Indices, values: Floats) -> Floats:
    return np.bincount(positions, values, size).astype(np.float64)
