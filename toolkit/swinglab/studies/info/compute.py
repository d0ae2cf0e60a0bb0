"""The function `info`."""

from typing import Any

from swinglab.analysis.synchronous import critical_coupling
from swinglab.grids.topology import closed_lines, dead_ends, dead_trees
from swinglab.models.system import own_power
from swinglab.models.units import unit_in
from swinglab.studies.declared import declared
from swinglab.studies.info.settings import STUDY
from swinglab.studies.inputs import Source


@declared(STUDY.keywords)
def info(source: Any = "germany") -> dict[str, Any]:
    """Count a grid's parts, and find its critical coupling and the bottleneck.

    Returns:
        The facts that `swinglab info --json` prints, by name.

    Example:
        >>> swinglab.info("synthetic:20")["critical_coupling_mw"]
    """
    system = Source.of(source).system
    grid, critical = system.grid, critical_coupling(system)
    power = own_power(system)
    return {
        "grid": grid.name,
        "synthetic": grid.synthetic,
        "model": system.model,
        "per_unit": system.per_unit,
        "power_unit": unit_in(system, "MW"),
        "power": system.power,
        "seed": system.seed,
        "nodes": grid.size,
        "lines": len(closed_lines(grid)),
        "generators": int((power > 0).sum()),
        "consumers": int((power < 0).sum()),
        "generation_mw": float(power.clip(min=0).sum()),
        "dead_ends": int(dead_ends(grid).sum()),
        "dead_tree_nodes": int(dead_trees(grid).sum()),
        "critical_coupling_mw": critical.coupling_mw,
        "bottleneck": critical.describe(),
        "bottleneck_lines": [list(line) for line in critical.lines],
        "notes": list(grid.notes),
        "ids": list(grid.ids),
        "power_mw": system.power_mw.tolist(),
    }
