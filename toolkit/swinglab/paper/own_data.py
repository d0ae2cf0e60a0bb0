"""Whether a grid and its power are the paper's own, or substitutes."""

import math

from swinglab.grids.grid import Grid
from swinglab.grids.power import power_source, real_power
from swinglab.grids.topology import dead_ends, dead_trees

NODES, LINES, GENERATORS, CAPACITY_GW = 438, 662, 95, 88.354
# Counted on elmod2012. They tell it from other graphs of its size, whatever file it comes from.
_DEAD_ENDS, _IN_DEAD_TREES = 79, 91


def generators(grid: Grid) -> int | None:
    return int((real_power(grid) > 0).sum()) if grid.has_power else None


def capacity_gw(grid: Grid) -> float | None:
    return None if grid.capacity_mw is None else float(grid.capacity_mw.sum()) / 1000


def demand_gw(grid: Grid) -> float | None:
    if grid.demand_mw is None:
        return None
    return float(grid.total_power_mw or grid.demand_mw.sum()) / 1000


def _is_own_graph(grid: Grid) -> bool:
    shape = (grid.size, len(grid.lines), dead_ends(grid).sum(), dead_trees(grid).sum())
    own_values = (grid.loss_angles, grid.inertia, grid.damping)
    plain = not grid.is_weighted and all(values is None for values in own_values)
    return plain and shape == (NODES, LINES, _DEAD_ENDS, _IN_DEAD_TREES)


def _has_own_power(grid: Grid) -> bool:
    capacity = capacity_gw(grid) or 0.0
    return generators(grid) == GENERATORS and math.isclose(capacity, CAPACITY_GW, abs_tol=5e-4)


def substitute(grid: Grid, power: str) -> str:
    """What is not the paper's own in a study on this grid; empty if all is."""
    if not _is_own_graph(grid):
        return f"{grid.name} is not the paper's own grid"
    if power == "real" and not _has_own_power(grid):
        return f"the power of {grid.name} is not the paper's own"
    return ""


def advice_on(grid: Grid) -> str:
    """What a reproduction on this grid cannot show, and how to get it."""
    advice = []
    if not _is_own_graph(grid):
        advice.append(
            f"{grid.name} is not the paper's own grid, so the paper's general claims are tested "
            "but its numbers are not. For those, pass --grid elmod2012."
        )
    if not grid.has_power:
        advice.append(
            f"{grid.name} has no power data, so the studies with real power are left out. "
            f"For those, {power_source(grid)}"
        )
    return " ".join(advice)
