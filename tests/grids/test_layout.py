from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist

from swinglab.grids.layout import node_positions
from swinglab.grids.load import load_grid


def placed(lon, lat):
    path = load_grid(nx.path_graph(len(lon)))
    return node_positions(replace(path, lon=np.array(lon, float), lat=np.array(lat, float)))


def test_a_degree_of_longitude_is_half_as_long_at_60_north():
    assert np.ptp(placed([10, 12], [59, 61]), axis=0) == pytest.approx([1, 2])


@pytest.mark.parametrize(("x", "y"), [([0, 80], [1, 80]), ([4e5, 5e5], [5e6, 6e6])])
def test_planar_coordinates_stay(x, y):
    assert placed(x, y).T.tolist() == [x, y]


def test_missing_positions_come_from_neighbours():
    positions = placed([0, np.nan, 100, np.nan], [0, np.nan, 0, np.nan])
    assert positions == pytest.approx(np.array([[0, 0], [50, 0], [100, 0], [100, 0]]), abs=13)
    assert pdist(positions).min() > 1


def test_a_ring_becomes_a_circle():
    ring = load_grid(nx.cycle_graph(30))
    positions = node_positions(ring)
    radii = np.hypot(*(positions - positions.mean(axis=0)).T)
    assert radii.std() < 0.01 * radii.mean()
    assert np.array_equal(positions, node_positions(ring))


@pytest.mark.parametrize("graph", [nx.path_graph(2), nx.star_graph(9), nx.complete_graph(5)])
def test_no_two_nodes_coincide(graph):
    assert pdist(node_positions(load_grid(graph))).min() > 0.2


def test_a_lattice_with_more_nodes_than_pivots_unfolds():
    lattice = nx.grid_2d_graph(30, 30)
    positions = node_positions(load_grid(lattice))
    assert np.corrcoef(pdist(positions), pdist(list(lattice)))[0, 1] > 0.99
