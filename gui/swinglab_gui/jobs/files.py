"""Opening and saving the command line's result files."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from swinglab_gui.jobs.scene import Scene, scene_of
from swinglab_gui.work.messages import Send

if TYPE_CHECKING:
    import xarray as xr

    from swinglab.analysis.sweep import Sweep
    from swinglab.cure.session import ControlSession
    from swinglab.engines.solver import Solver
    from swinglab.models.state import State
    from swinglab.models.system import System


@dataclass(frozen=True)
class Plain:
    """A result as arrays, which spares the window the import of xarray."""

    parts: dict[str, Any]

    @classmethod
    def of(cls, result: xr.Dataset) -> Plain:
        return cls(result.to_dict(data="array"))

    @property
    def attrs(self) -> dict[str, Any]:
        return self.parts["attrs"]

    def __contains__(self, name: str) -> bool:
        return name in self.parts["data_vars"] or name in self.parts["coords"]

    def __getitem__(self, name: str) -> Any:
        return (self.parts["data_vars"].get(name) or self.parts["coords"][name])["data"]

    def dataset(self) -> xr.Dataset:
        import xarray as xr

        return xr.Dataset.from_dict(self.parts)


@dataclass(frozen=True)
class Opened:
    kind: str
    scene: Scene
    solver: Solver
    attrs: dict[str, Any]
    content: Any


def open_result(send: Send, path: Path) -> Opened:
    from swinglab.results.control import control_sessions
    from swinglab.results.setting import solver_from, state_from, system_from
    from swinglab.results.storage import load
    from swinglab.results.sweep import sweep_from
    from swinglab_gui.jobs.control import picked_by_hand

    result = load(path)
    kind = str(result.attrs["kind"])
    readers: dict[str, Any] = {
        "control": lambda result: [(s, picked_by_hand(s)) for s in control_sessions(result)],
        "sweep": lambda result: (state_from(result, "initial"), sweep_from(result)),
    }
    content = readers.get(kind, Plain.of)(result)
    return Opened(kind, scene_of(system_from(result)), solver_from(result), result.attrs, content)


def _save(result: xr.Dataset, path: Path) -> None:
    from swinglab.results.storage import save

    # The file dialog has asked already.
    save(result, path, overwrite=True)


def save_control(send: Send, path: Path, sessions: list[ControlSession]) -> None:
    from swinglab.results.control import control_dataset

    _save(control_dataset(*sessions), path)


def save_sweep(
    send: Send, path: Path, system: System, initial: State, points: Sweep, *plan: Any
) -> None:
    from swinglab.results.sweep import sweep_dataset

    _save(sweep_dataset(system, initial, points, *plan), path)


def save_plain(send: Send, path: Path, result: Plain) -> None:
    _save(result.dataset(), path)
