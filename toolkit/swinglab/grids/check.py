"""Check a grid before it is used. It may have been made or edited by hand."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from swinglab.grids.grid import LINE_COLUMNS, NODE_COLUMNS, Grid
from swinglab.grids.machines.machines import machine_faults
from swinglab.grids.topology import components
from swinglab.grids.wording import counted, examples, quoted
from swinglab.support.errors import InputError


def check_grid(grid: Grid) -> None:
    """Raise an `InputError` for the first fault. The balance of power is not checked."""
    for faults in (_id_faults, _shape_faults, _line_faults, _value_faults, _machine_faults):
        for fault in faults(grid):
            raise InputError(f"The grid {grid.name} {fault}")


def require_no_unread_power(grid: Grid) -> None:
    """Call this before drawing random power that the user did not ask for."""
    if grid.unread_power and not grid.has_power:
        raise InputError(
            f"The grid {grid.name} has no power that swinglab could read, but this looks like "
            f"power data: {'; '.join(grid.unread_power[:5])}. Give its nodes a power_mw column, "
            "or capacity_mw and demand_mw. For random power, pass --power gaussian."
        )


def _id_faults(grid: Grid) -> Iterator[str]:
    for node in grid.ids:
        if not (isinstance(node, str) and node):
            yield f"has the id {node!r}. Give every id as text that is not empty, such as '7'."
    if len(set(grid.ids)) < grid.size:
        repeated = (node for node, count in Counter(grid.ids).items() if count > 1)
        yield f"repeats the id {examples(repeated)}. Give each node its own."


def _shape_faults(grid: Grid) -> Iterator[str]:
    if grid.size < 2 or not grid.lines.size:
        yield "is too small. Give it at least 2 nodes and a line."
    if grid.lines.shape[1:] != (2,):
        yield f"has lines of shape {grid.lines.shape}. Give a pair of positions in ids per line."
    if grid.weights.shape != (len(grid.lines),):
        lines = counted(len(grid.lines), "line")
        yield f"has {lines} and weights of shape {grid.weights.shape}. Give one weight per line."
    for name in LINE_COLUMNS:
        if (values := getattr(grid, name)) is not None and values.shape != grid.weights.shape:
            lines = counted(len(grid.lines), "line")
            yield f"has {lines} and {name} of shape {values.shape}. Give one per line."
    if grid.names is not None and len(grid.names) != grid.size:
        yield f"has {grid.size} nodes and {counted(len(grid.names), 'name')}. Give one per node."
    arrays = [(name, getattr(grid, name)) for name in NODE_COLUMNS]
    for name, values in [*arrays, *grid.columns.items()]:
        if values is not None and np.shape(values) != (grid.size,):
            yield f"has {grid.size} nodes and {name} of shape {np.shape(values)}. Give one each."
    pairs = (("lon", "lat"), ("capacity_mw", "demand_mw"), ("back_weights", "back_loss_angles"))
    for first, second in pairs:
        if (getattr(grid, first) is None) != (getattr(grid, second) is None):
            yield f"has only one of {first} and {second}. Give both or neither."


def _line_faults(grid: Grid) -> Iterator[str]:
    def name(line: np.intp) -> str:
        return "from {} to {}".format(*map(quoted, grid.ids_at(grid.lines[line])))

    for end in grid.lines[(grid.lines < 0) | (grid.lines >= grid.size)]:
        yield f"has a line to position {end}. Give positions in ids, from 0 to {grid.size - 1}."
    start, end = grid.lines.T
    for line in np.flatnonzero(start == end):
        yield f"has a line {name(line)} itself. Remove it."
    pairs = np.minimum(start, end) * grid.size + np.maximum(start, end)
    order = np.argsort(pairs)
    for line in order[1:][np.diff(pairs[order]) == 0]:
        yield f"has several lines {name(line)}. List the pair once, with the sum of their weights."
    for noun, weights in (("weight", grid.weights), ("back weight", grid.back_weights)):
        if weights is not None:
            for line in np.flatnonzero(~(np.isfinite(weights) & (weights >= 0))):
                yield (
                    f"has the {noun} {weights[line]:g} on the line {name(line)}. "
                    "Give a finite number of at least 0."
                )
    for angles in (grid.loss_angles, grid.back_loss_angles):
        if angles is not None:
            for line in np.flatnonzero(np.isinf(angles)):
                yield (
                    f"has the loss angle {angles[line]:g} on the line {name(line)}. "
                    "Give a finite number, or NaN for none."
                )
    if (outside := np.flatnonzero(components(grid.size, grid.lines))).size:
        yield (
            f"is not connected: no line joins its largest part to {examples(grid.ids_at(outside))}"
            ". Add the missing lines, or remove those nodes."
        )


def _value_faults(grid: Grid) -> Iterator[str]:
    arrays = [(name, getattr(grid, name)) for name in NODE_COLUMNS]
    for name, values in arrays:
        if values is None:
            continue
        if name.endswith("_mw"):
            bad, cure = ~np.isfinite(values), "a finite number"
        elif name in ("lon", "lat"):
            bad, cure = np.isinf(values), "a finite number, or NaN for no position"
        else:
            bad = np.isinf(values) | (values <= 0)
            cure = "a finite number above 0, or NaN for the default"
        for at in np.flatnonzero(bad):
            yield f"has the {name} {values[at]:g} at node {quoted(grid.ids[at])}. Give {cure}."
    for name, values in grid.columns.items():
        for at in np.flatnonzero(np.isinf(values)):
            yield (
                f"has the {name} {values[at]:g} at node {quoted(grid.ids[at])}. "
                "Give a finite number, or NaN for the default."
            )
    if grid.power_mw is None:
        for name in ("capacity_mw", "demand_mw"):
            if (values := getattr(grid, name)) is not None and values.sum() <= 0:
                yield f"has a total {name} of {values.sum():g}. Give a total above 0."
    if grid.total_power_mw is not None and not 0 < grid.total_power_mw < np.inf:
        yield f"has the total_power_mw {grid.total_power_mw}. Give a number above 0, or None."


def _machine_faults(grid: Grid) -> Iterator[str]:
    if grid.machines is not None:
        for fault in machine_faults(grid.machines, grid.size):
            yield f"has machines whose {fault}. Load the case and its machine data again."
