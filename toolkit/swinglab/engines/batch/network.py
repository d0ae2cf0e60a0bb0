"""A system laid out for the kernels: nodes sorted by degree, eight to a block."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from swinglab.engines.batch.simd import LANES
from swinglab.grids.grid import Grid
from swinglab.models.system import System
from swinglab.support.arrays import Floats
from swinglab.support.memo import until_edited

CACHE_LINE_BYTES = 64


class Network(NamedTuple):
    """What the kernels know of a system.

    A parameter that is the same everywhere is stored once and has stride 0, which keeps the
    working set of a national grid in the first-level cache.
    """

    size: int
    block_ends: NDArray[np.uint32]
    neighbours: NDArray[np.uint32]
    weights: Floats
    """Empty where every line counts as 1."""
    drive: Floats
    pull: Floats
    pull_stride: int
    damping: Floats
    damping_stride: int
    strength: Floats
    has_voltage: bool
    voltage_rate: float
    field_voltage: float
    reactance: float


def aligned_zeros(*shape: int) -> Floats:
    """Zeros that start on a cache line, so that no vector straddles two."""
    count = int(np.prod(shape))
    block = np.zeros(count + LANES)
    start = -block.ctypes.data % CACHE_LINE_BYTES // block.itemsize
    return block[start : start + count].reshape(shape)


class Layout:
    """Sliced ELLPACK storage: a block lists its nodes' first neighbours, then their second, …

    Sorting by degree leaves few gaps. A gap points behind the last node, where zeros are kept.
    """

    def __init__(self, grid: Grid) -> None:
        owners, others = grid.lines.ravel(), grid.lines[:, ::-1].ravel()
        degree = np.bincount(owners, minlength=grid.size)
        order = np.argsort(-degree, kind="stable")
        self.size = -(-grid.size // LANES) * LANES
        self.position = np.argsort(order)
        depth = degree[order][::LANES]
        self.block_ends = (LANES * np.cumsum(depth)).astype(np.uint32)

        by_owner = np.argsort(owners, kind="stable")
        owners, others = owners[by_owner], others[by_owner]
        rank = np.arange(len(owners)) - np.searchsorted(owners, owners)
        block, lane = np.divmod(self.position[owners], LANES)
        slots = self.block_ends[block] - LANES * (depth[block] - rank) + lane
        self.neighbours = np.full(self.block_ends[-1], 2 * self.size, dtype=np.uint32)
        self.neighbours[slots] = 2 * self.position[others]

        self.weights = aligned_zeros(len(self.neighbours) * grid.is_weighted, 2)
        if grid.is_weighted:
            self.weights[slots] = np.repeat(grid.weights, 2)[by_owner, None]

    def arranged(self, values: Floats, padding: float = 0.0) -> Floats:
        """Move the last axis from the grid's node order to the kernels'."""
        result = aligned_zeros(*values.shape[:-1], self.size)
        result[:] = padding
        result[..., self.position] = values
        return result

    def _parameter(self, values: Floats) -> tuple[Floats, int]:
        if np.ptp(values):
            return self.arranged(values, padding=values[0]), 1
        return np.add(values[0], 0, out=aligned_zeros(LANES)), 0

    def network(self, system: System, coupling: float) -> Network:
        return Network(
            self.size,
            self.block_ends,
            self.neighbours,
            self.weights,
            self.arranged(system.response * system.power_mw),
            *self._parameter(system.response * coupling),
            *self._parameter(system.damping),
            self.arranged(system.strength),
            system.has_voltage,
            1 / system.voltage_time,
            system.field_voltage,
            system.reactance,
        )


@until_edited
def layout_of(grid: Grid) -> Layout:
    return Layout(grid)
