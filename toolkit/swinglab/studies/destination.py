"""Where a study's result goes, and its checkpoint until then."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from swinglab.engines.solver import Solver
from swinglab.grids.machines.storage import to_arrays
from swinglab.models.parameters import equations_request
from swinglab.models.system import System, has_drawn_power
from swinglab.results.storage import require_result_name, save
from swinglab.studies.study import Study
from swinglab.support.checkpoint import NO_CHECKPOINT, Checkpoint, partial_folder
from swinglab.support.errors import InputError
from swinglab.support.files import require_writable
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
    if grid.machines:
        # Faults and trips need the buses and branches, which the reduced lines do not fix.
        arrays, facts = to_arrays(grid.machines)
        request["case"] = fingerprint(*arrays.values(), facts["buses"], facts["circuits"])
    return (
        request
        | equations_request(system)
        | {"engine": solver.engine, "tolerance": solver.tolerance}
    )


class Destination:
    """Checks the output before the work starts, and keeps a checkpoint beside it until saved.

    The study's recorded settings enter the result's attributes, and the checkpoint's request where
    they differ from their defaults. A new setting therefore leaves older checkpoints valid.

    Args:
        arguments: those of the study's function, which are its `locals()`.
        request: what else the numbers depend on, and settings as the study has resolved them.
    """

    def __init__(
        self, study: Study, arguments: Mapping[str, Any], request: Mapping[str, Any] | None = None
    ) -> None:
        self._output, self._overwrite = arguments["output"], arguments["overwrite"]
        self._chosen = {
            setting: arguments[setting.name]
            for setting in study.keywords
            if setting.recorded and arguments.get(setting.name) is not None
        }
        self.checkpoint, resume = NO_CHECKPOINT, arguments.get("resume", False)
        if self._output is None:
            if resume:
                raise InputError(
                    "Resuming needs the output of the interrupted run. Give it with -o."
                )
            return
        require_result_name(self._output)
        require_writable(self._output, overwrite=self._overwrite)
        request = {"study": study.name, **(request or {})}
        for setting, value in self._chosen.items():
            if value != setting.default:
                request.setdefault(setting.stored_name, value)
        self.checkpoint = Checkpoint.open(
            partial_folder(Path(self._output)), request, resume=resume, overwrite=self._overwrite
        )

    def described(self, result: xr.Dataset) -> xr.Dataset:
        """The result, with those settings among its attributes that it lacked."""
        for setting, value in self._chosen.items():
            result.attrs.setdefault(setting.stored_name, setting.kind.stored(value))
        return result

    def deliver(self, result: xr.Dataset) -> xr.Dataset:
        result = self.described(result)
        if self._output is not None:
            save(result, self._output, overwrite=self._overwrite)
            self.checkpoint.remove()
        return result
