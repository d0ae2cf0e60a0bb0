"""A checked scenario, and the objects that it stands for. Importing this module is quick."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from swinglab.settings.shared import PROTOCOL
from swinglab.studies.study import all_studies
from swinglab.support.errors import InputError
from swinglab.support.progress import notice

if TYPE_CHECKING:
    from swinglab.cure.protocol import Protocol
    from swinglab.engines.solver import Solver
    from swinglab.grids.grid import Grid
    from swinglab.models.system import System
    from swinglab.studies.family import Family


@dataclass(frozen=True)
class Scenario:
    """A study written down. `tables` holds only the keys that the file sets."""

    name: str
    study: str
    title: str
    description: str
    tables: dict[str, dict[str, Any]]
    text: str

    def table(self, name: str) -> dict[str, Any]:
        """A copy of one table, whose keys are keyword arguments of the function it is for."""
        return dict(self.tables.get(name, {}))

    def changed(self, **tables: dict[str, Any]) -> Scenario:
        """This scenario with some keys set anew. None removes a key."""
        merged = {name: self.table(name) | keys for name, keys in tables.items()}
        kept = {n: {k: v for k, v in keys.items() if v is not None} for n, keys in merged.items()}
        return replace(self, tables=self.tables | kept)

    @property
    def grid_name(self) -> str:
        return self.table("grid").get("name", "germany")

    @property
    def strategies(self) -> list[str]:
        return self.table("control").get("strategies", ["lyapunov"])

    def grid(self) -> Grid:
        """The grid, or its fallback if it has one and cannot be had."""
        from swinglab.grids.load import load_grid

        options, fallback = self._grid_options(), self.table("grid").get("fallback")
        try:
            return load_grid(self.grid_name, **options)
        except InputError as error:
            if fallback is None:
                raise
            notice(f"Using {fallback} in place of {self.grid_name}. {error}")
            return load_grid(fallback, **options)

    def _grid_options(self) -> dict[str, Any]:
        return {k: v for k, v in self.table("grid").items() if k not in ("name", "fallback")}

    def family(self, source: Any = None) -> Family:
        """Its grids, for a study of many, unless another `source` of them is given."""
        from swinglab.studies.family import Family

        system = self.shared_out().get("system", {})
        return Family(self.grid_name if source is None else source, self._grid_options(), system)

    def shared_out(self) -> dict[str, dict[str, Any]]:
        """The tables, with the `parameters` shared out between the model and the controller."""
        from swinglab.studies.parameters import share_parameters

        return share_parameters(all_studies()[self.study], self.tables)

    def system(self, grid: Grid | None = None) -> System:
        """The system, on the scenario's own grid unless another is given."""
        from swinglab.models.build import build_system

        return build_system(grid or self.grid(), **self.shared_out().get("system", {}))

    def solver(self) -> Solver:
        from swinglab.engines.solver import Solver

        return Solver(**self.table("solver"))

    def protocol(self) -> Protocol:
        from swinglab.cure.protocol import Protocol

        return Protocol(**PROTOCOL.checked(self.shared_out().get("protocol", {})))
