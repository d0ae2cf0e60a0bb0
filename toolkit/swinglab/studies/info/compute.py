"""The function `info`."""

from typing import Any

from swinglab.analysis.synchronous import critical_coupling
from swinglab.grids.topology import closed_lines, dead_ends, dead_trees
from swinglab.models.system import own_power
from swinglab.models.units import unit_in
from swinglab.studies.declared import declared
from swinglab.studies.info.settings import STUDY
from swinglab.studies.inputs import Source


@declared(STUDY)
def info(source: Any = "germany") -> dict[str, Any]:
    """Describe a grid, and find its critical coupling K_c.

    {details}

    Returns:
        A dictionary with the following keys.

        - `critical_coupling_mw`: K_c, in MW.
        - `bottleneck`: the bottleneck in words.
        - `bottleneck_lines`: its lines, each as the ids of its two ends.
        - `nodes`, `lines`, `generators`, `consumers`: how many the grid has of each.
        - `dead_ends`: the number of nodes with only one line.
        - `dead_tree_nodes`: the number of nodes in tree-like branches, outside the graph's 2-core.
        - `generation_mw`: the summed power of the generators, in MW.
        - `ids`, `power_mw`: the id of each node, and its net power in MW. In a case with machine
          data, that is the machine's mechanical power less its part of the loads.
        - `grid`, `model`, `power`, `seed`: the grid's name, the model's name, whether the power is
          'gaussian' or 'real', and the seed.
        - `synthetic`: whether the grid is a generated one.
        - `per_unit`, `power_unit`: whether the system is per unit, and 'pu' or 'MW' accordingly.
        - `notes`: what was merged, dropped or changed when the grid was read.

    Raises:
        InputError: If the grid cannot be read. The message names the cause and the cure.
        ImpossibleError: If the system has no stable synchronous state at any coupling.

    Examples:
        In a chain, the most loaded line sets the critical coupling.

        >>> import networkx as nx
        >>> import swinglab
        >>> chain = nx.path_graph(["a", "b", "c"])
        >>> facts = swinglab.info(swinglab.build_system(chain, power=[100, -30, -70]))
        >>> round(facts["critical_coupling_mw"])
        100
        >>> [sorted(line) for line in facts["bottleneck_lines"]]
        [['a', 'b']]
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
