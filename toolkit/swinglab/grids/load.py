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
from swinglab.support.errors import InputError, did_you_mean, require_choice, require_count
from swinglab.support.files import PathLike
from swinglab.support.text import decoding, without_stray_bytes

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
    dynamics: PathLike | None = None,
) -> Grid:
    """Load a grid. Its `notes` say what was merged, dropped, rebalanced or not used.

    Args:
        source: A catalogue name, `synthetic:NODES[:LINES]`, a file, a folder, a networkx
            graph, an adjacency matrix (NumPy, SciPy, nested lists or a labelled DataFrame), or a
            DataFrame of lines with the columns `from` and `to`. A `Grid` is checked and returned.
        weights: `given` (the source's weights, or 1 without any), `unit`, `rating`,
            `susceptance` or `admittance`. The last three are scaled to a mean of 1, and the last
            also gives each line the loss angle arctan(r/x).
        largest_island: Keep the largest connected part instead of refusing a disconnected grid.
        rebalance: Scale the generation to the demand instead of refusing unbalanced power.
        seed: Chooses among synthetic grids, and has no effect on others.
        encoding: Of text files without a byte-order mark, such as `cp1250`. Detected by default.
        dynamics: A PSS/E `.dyr` file, or a table of `bus`, `H` and `xd_transient`, for a PSS/E,
            MATPOWER or pandapower case. The grid's nodes are then the case's classical machines.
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
