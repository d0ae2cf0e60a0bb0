"""One way in for every kind of grid."""

from dataclasses import replace
from importlib import resources
from pathlib import Path
from typing import Any

from swinglab.grids.assemble import assemble
from swinglab.grids.grid import Grid
from swinglab.grids.readers.graphs import read_graph
from swinglab.grids.readers.paths import read_path


def load_grid(
    source: Any = "germany",
    *,
    weights: str = "given",
    largest_island: bool = False,
    rebalance: bool = False,
    seed: int = 0,
) -> Grid:
    if isinstance(source, Grid):
        return source
    if source == "germany":
        with resources.as_file(resources.files("swinglab_data") / "germany") as folder:
            grid = assemble(read_path(folder), "germany", weights=weights)
        return replace(grid, from_catalogue=True, total_power_mw=36000.0, arguments=("germany",))
    if hasattr(source, "edges"):
        return assemble(
            read_graph(source),
            "graph",
            weights=weights,
            largest_island=largest_island,
            rebalance=rebalance,
        )
    path = Path(source).absolute()
    grid = assemble(
        read_path(path),
        path.name,
        weights=weights,
        largest_island=largest_island,
        rebalance=rebalance,
    )
    return replace(grid, arguments=(str(path),))
