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
    """The nodes and lines of a power grid, with the data that came with them.

    `load_grid` makes a grid from a name, a file, a graph or a matrix, but you can also make one
    directly. It must be connected, and have neither parallel lines nor a line from a node to
    itself. That is checked when the grid is used.

    Each argument is also an attribute, and lists of numbers become arrays. Values per node follow
    the order of `ids`, and values per line that of `lines`. Optional data is None by default, which
    means that the grid has none. NaN in `lon`, `lat`, `inertia`, `damping` or `columns` means that
    this one node has no value.

    Args:
        ids: The id of each node, as text.
        lines: The positions in `ids` of each line's two ends, in the shape (lines, 2).
        weights: The weight w of each line, a pure number. At the coupling K, a line can carry at
            most the power K w.
        name: What messages and figures call the grid. The default is "grid".
        names: A readable name for each node.
        lon: The longitude of each node, in degrees. It is only used for drawing.
        lat: The latitude of each node, in degrees.
        power_mw: The net power of each node in MW, which is positive for generators and negative
            for consumers. It takes precedence over capacity and demand.
        capacity_mw: The generating capacity of each node, in MW.
        demand_mw: The demand of each node, in MW. A node's net power is then its share of all
            capacity less its share of all demand, times `total_power_mw`.
        inertia: The moment of inertia I of each node, in kg m².
        damping: The damping α of each node, in 1/s.
        total_power_mw: The total to which capacity and demand are both scaled, in MW. The default
            is the sum of the demand.
        from_catalogue: Whether the grid was loaded by a built-in name. `build_system` gives such a
            grid Gaussian power unless you ask for its own. The default is False.
        synthetic: Whether the grid was grown at random, which its figures then say. The default is
            False.
        credit: The source of the data and its licence. The default is empty.
        notes: Sentences that say what the import merged, dropped, rebalanced or did not use.
            By default, there are none.
        arguments: The command-line words that load this grid again. By default, there are none, as
            for any grid that came from memory.
        columns: Further numbers per node, by their headings. A column sets the parameter of its
            name in a model or a controller. By default, there are none.
        unread_power: What looked like power data in the source of a grid that has no power.
            By default, there are none.
        loss_angles: The loss angle arctan(r/x) of each line, in rad. NaN counts as 0. In a network
            that was reduced to its machines it can be any angle.
        back_weights: The weight of each line as its second node sees it, where phase shifters make
            that differ from what its first node sees.
        back_loss_angles: The loss angle of each line as its second node sees it, in rad.
        machines: The buses, branches and machines of a power-flow case, if the nodes are its
            classical machines. The argument `dynamics` of `load_grid` fills this in, and `power_mw`
            then sums to the losses.

    Raises:
        InputError: If an array does not hold real numbers, or `lines` does not hold whole ones.

    Examples:
        A plant feeds a town, and a mill beyond it.

        >>> import swinglab
        >>> grid = swinglab.Grid(
        ...     ids=["plant", "town", "mill"],
        ...     lines=[[0, 1], [1, 2]],
        ...     weights=[2, 1],
        ...     power_mw=[150, -100, -50],
        ... )
        >>> grid
        Grid('grid', 3 nodes, 2 lines)
        >>> float(grid.power_mw[grid.index("town")])
        -100.0
    """

    ids: tuple[str, ...]
    lines: Indices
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
    from_catalogue: bool = False
    synthetic: bool = False
    credit: str = ""
    notes: tuple[str, ...] = ()
    arguments: tuple[str, ...] = ()
    columns: Mapping[str, Floats] = field(default_factory=dict)
    unread_power: tuple[str, ...] = ()
    loss_angles: Floats | None = None
    back_weights: Floats | None = None
    back_loss_angles: Floats | None = None
    machines: Machines | None = None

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
        """The number of nodes."""
        return len(self.ids)

    @property
    def has_power(self) -> bool:
        """Whether the grid has power data of its own, as net power or as capacity and demand."""
        return self.power_mw is not None or self.capacity_mw is not None

    @property
    def is_weighted(self) -> bool:
        """Whether any line has a weight other than 1."""
        return bool((self.weights != 1).any())

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {node: position for position, node in enumerate(self.ids)}

    def index(self, node: str) -> int:
        """Find a node in the arrays that hold a value per node.

        Args:
            node: The node's id.

        Returns:
            Its position in `ids`.

        Raises:
            InputError: If the grid has no such node.
        """
        node = str(node)
        if node not in self._positions:
            hint = did_you_mean(node, self.ids) or f" Its ids start {', '.join(self.ids[:3])}."
            raise InputError(f"The grid {self.name} has no node '{node}'.{hint}")
        return self._positions[node]

    def indices(self, nodes: Iterable[str]) -> Indices:
        """Find several nodes in the arrays that hold a value per node.

        Args:
            nodes: The nodes' ids.

        Returns:
            An array of their positions in `ids`, in the order given.

        Raises:
            InputError: If the grid lacks one of the nodes.
        """
        return np.array([self.index(node) for node in nodes], dtype=np.intp)

    def ids_at(self, positions: Iterable[int]) -> list[str]:
        """Turn positions into ids, which undoes `indices`.

        Args:
            positions: Positions in `ids`. For a boolean mask, give `numpy.flatnonzero(mask)`.

        Returns:
            A list of the ids at those positions.
        """
        return [self.ids[position] for position in positions]

    def node_sum(self, at_start: Floats, at_end: Floats) -> Floats:
        """Add up values per line at the nodes where the lines start and end.

        Args:
            at_start: What each line adds to its first node.
            at_end: What each line adds to its second node.

        Returns:
            An array with the sum at each node, in the unit of the arguments.
        """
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
