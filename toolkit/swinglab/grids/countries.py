"""The countries under a grid that has real coordinates, from Natural Earth."""

from functools import cache
from importlib import resources

import numpy as np

from swinglab.grids.grid import Grid
from swinglab.grids.layout import longitude_scale, starts_far_from_zero
from swinglab.support.arrays import Floats

# In degrees. The outlines are too coarse for a smaller grid.
SMALLEST_SPAN = 0.5
# The outlines reach this many times the grid's span beyond it, which fills a wide window.
REACH = 2.0
# Of this many nodes at most, this share must be on land. Some stand on a shore, or in the sea.
MOST_PROBES, ON_LAND = 64, 0.7


def country_outlines(grid: Grid) -> tuple[Floats, ...]:
    """Closed rings in the plane of `node_positions`; none unless the coordinates are real.

    Files give degrees and the coordinates of a drawing under the same headings. Those of a drawing
    give themselves away by starting near the origin, by being round, or by lying in the sea.
    """
    if grid.synthetic or grid.lon is None or grid.lat is None:
        return ()
    places = np.column_stack([grid.lon, grid.lat])
    places = places[np.isfinite(places).all(axis=1)]
    if not len(places) or not _may_be_degrees(places):
        return ()
    low, high = places.min(axis=0), places.max(axis=0)
    scale = np.array([longitude_scale(*places.T), 1])
    margin = REACH * ((high - low) * scale).max() / scale
    rings = _rings_within(low - margin, high + margin)
    if _share_on_land(places[:: -(-len(places) // MOST_PROBES)], rings) < ON_LAND:
        return ()
    return tuple(ring * scale for ring in rings)


def _may_be_degrees(places: Floats) -> bool:
    lon, lat = places.T
    return bool(
        (np.abs(places) <= (360, 90)).all()
        and np.ptp(places, axis=0).max() >= SMALLEST_SPAN
        and (starts_far_from_zero(lon) or starts_far_from_zero(lat))
        and (places % 0.25).any()
    )


@cache
def _world() -> tuple[list[Floats], Floats, Floats]:
    """All rings in degrees, with the lowest and the highest corner of each."""
    source = resources.files("swinglab_data") / "countries" / "outlines.npz"
    with source.open("rb") as file, np.load(file) as stored:
        points = np.cumsum(stored["steps"].T, axis=0, dtype=np.int16) / stored["steps_per_degree"]
        starts = np.append(0, np.cumsum(stored["sizes"])[:-1])
    corners = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
    return np.split(points, starts[1:]), *corners


def _rings_within(low: Floats, high: Floats) -> list[Floats]:
    """What lies outside the box is pressed onto its edge."""
    rings, lowest, highest = _world()
    found = []
    for turn in np.array([[-360, 0], [0, 0], [360, 0]]):
        for number in np.flatnonzero(((lowest + turn < high) & (highest + turn > low)).all(axis=1)):
            ring = np.clip(rings[number] + turn, low, high)
            ring = ring[np.append(True, np.diff(ring, axis=0).any(axis=1))]
            on_edge = (ring == low) | (ring == high)
            passing = (on_edge[1:-1] & (ring[:-2] == ring[1:-1]) & (ring[2:] == ring[1:-1])).any(1)
            if len(ring) > 3:
                found.append(ring[~np.pad(passing, 1)])
    return found


def _share_on_land(places: Floats, rings: list[Floats]) -> float:
    """A point is inside a ring if the way north from it crosses the ring an odd number of times."""
    inside = np.zeros(len(places), dtype=bool)
    x, y = places.T[:, :, np.newaxis]
    for ring in rings:
        if ((ring.min(axis=0) <= places) & (places <= ring.max(axis=0))).all(axis=1).any():
            (x0, y0), (x1, y1) = ring[:-1].T, ring[1:].T
            north = ((y0 - y) * (x1 - x0) + (x - x0) * (y1 - y0)) * (x1 - x0) > 0
            inside |= (north & ((x0 <= x) != (x1 <= x))).sum(axis=1) % 2 == 1
    return float(inside.mean())
