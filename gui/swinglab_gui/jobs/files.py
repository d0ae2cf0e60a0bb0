"""Opening and saving the command line's result files."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import swinglab
from swinglab.grids.wording import counted
from swinglab.support.errors import InputError
from swinglab.support.shell import command_line
from swinglab_gui.jobs.control import picked_by_hand
from swinglab_gui.jobs.scene import Scene, scene_of
from swinglab_gui.jobs.studies import Plain
from swinglab_gui.work.messages import Send

if TYPE_CHECKING:
    import xarray as xr

    from swinglab.cure.session import ControlSession
    from swinglab.engines.solver import Solver
    from swinglab.models.system import System

Builder = Callable[[], "xr.Dataset"]
"""Makes a page's dataset. It is pickled, and called in a worker."""


@dataclass(frozen=True)
class Opened:
    kind: str
    scene: Scene
    solver: Solver
    attrs: dict[str, Any]
    content: Any


def open_result(send: Send, path: Path) -> Opened:
    from swinglab.cure.session import current_steps
    from swinglab.results.setting import solver_from, state_from, system_from
    from swinglab.studies.cuts import require_uncut
    from swinglab.studies.sweep.dataset import sweep_from

    result = swinglab.load(path)
    require_uncut(result)
    kind = str(result.attrs["kind"])
    if kind == "basins":
        count = counted(result.sizes["member"], "grid")
        raise InputError(
            f"{path} holds the basins of {count}, and the app shows one grid at a time. "
            f"To see them, run: {command_line(['swinglab', 'plot', str(path)])}"
        )
    content: Any
    if kind == "control":
        runs = swinglab.control_sessions(result)
        for run in runs:  # the steps of an edited result are computed again
            run.steps = current_steps(run)
        content = [(run, picked_by_hand(run)) for run in runs]
    elif kind == "sweep":
        content = state_from(result, "initial"), sweep_from(result)
    else:
        content = Plain.of(result)
    return Opened(kind, scene_of(system_from(result)), solver_from(result), result.attrs, content)


def control_result(sessions: list[ControlSession]) -> xr.Dataset:
    return swinglab.control_dataset(*sessions)


def setup_result(system: System) -> xr.Dataset:
    from swinglab.studies.map.compute import grid_map

    return grid_map(system)


def sweep_result(*parts: Any) -> xr.Dataset:
    from swinglab.studies.sweep.dataset import sweep_dataset

    return sweep_dataset(*parts)


# The file dialog has asked before these overwrite anything.
def save_result(send: Send, build: Builder, path: Path) -> None:
    swinglab.save(build(), path, overwrite=True)


def export_result(send: Send, build: Builder, path: Path) -> None:
    """As `swinglab export` or `swinglab plot` would."""
    write = swinglab.export if path.suffix.lower() == ".csv" else swinglab.plot
    write(build(), path, overwrite=True)
