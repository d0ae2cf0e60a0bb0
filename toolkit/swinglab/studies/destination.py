"""Where a study's result goes, and its checkpoint until then."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from swinglab.engines.solver import Solver
from swinglab.models.parameters import equations_request
from swinglab.models.system import System, has_drawn_power
from swinglab.results.storage import require_result_name, save
from swinglab.support.checkpoint import NO_CHECKPOINT, Checkpoint, partial_folder
from swinglab.support.errors import InputError
from swinglab.support.files import PathLike, require_writable
from swinglab.support.memo import fingerprint


def setting_request(system: System, solver: Solver) -> dict[str, Any]:
    """The part of a checkpoint's request that all studies share."""
    grid = system.grid
    plain = ("model", "power", "seed", "frequency_hz", "voltage_time", "field_voltage", "reactance")
    request = {name: getattr(system, name) for name in plain}
    request["grid"] = f"{grid.name} {fingerprint(grid.ids, grid.lines, grid.weights)}"
    request["power_values"] = "drawn" if has_drawn_power(system) else fingerprint(system.power_mw)
    for name in ("inertia", "damping"):
        values = getattr(system, name)
        request[name] = fingerprint(values) if np.ptp(values) else float(values[0])
    return (
        request
        | equations_request(system)
        | {"engine": solver.engine, "tolerance": solver.tolerance}
    )


class Destination:
    """Checks the output before the work starts, and keeps a checkpoint beside it until saved."""

    def __init__(
        self, output: PathLike | None, request: dict[str, Any], *, overwrite: bool, resume: bool
    ) -> None:
        self._output, self._overwrite, self.checkpoint = output, overwrite, NO_CHECKPOINT
        if output is None:
            if resume:
                raise InputError(
                    "Resuming needs the output of the interrupted run. Give it with -o."
                )
            return
        require_result_name(output)
        require_writable(output, overwrite=overwrite)
        folder = partial_folder(Path(output))
        self.checkpoint = Checkpoint.open(folder, request, resume=resume, overwrite=overwrite)

    def deliver(self, result: xr.Dataset) -> xr.Dataset:
        if self._output is not None:
            save(result, self._output, overwrite=self._overwrite)
            self.checkpoint.remove()
        return result
