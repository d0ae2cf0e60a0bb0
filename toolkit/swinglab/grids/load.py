"""One way in for every kind of grid."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from swinglab.grids.assemble import WEIGHTINGS, assemble
from swinglab.grids.catalogue.entries import catalogue, read_entry
from swinglab.grids.check import check_grid
from swinglab.grids.grid import Grid
from swinglab.grids.machines.nearby import note_dyr_files
from swinglab.grids.readers.objects import read_object
from swinglab.grids.readers.paths import read_path, whole_source
from swinglab.settings.docstrings import documented
from swinglab.settings.shared import GRID
from swinglab.support.errors import InputError, did_you_mean, require_choice, require_count
from swinglab.support.files import PathLike
from swinglab.support.text import decoding, without_stray_bytes

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from numpy.typing import ArrayLike
    from scipy.sparse import sparray, spmatrix

GridSource: TypeAlias = "Grid | PathLike | nx.Graph | ArrayLike | sparray | spmatrix | pd.DataFrame"


@documented(*GRID)
def load_grid(
    source: GridSource = "germany",
    *,
    weights: str = "given",
    largest_island: bool = False,
    rebalance: bool = False,
    seed: int = 0,
    encoding: str | None = None,
    dynamics: PathLike | None = None,
) -> Grid:
    """Load a grid by its name, from a file, or from a graph or a matrix in memory.

    The format of a file is recognised by itself. Parallel lines are merged into one, and the grid's
    `notes` say what was merged, dropped, rebalanced or not used.

    Args:
        source: The grid, in any of these forms. The default is "germany".

            - A name from the catalogue. "germany" is bundled, while "elmod", "elmod2012", "europe",
              "italy" and "scigrid" are downloaded when they are first used.
            - "synthetic:NODES" or "synthetic:NODES:LINES", for a random grid of that size.
            - The path of a file or a folder, such as tables of nodes and lines, a list of edges, a
              GraphML file, or a MATPOWER, PSS/E, pandapower or PyPSA case.
            - A networkx graph. Its nodes may have attributes such as `power_mw`, `inertia` and
              `damping`, and its edges a `weight`.
            - An adjacency matrix: a NumPy array, a SciPy sparse matrix, nested lists, or a
              DataFrame that is labelled with the ids. Without labels the ids are "0", "1" and so
              on.
            - A DataFrame of lines, with the columns `from` and `to`.
            - A `Grid`, which is checked and returned as it is.

        weights: {weights}
        largest_island: {largest_island}
        rebalance: {rebalance}
        seed: {seed}
        encoding: {encoding}
        dynamics: {dynamics} By default, each bus is a node.

    Returns:
        A `Grid`, with the `ids` of its nodes, its `lines` and their `weights`, and whatever power
        and positions the source has. Give it to `build_system` or to any study.

    Raises:
        InputError: If the source cannot be found, downloaded or read. Also if the grid is not
            connected or its power does not sum to zero, unless `largest_island` or `rebalance`
            mends that.

    References:
        Synthetic grids grow as in P. Schultz, J. Heitzig and J. Kurths, Eur. Phys. J. Special
        Topics 223, 2593 (2014). The `credit` of a grid from the catalogue names its source and its
        licence.

    Examples:
        >>> import swinglab
        >>> swinglab.load_grid("germany")
        Grid('germany', 464 nodes, 644 lines)

        The entries of an adjacency matrix become the weights of the lines.

        >>> grid = swinglab.load_grid([[0, 2, 0], [2, 0, 1], [0, 1, 0]])
        >>> grid.ids, grid.weights.tolist()
        (('0', '1', '2'), [2.0, 1.0])
    """
    if dynamics is not None:
        _require_plain_case(source, weights=weights, rebalance=rebalance)
    if isinstance(source, Grid):
        check_grid(source)
        return source
    require_choice("--weights", weights, WEIGHTINGS)
    require_count("grid seed", seed, least=0)
    build = partial(assemble, weights=weights, largest_island=largest_island, rebalance=rebalance)
    flags = ["--weights", weights] * (weights != "given")
    flags += ["--largest-island"] * bool(largest_island) + ["--rebalance"] * bool(rebalance)

    if not isinstance(source, str | os.PathLike):
        return build(*read_object(source))
    name = source.strip().lower() if isinstance(source, str) else ""
    if name in [entry.name for entry in catalogue()]:
        draft = read_entry(name)
        if Path(name).exists():
            draft.notes.append(f"This is the catalogue's {name}. For your own, write ./{name}.")
        return replace(build(draft, name), from_catalogue=True, arguments=(name, *flags))
    if name.startswith("synthetic:") or (name == "synthetic" and not Path(source).exists()):
        from swinglab.grids.synthetic import grow_grid, parse_size

        flags += ["--grid-seed", str(seed)] * (seed != 0)
        grid = build(grow_grid(*parse_size(name), seed), name)
        return replace(grid, from_catalogue=True, arguments=(name, *flags))
    with decoding(encoding):
        path = whole_source(_require_path(source))
        absolute = path.resolve()
        name = without_stray_bytes(absolute.name if path.is_dir() else path.stem)
        draft = read_path(path)
        if dynamics is None:
            if draft.network is not None:
                draft.notes += note_dyr_files(path)
            grid = build(draft, name)
        else:
            from swinglab.grids.machines.build import machine_grid

            file = Path(dynamics)
            with suppress(RuntimeError):  # an unknown ~user
                file = file.expanduser()
            grid = machine_grid(draft, name, file, largest_island=largest_island)
            flags += ["--dynamics", str(file.absolute())]
    if encoding is not None:
        flags += ["--encoding", encoding]
    return replace(grid, arguments=(str(absolute if path.is_dir() else path.absolute()), *flags))


def _require_plain_case(source: GridSource, *, weights: str, rebalance: bool) -> None:
    name = source.strip().lower() if isinstance(source, str) else ""
    is_built_in = name.split(":")[0] in ["synthetic", *(entry.name for entry in catalogue())]
    if is_built_in or not isinstance(source, str | os.PathLike):
        raise InputError(
            "--dynamics needs the file of a PSS/E, MATPOWER or pandapower case as the grid. "
            "Give such a file, or leave out --dynamics."
        )
    if weights != "given" or rebalance:
        raise InputError(
            "With --dynamics, the power flow gives the weights and the power. "
            f"Leave out {'--rebalance' if rebalance else '--weights'}."
        )


def _require_path(source: PathLike) -> Path:
    text = os.fspath(source)
    nearby: list[str] = []
    with suppress(OSError, RuntimeError, ValueError):  # an overlong name, or an unknown ~user
        path = Path(text).expanduser()
        if text and path.exists():
            return path
        nearby = [str(sibling) for sibling in path.parent.iterdir()]
    names = [entry.name for entry in catalogue()]
    raise InputError(
        f"There is no grid, file or folder '{text}'.{did_you_mean(text, names + nearby)} "
        f"Give a path, synthetic:NODES, or one of: {', '.join(names)}."
    )
