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
from swinglab.grids.readers.objects import read_object
from swinglab.grids.readers.paths import read_path, whole_source
from swinglab.support.errors import InputError, did_you_mean, require_choice, require_count
from swinglab.support.files import PathLike
from swinglab.support.text import decoding

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from numpy.typing import ArrayLike
    from scipy.sparse import sparray, spmatrix

GridSource: TypeAlias = "Grid | PathLike | nx.Graph | ArrayLike | sparray | spmatrix | pd.DataFrame"


def load_grid(
    source: GridSource = "germany",
    *,
    weights: str = "given",
    largest_island: bool = False,
    rebalance: bool = False,
    seed: int = 0,
    encoding: str | None = None,
) -> Grid:
    """Load a grid. Its `notes` say what was merged, dropped, rebalanced or not used.

    Args:
        source: A catalogue name, `synthetic:NODES[:LINES]`, a file, a folder, a networkx
            graph, an adjacency matrix (NumPy, SciPy, nested lists or a labelled DataFrame), or a
            DataFrame of lines with the columns `from` and `to`. A `Grid` is checked and returned.
        weights: `given` (the source's weights, or 1 without any), `unit`, `rating` or
            `susceptance`. The last two are scaled to a mean of 1.
        largest_island: Keep the largest connected part instead of refusing a disconnected grid.
        rebalance: Scale the generation to the demand instead of refusing unbalanced power.
        seed: Chooses among synthetic grids, and has no effect on others.
        encoding: Of text files without a byte-order mark, such as `cp1250`. Detected by default.
    """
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
        grid = build(read_path(path), absolute.name if path.is_dir() else path.stem)
    if encoding is not None:
        flags += ["--encoding", encoding]
    return replace(grid, arguments=(str(absolute if path.is_dir() else path.absolute()), *flags))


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
