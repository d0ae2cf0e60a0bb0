import tomllib
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.path import Path as Polygon

from swinglab.figures import panels
from swinglab.grids.countries import REACH, country_outlines
from swinglab.grids.layout import node_positions
from swinglab.grids.load import load_grid

ROOT = Path(__file__).parents[2]
BERLIN, MUNICH, COLOGNE, PARIS = (13.40, 52.52), (11.58, 48.14), (6.96, 50.94), (2.35, 48.86)
NORTH_SEA = (3.1, 55.9)


def grid_at(*places):
    lon, lat = np.array(places, dtype=float).T
    return replace(load_grid(nx.path_graph(len(places))), lon=lon, lat=lat)


def countries_of(*places):
    """For each place, the rings that its node lies in."""
    grid = grid_at(*places)
    rings = list(map(Polygon, country_outlines(grid)))
    return [
        {number for number, ring in enumerate(rings) if ring.contains_point(position)}
        for position in node_positions(grid)
    ]


def test_cities_lie_in_their_countries():
    berlin, munich, cologne, paris, sea = countries_of(BERLIN, MUNICH, COLOGNE, PARIS, NORTH_SEA)
    assert berlin == munich == cologne != paris
    assert (len(berlin), len(paris), len(sea)) == (1, 1, 0)


@pytest.mark.parametrize(
    "places",
    [
        [(-47.88, -15.79), (-60.02, -3.12), (-60.67, 2.82)],  # Brazil, across the equator
        [(255.01, 39.74), (272.37, 41.68)],  # Denver and Chicago, in degrees east
        [(37.62, 55.75), (177.5, 67.1), (182.5, 67.1)],  # Russia, across the date line
        [(86.9, 23.1), (77.6, 12.97)],  # India
    ],
)
def test_outlines_fit_anywhere_in_the_world(places):
    first, *others = countries_of(*places)
    assert len(first) == 1
    assert all(other == first for other in others)


def test_a_grid_deep_inside_a_country_is_on_land():
    assert countries_of((90.1, 62.1), (91.2, 62.6)) == [{0}, {0}]


@pytest.mark.parametrize(
    "grid",
    [
        load_grid(nx.path_graph(4)),
        load_grid("synthetic:30"),
        replace(grid_at(BERLIN, MUNICH), synthetic=True),
        grid_at(BERLIN, BERLIN),
        grid_at((np.nan, np.nan), (np.nan, np.nan)),
        grid_at((0.3, 1.2), (21.7, 9.4), (14.1, 24.6)),  # a drawing that would lie in Africa
        grid_at((20, 10), (25, 15), (22.5, 20)),  # and another
        grid_at((-30.1, 30.2), (-40.3, 40.4)),
        grid_at((4.1e5, 5.2e6), (5.3e5, 6.1e6)),
    ],
)
def test_only_real_coordinates_get_outlines(grid):
    assert country_outlines(grid) == ()


def test_outlines_stay_near_the_grid_and_leave_a_figures_limits_alone():
    grid = load_grid("germany")
    extent = np.ptp(np.vstack(country_outlines(grid)), axis=0)
    assert extent[1] == pytest.approx((1 + 2 * REACH) * np.ptp(grid.lat))
    limits = []
    for shown, layers in ((grid, 1), (replace(grid, synthetic=True), 0)):
        panels.draw_lines(axes := Figure().add_subplot(), shown)
        assert sum(isinstance(part, PolyCollection) for part in axes.collections) == layers
        limits.append(axes.axis())
    assert limits[0] == limits[1]


def test_every_data_file_is_declared_for_the_wheel():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    patterns = project["tool"]["setuptools"]["package-data"]["swinglab_data"]
    declared = {path for pattern in patterns for path in (ROOT / "data").glob(pattern)}
    assert declared == {path for path in (ROOT / "data").glob("*/*") if path.suffix != ".pyc"}
