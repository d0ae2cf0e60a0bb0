"""The folder of a reproduction: the results so far, and how to go on from them."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import xarray as xr

from swinglab.engines.solver import Solver
from swinglab.grids.grid import Grid
from swinglab.paper.programme import PARENTS, following, obstacle_to
from swinglab.results.storage import load
from swinglab.scenarios.running import run_scenario
from swinglab.scenarios.scenario import Scenario
from swinglab.studies.export import export
from swinglab.support.checkpoint import Checkpoint, partial_folder, storable
from swinglab.support.errors import ImpossibleError, InputError, IntegrationError
from swinglab.support.files import make_folder
from swinglab.support.progress import notice

T = TypeVar("T")


@storable
@dataclass(frozen=True)
class Receipt:
    """What a study took, in s, and why it has no result if it has none."""

    wall: float = 0.0
    cpu: float = 0.0
    obstacle: str = ""


class Archive:
    """Results by scenario name. One that is on disk already is read rather than computed."""

    def __init__(
        self, folder: Path, request: dict[str, Any], *, resume: bool, overwrite: bool
    ) -> None:
        self.folder = folder
        self.results: dict[str, xr.Dataset] = {}
        self.receipts: dict[str, Receipt] = {}
        self._record = Checkpoint.open(
            folder / "record", request, resume=resume, overwrite=overwrite
        )
        if not self._record.load("started"):
            for name in PARENTS:
                self.discard(name)
            make_folder(folder)
            self._record.save("started", True)

    def _file(self, name: str) -> Path:
        return self.folder / f"{name}.nc"

    def discard(self, name: str) -> None:
        """Nothing of an earlier reproduction may pass for a part of this one."""
        Checkpoint(partial_folder(self._file(name))).remove()
        for suffix in (".nc", ".csv"):
            self._file(name).with_suffix(suffix).unlink(missing_ok=True)

    def obtain(self, study: Scenario, grid: Grid, solver: Solver) -> None:
        receipt = self._restore(study.name) or self._compute(study, grid, solver)
        self.receipts[study.name] = receipt
        if receipt.obstacle:
            notice(f"Leaving out {study.name}: {receipt.obstacle}")
            return
        result = self.results[study.name]
        if grid.name == study.table("grid").get("fallback"):
            result.attrs["stands_in_for"] = study.grid_name
        export(result, self._file(study.name).with_suffix(".csv"), overwrite=True)

    def holds(self, name: str) -> bool:
        """Whether this study or survey has been finished."""
        return self._record.load(name) is not None

    def survey(self, name: str, compute: Callable[[Checkpoint], T]) -> T:
        """The answer of a computation over seeds, which is kept in the record and has no file."""
        if (stored := self._record.load(name)) is None:
            wall, cpu = time.monotonic(), time.process_time()
            answer = compute(self._record.part(name))
            stored = answer, Receipt(time.monotonic() - wall, time.process_time() - cpu)
            self._record.save(name, stored)
        answer, self.receipts[name] = stored
        return answer

    def _restore(self, name: str) -> Receipt | None:
        receipt: Receipt | None = self._record.load(name)
        if receipt and not receipt.obstacle:
            try:
                self.results[name] = load(self._file(name))
            except InputError:
                return None
        return receipt

    def _compute(self, study: Scenario, grid: Grid, solver: Solver) -> Receipt:
        wall, cpu = time.monotonic(), time.process_time()
        parent, receipt = PARENTS[study.name], Receipt()
        if obstacle := obstacle_to(study, grid):
            receipt = Receipt(obstacle=obstacle)
        elif parent and parent not in self.results:
            receipt = Receipt(obstacle=self.receipts[parent].obstacle)
        else:
            try:
                self.results[study.name] = run_scenario(
                    following(study, self.results),
                    source=self.results[parent] if parent else study.system(grid),
                    solver=solver,
                    output=self._file(study.name),
                    overwrite=True,
                    resume=True,
                )
            except (ImpossibleError, IntegrationError) as error:
                receipt = Receipt(obstacle=str(error))
                self.discard(study.name)
        receipt = replace(receipt, wall=time.monotonic() - wall, cpu=time.process_time() - cpu)
        self._record.save(study.name, receipt)
        return receipt
