"""Where to draw each node."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import dijkstra, laplacian
from scipy.sparse.linalg import splu

from swinglab.grids.grid import Grid
from swinglab.support.arrays import Floats, Indices, Mask
from swinglab.support.seeds import random_stream

# Graph distances are taken to a few pivot nodes only. This many node-pivot pairs make every node
# a pivot up to 500 nodes, and a large grid still gets the fewest pivots that unfold it.
_PAIRS = 250_000
_FEWEST_PIVOTS = 16
# Rounds times pairs: about a second of work.
_WORK = 30_000_000
_FEWEST_ROUNDS, _MOST_ROUNDS = 10, 300
# Planar coordinates tend to start near zero, and latitudes far from it compared with their span.
_CLEARANCE = 0.2


def node_positions(grid: Grid) -> Floats:
    """Shape (nodes, 2), to be drawn with equal scales on both axes. The same at every call."""
    start, end = np.vstack([grid.lines, grid.lines[:, ::-1]]).T.astype(np.int32)
    adjacency = coo_array((np.ones(len(start)), (start, end)), (grid.size, grid.size)).tocsr()
    if grid.lon is None or grid.lat is None:
        return _graph_layout(adjacency)
    positions = np.column_stack([grid.lon, grid.lat])
    known = np.isfinite(grid.lon) & np.isfinite(grid.lat)
    if not known.any() or not np.ptp(positions[known], axis=0).any():
        return _graph_layout(adjacency)
    positions[:, 0] *= longitude_scale(*positions[known].T)
    if not known.all():
        positions[~known] = _between_neighbours(adjacency, positions, known)
    return positions


def starts_far_from_zero(values: Floats) -> bool:
    return bool(max(values.min(), -values.max()) > _CLEARANCE * np.ptp(values))


def longitude_scale(lon: Floats, lat: Floats) -> float:
    """The length of a degree of longitude in degrees of latitude, or 1 for planar coordinates.

    Columns named x and y hold either kind, so the values have to tell.
    """
    if np.abs(lon).max() <= 360 and np.abs(lat).max() < 90 and starts_far_from_zero(lat):
        return float(np.cos(np.radians((lat.min() + lat.max()) / 2)))
    return 1.0


def _between_neighbours(adjacency: csr_array, positions: Floats, known: Mask) -> Floats:
    """Each unplaced node at the mean of its neighbours, nudged so that dead ends stay visible."""
    rows = csr_array(laplacian(adjacency))[~known]
    means = splu(rows[:, ~known].tocsc()).solve(-rows[:, known] @ positions[known])
    spacing = np.ptp(positions[known], axis=0).max() / np.sqrt(len(positions))
    angles = random_stream(0, "layout").uniform(0, 2 * np.pi, len(means))
    return means + spacing / 4 * np.column_stack([np.cos(angles), np.sin(angles)])


def _graph_layout(adjacency: csr_array) -> Floats:
    """Classical scaling on pivots, then stress majorisation: distances follow hop counts."""
    size = adjacency.shape[0]
    pivots, hops = _pivots(adjacency, min(size, max(_FEWEST_PIVOTS, _PAIRS // size)))
    squares = hops**2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    axes = np.linalg.eigh(squares @ squares.T)[1][:, -2:]
    second, first = axes.T @ squares
    points = first + 1j * second
    spread = np.abs(points - points[pivots, np.newaxis])
    points *= (spread * hops).sum() / (spread**2).sum()
    # Leaves of one node have the same distances, and would stay on top of each other.
    points += random_stream(0, "layout").normal(scale=0.1, size=(size, 2)) @ [1, 1j]
    points = _reduce_stress(points, adjacency, pivots, hops)
    return np.column_stack([points.real, points.imag])


def _pivots(adjacency: csr_array, count: int) -> tuple[Indices, Floats]:
    """Nodes far from each other, and the hops from each of them to every node."""
    pivots, hops = np.zeros(count, dtype=np.intp), np.empty((count, adjacency.shape[0]))
    nearest = np.full(adjacency.shape[0], np.inf)
    for number in range(count):
        pivots[number] = nearest.argmax()
        hops[number] = dijkstra(adjacency, indices=pivots[number])
        nearest = np.minimum(nearest, hops[number])
    return pivots, hops


def _reduce_stress(
    points: NDArray[np.complex128], adjacency: csr_array, pivots: Indices, hops: Floats
) -> NDArray[np.complex128]:
    """Move each point to where its pivots, neighbours and siblings on average want it."""
    size = len(points)
    # A pivot stands in for the nodes nearest to it, unless it is too close to speak for them.
    region = np.bincount(hops.argmin(axis=0), minlength=len(pivots))[:, np.newaxis]
    far_weights = np.minimum(region, hops) / np.maximum(hops, 1) ** 2
    owner, neighbour = adjacency.nonzero()
    same = owner[1:] == owner[:-1]
    left, right = neighbour[:-1][same], neighbour[1:][same]
    moved, anchor = np.concatenate([owner, left, right]), np.concatenate([neighbour, right, left])
    lengths = np.repeat([1.0, 2.0], [len(owner), 2 * len(left)])
    near_weights = coo_array((lengths**-2, (moved, np.arange(len(moved)))), (size, len(moved)))
    total = far_weights.sum(axis=0) + near_weights.sum(axis=1)
    reach = far_weights * hops
    for _ in range(int(np.clip(_WORK // hops.size, _FEWEST_ROUNDS, _MOST_ROUNDS))):
        far = (reach * np.sign(points - points[pivots, np.newaxis])).sum(axis=0)
        far += points[pivots].real @ far_weights + 1j * (points[pivots].imag @ far_weights)
        near = near_weights @ (points[anchor] + lengths * np.sign(points[moved] - points[anchor]))
        # A full step makes two nodes swap places for ever.
        points += 0.9 * ((far + near) / total - points)
    return points
