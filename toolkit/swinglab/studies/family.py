"""Many grids under one name, each of which is loaded only when its turn comes."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from swinglab.engines.solver import Solver
from swinglab.equations.texts import Model
from swinglab.grids.load import load_grid
from swinglab.grids.readers.paths import SUFFIXES, is_one_grid, whole_source
from swinglab.models.build import as_system, build_system
from swinglab.models.system import System
from swinglab.results.storage import is_result
from swinglab.studies.destination import setting_request
from swinglab.studies.wording import listed
from swinglab.support.defaults import MOST_GRIDS, SEED
from swinglab.support.errors import InputError, require_count
from swinglab.support.memo import fingerprint
from swinglab.support.progress import muted, notice, poll
from swinglab.support.text import without_stray_bytes

_WHAT_IT_TAKES = "Give synthetic:NODES, or a folder that has a file or a folder for each grid."


@dataclass(frozen=True, eq=False)
class Member:
    """One grid of a family, with the keywords of `load_grid` and of `build_system` for it."""

    name: str
    source: Any
    grid_options: Mapping[str, Any]
    system_options: Mapping[str, Any]

    def system(self) -> System:
        if isinstance(self.source, System):
            return as_system(self.source)
        return build_system(load_grid(self.source, **self.grid_options), **self.system_options)

    def content(self) -> bytes:
        """Changes when the grid does."""
        if not isinstance(self.source, str | os.PathLike):
            try:
                with muted():
                    return repr(setting_request(self.system(), Solver())).encode()
            except InputError as error:
                return str(error).encode()
        digest = hashlib.sha256(os.fsencode(Path(self.source).name))
        with suppress(OSError, RuntimeError):  # its job will say so
            path = whole_source(Path(self.source).expanduser())
            for file in sorted(path.iterdir()) if path.is_dir() else [path]:
                if file.is_file() and not file.name.startswith("."):
                    digest.update(os.fsencode(file.name) + file.read_bytes())
        return digest.digest()


@dataclass(frozen=True)
class Family:
    """`source` is synthetic:NODES, a folder of grids, or a sequence of grids or systems.

    The seed of the system counts up from one member to the next, and so does that of the grid.
    """

    source: Any
    grid_options: Mapping[str, Any] = field(default_factory=dict)
    system_options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        if not isinstance(self.source, str | os.PathLike):
            return "given grids"
        path = Path(self.source).expanduser()
        return path.name if self._is_synthetic else without_stray_bytes(path.resolve().name)

    @property
    def _is_synthetic(self) -> bool:
        return isinstance(self.source, str) and self.source.strip().lower().startswith("synthetic:")

    def members(self, count: int | str) -> list[Member]:
        """The first `count`, or "all"."""
        first_grid, first = self.grid_options.get("seed", 0), self.system_options.get("seed", SEED)
        require_count("grid seed", first_grid, least=0)
        require_count("seed", first, least=0)
        if not self._is_synthetic:
            named = self._listed()
        elif isinstance(count, str):
            raise InputError("Synthetic grids never run out. Give their number, as in --grids 100.")
        else:
            named = [(f"grid seed {first_grid + k}", self.source) for k in range(count)]
        if isinstance(count, str):
            require_count("number of grids", len(named), most=MOST_GRIDS)
        elif count > len(named):
            raise InputError(f"There are {len(named)} grids, not {count}. Give --grids all.")
        # Read once: the file may be edited meanwhile, and a cluster's workers may not see it.
        options = dict(self.system_options)
        if "model" in options:
            options["model"] = Model.load(options["model"])
        return [
            Member(
                name,
                source,
                {**self.grid_options, "seed": first_grid + k},
                {**options, "seed": first + k},
            )
            for k, (name, source) in enumerate(named if isinstance(count, str) else named[:count])
        ]

    def request(self, members: Sequence[Member]) -> dict[str, Any]:
        """For a checkpoint. One grid does not show all options: another may have more columns."""
        digest = hashlib.sha256()
        for member in members:
            poll()
            digest.update(hashlib.sha256(member.content()).digest())
        request = {"grids": f"#{digest.hexdigest()[:10]}"}
        for group, options in (("grid", self.grid_options), ("system", self.system_options)):
            request |= {f"{group} option {name}": _plain(value) for name, value in options.items()}
        return request

    def _listed(self) -> list[tuple[str, Any]]:
        if isinstance(self.source, Sequence) and not isinstance(self.source, str):
            if self.system_options and any(isinstance(item, System) for item in self.source):
                raise InputError("A System has its own settings. Leave out system_options.")
            if len({isinstance(item, System) and item.per_unit for item in self.source}) > 1:
                raise InputError(
                    "Some of these grids are per unit and others in MW, which one result cannot "
                    "hold. Study the two kinds apart."
                )
            return [(f"number {k + 1}", item) for k, item in enumerate(self.source)]
        if not isinstance(self.source, str | os.PathLike):
            raise InputError("That is one grid, where many are wanted. Give a list of them.")
        folder = Path(self.source).expanduser().absolute()  # workers may stand elsewhere
        try:
            if not folder.is_dir() or is_one_grid(folder):
                raise InputError(f"{self.source} is no folder of grids. {_WHAT_IT_TAKES}")
            entries = [path for path in sorted(folder.iterdir()) if not _is_aside(path)]
        except OSError as error:
            raise InputError(f"Cannot list {folder}: {error.strerror}. {_WHAT_IT_TAKES}") from None
        named = [(without_stray_bytes(path.name), path) for path in entries]
        if others := [name for name, path in named if not _may_be_grid(path)]:
            notice(f"These files lack the ending of a grid, and are passed over: {listed(others)}.")
        if len(others) == len(named):
            raise InputError(f"{self.source} holds no grid. {_WHAT_IT_TAKES}")
        return [(name, path) for name, path in named if _may_be_grid(path)]


def _is_aside(path: Path) -> bool:
    """Results and their checkpoints may come to lie among the grids, and must not shift them."""
    is_ours = path.suffix == ".partial" or (is_result(path) and not path.is_dir())
    return is_ours or path.name.startswith(".")


def _may_be_grid(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() in SUFFIXES


def _plain(value: Any) -> Any:
    """An option's value as JSON can hold it."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, Model):
        return value.name
    if np.ndim(value):
        return fingerprint(repr(np.asarray(value).tolist()))
    return value if value is None or np.isscalar(value) else str(value)
