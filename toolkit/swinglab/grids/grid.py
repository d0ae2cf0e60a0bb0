"""The grid: nodes, lines and whatever data came with them."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from swinglab.grids.machines.machines import Machines
from swinglab.support.arrays import Floats, Indices
from swinglab.support.errors import InputError, did_you_mean

NODE_COLUMNS = ("lon", "lat", "power_mw", "capacity_mw", "demand_mw", "inertia", "damping")
LINE_COLUMNS = ("loss_angles", "back_weights", "back_loss_angles")


@dataclass(frozen=True, eq=False, repr=False)
class Grid:
    """A connected grid without parallel lines or self-loops. `load_grid` makes one.

    Per-node arrays follow the order of `ids` and are None where the source has no such data.
    NaN in `lon`, `lat`, `inertia` or `damping` means that this one node has no value.
    """

    ids: tuple[str, ...]
    lines: Indices
    """Shape (lines, 2): the positions in `ids` of each line's ends."""
    weights: Floats
    name: str = "grid"
    names: tuple[str, ...] | None = None
    lon: Floats | None = None
    lat: Floats | None = None
    power_mw: Floats | None = None
    capacity_mw: Floats | None = None
    demand_mw: Floats | None = None
    inertia: Floats | None = None
    damping: Floats | None = None
    total_power_mw: float | None = None
    """What capacity and demand are both scaled to; None means the sum of the demand."""
    from_catalogue: bool = False
    synthetic: bool = False
    credit: str = ""
    notes: tuple[str, ...] = ()
    """What the import merged, dropped or rebalanced."""
    arguments: tuple[str, ...] = ()
    """The command-line words that load this grid again; empty if it came from memory."""
    columns: Mapping[str, Floats] = field(default_factory=dict)
    """Further numbers per node, by their headings, for the parameters of models and controllers.
    NaN means that this one node has no value."""
    unread_power: tuple[str, ...] = ()
    """What looked like power data in the source of a grid that has no power."""
    loss_angles: Floats | None = None
    """Per line, arctan(r/x) in rad; any angle in a reduced network. NaN counts as 0."""
    back_weights: Floats | None = None
    """With `back_loss_angles`, each line as its second node sees it, if phase shifters make that
    differ from what its first node sees."""
    back_loss_angles: Floats | None = None
    machines: Machines | None = None
    """Present if the nodes are classical machines. `power_mw` then sums to the losses."""

    def __post_init__(self) -> None:
        """Lists become arrays. Arrays of the right type are kept as they are, without a copy."""
        arrays = [name for name in NODE_COLUMNS + LINE_COLUMNS if getattr(self, name) is not None]
        converted: dict[str, object] = {
            "ids": tuple(self.ids),
            "names": None if self.names is None else tuple(self.names),
            "lines": _as_lines(self.lines),
            "columns": {str(name): _as_floats(name, v) for name, v in self.columns.items()},
            **{name: _as_floats(name, getattr(self, name)) for name in ("weights", *arrays)},
        }
        for name, value in converted.items():
            object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        return f"Grid({self.name!r}, {self.size} nodes, {len(self.lines)} lines)"

    @property
    def size(self) -> int:
        return len(self.ids)

    @property
    def has_power(self) -> bool:
        return self.power_mw is not None or self.capacity_mw is not None

    @property
    def is_weighted(self) -> bool:
        return bool((self.weights != 1).any())

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {node: position for position, node in enumerate(self.ids)}

    def index(self, node: str) -> int:
        """The position of a node in `ids`."""
        node = str(node)
        if node not in self._positions:
            hint = did_you_mean(node, self.ids) or f" Its ids start {', '.join(self.ids[:3])}."
            raise InputError(f"The grid {self.name} has no node '{node}'.{hint}")
        return self._positions[node]

    def indices(self, nodes: Iterable[str]) -> Indices:
        return np.array([self.index(node) for node in nodes], dtype=np.intp)

    def ids_at(self, positions: Iterable[int]) -> list[str]:
        return [self.ids[position] for position in positions]

    def node_sum(self, at_start: Floats, at_end: Floats) -> Floats:
        """Add up per-line values at the nodes where the lines start and end."""
        start, end = self.lines.T
        total = np.bincount(start, at_start, self.size) + np.bincount(end, at_end, self.size)
        return total.astype(np.float64)


def _as_floats(name: str, values: Any) -> Floats:
    with suppress(TypeError, ValueError):
        if not np.iscomplexobj(values):
            return np.asarray(values, dtype=np.float64)
    raise InputError(
        f"A grid's {name} holds something other than real numbers. Give a number each."
    )


def _as_lines(values: Any) -> Indices:
    with suppress(ValueError):
        lines = np.asarray(values)
        if lines.dtype.kind in "iu" or (lines.dtype.kind == "f" and (lines % 1 == 0).all()):
            return lines.astype(np.intp, copy=False)
    raise InputError(
        "A grid's lines hold something other than whole numbers. Give each line as the two "
        "positions of its ends in ids, such as [0, 1]."
    )
