"""A grid laid out for the kernels: nodes sorted by degree, eight to a block."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from swinglab.engines.batch.generating import aligned_zeros
from swinglab.engines.batch.vectors import LANES
from swinglab.grids.grid import Grid
from swinglab.models.lines import LineEnds, line_ends
from swinglab.models.system import System
from swinglab.support.arrays import Floats, Indices
from swinglab.support.memo import until_edited


class Weighting(NamedTuple):
    """What the gather multiplies by.

    Attributes:
        weights: for each slot nothing, where every line counts as 1; or its weight twice; or, for
            loss angles that differ, the real part twice and then minus and plus the imaginary one.
        rotation: the cosine and sine of one loss angle, by which the whole sum turns.
    """

    weights: Floats
    rotation: Floats | None


def whole_blocks(count: int) -> int:
    return -(-count // LANES) * LANES


class Layout:
    """Sliced ELLPACK storage: a block lists its nodes' first neighbours, then their second, …

    Sorting by degree leaves few gaps. A gap points behind the last node, where zeros are kept.
    The lanes that fill the last block have no lines, and whatever they compute is ignored.
    """

    def __init__(self, grid: Grid) -> None:
        owners, others = grid.lines.ravel(), grid.lines[:, ::-1].ravel()
        degree = np.bincount(owners, minlength=grid.size)
        order = np.argsort(-degree, kind="stable")
        self.size = whole_blocks(grid.size)
        self.position = np.argsort(order)
        self._order = np.pad(order, (0, self.size - grid.size), mode="edge")
        depth = degree[order][::LANES]
        self.block_ends = (LANES * np.cumsum(depth)).astype(np.uint32)

        by_owner = np.argsort(owners, kind="stable")
        owners, others = owners[by_owner], others[by_owner]
        rank = np.arange(len(owners)) - np.searchsorted(owners, owners)
        block, lane = np.divmod(self.position[owners], LANES)
        slots = self.block_ends[block] - LANES * (depth[block] - rank) + lane
        self.neighbours = np.full(self.block_ends[-1], 2 * self.size, dtype=np.uint32)
        self.neighbours[slots] = 2 * self.position[others]
        # From both ends of each line in turn to the order of `LineEnds`.
        self._slots = slots[np.argsort(by_owner)].reshape(-1, 2).T.ravel()

    def weighting(self, ends: LineEnds) -> Weighting:
        rotation, weights = None, ends.weights
        if ends.angles is not None and np.ptp(ends.angles):
            real, imaginary = ends.complex_weights.real, ends.complex_weights.imag
            columns = [real, real, -imaginary, imaginary]
        else:
            columns = [weights, weights] if (weights != 1).any() else []
            if ends.angles is not None:
                rotation = np.array([np.cos(ends.angles[0]), np.sin(ends.angles[0])])
        stored = aligned_zeros(len(self.neighbours), len(columns))
        stored[self._slots] = np.reshape(columns, (-1, len(weights))).T
        return Weighting(stored, rotation)

    def by_node(self) -> tuple[NDArray[np.uint32], Indices]:
        """Where each node's slots end, and the slots without gaps, node after node."""
        slots = np.sort(self._slots)
        owners = LANES * np.searchsorted(self.block_ends, slots, side="right") + slots % LANES
        ends = np.cumsum(np.bincount(owners, minlength=len(self.position)), dtype=np.uint32)
        return ends, slots[np.argsort(owners, kind="stable")]

    def arranged(self, values: Floats) -> Floats:
        """Move the last axis from the grid's node order to the kernels'."""
        return values.take(self._order, axis=-1, out=aligned_zeros(*values.shape[:-1], self.size))


@until_edited
def layout_of(grid: Grid) -> Layout:
    return Layout(grid)


@until_edited
def weighting_of(system: System) -> Weighting:
    return layout_of(system.grid).weighting(line_ends(system))
