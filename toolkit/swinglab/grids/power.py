"""Net power per node, in MW: positive for generators, and summing to zero."""

import numpy as np

from swinglab.grids.grid import Grid
from swinglab.support.arrays import Floats
from swinglab.support.errors import InputError
from swinglab.support.seeds import random_stream

GAUSSIAN_MEAN_MW = 105.0
GAUSSIAN_WIDTH_MW = 52.5
ELMOD_WORKBOOK = (
    "https://raw.githubusercontent.com/PIK-ICoNe/SyntheticPowerGrid_Paper_Companion/"
    "c2416c8c8e0bc842e59b00915a251537be5b85f5/data/elmod-de_v1/Data_Input.xlsx"
)


def gaussian_power(size: int, seed: int) -> Floats:
    """Two Gaussians at ±105 MW, half of the nodes each, shifted to sum to zero."""
    random = random_stream(seed, "power")
    signs = random.permutation(np.resize([1.0, -1.0], size))
    power = random.normal(signs * GAUSSIAN_MEAN_MW, GAUSSIAN_WIDTH_MW)
    return power - power.mean()


def power_source(grid: Grid) -> str:
    """How to get real power for a grid that has none, as the end of a sentence."""
    if grid.from_catalogue and grid.name == "elmod2012":
        return (
            "download the full ELMOD-DE 2012 workbook and give that file as the grid; swinglab's "
            f"reader for it has not yet been run on the original. It is listed at {ELMOD_WORKBOOK}"
        )
    return "give its nodes a power_mw column, or capacity_mw and demand_mw."


def real_power(grid: Grid) -> Floats:
    """The grid's own power column, or its capacity and demand scaled to the same total."""
    if grid.power_mw is not None:
        return grid.power_mw
    if grid.capacity_mw is None or grid.demand_mw is None:
        raise InputError(
            f"The grid {grid.name} has no power data. Use --power gaussian, or {power_source(grid)}"
        )
    capacity, demand = grid.capacity_mw, grid.demand_mw
    total = grid.total_power_mw or demand.sum()
    return total * (capacity / capacity.sum() - demand / demand.sum())
