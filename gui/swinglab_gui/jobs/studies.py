"""Disturbing, screening, tuning, basins and modes, through the toolkit's public studies."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

import swinglab
from swinglab.cure.protocol import protocol_request
from swinglab.support.files import cache_folder
from swinglab.support.memo import fingerprint
from swinglab_gui.jobs.scene import Scene, scene_of
from swinglab_gui.pictures import Edge
from swinglab_gui.work.messages import Send

if TYPE_CHECKING:
    import xarray as xr

    from swinglab.cure.operating import OperatingPoint


@dataclass(frozen=True)
class Plain:
    """A result as arrays, which spares the window the import of xarray.

    `start` is the state that it hands to the Control page, with its scene, if it has one.
    `doubt` is the warning of `modes`, and `boundary` the limit of linear stability of `tune`.
    """

    parts: dict[str, Any]
    start: tuple[Scene, OperatingPoint] | None = None
    doubt: str = ""
    boundary: tuple[Edge, ...] = ()

    @classmethod
    def of(cls, result: xr.Dataset, *, with_start: bool = True) -> Plain:
        from swinglab.studies.modes.report import doubt
        from swinglab.studies.tune.dataset import stability_boundary

        kind, start = result.attrs["kind"], None
        if with_start and (kind == "tune" or result.attrs.get("outcome") == "out_of_step"):
            operating = swinglab.operating_point(result, force=True)
            start = scene_of(operating.system), operating
        warning = doubt(result) if kind == "modes" else None
        boundary = tuple(stability_boundary(result))
        return cls(result.to_dict(data="array"), start, warning or "", boundary)

    @property
    def attrs(self) -> dict[str, Any]:
        return self.parts["attrs"]

    def __contains__(self, name: str) -> bool:
        return name in self.parts["data_vars"]

    def __getitem__(self, name: str) -> Any:
        return (self.parts["data_vars"].get(name) or self.parts["coords"][name])["data"]

    def dataset(self) -> xr.Dataset:
        import xarray as xr

        return xr.Dataset.from_dict(self.parts)


def disturb(send: Send, source: Any, arguments: dict[str, Any]) -> Plain:
    return Plain.of(swinglab.disturb(source, **arguments))


def modes(send: Send, source: Any, arguments: dict[str, Any]) -> Plain:
    return Plain.of(swinglab.modes(source, **arguments))


def survey(send: Send, study: str, source: Any, arguments: dict[str, Any]) -> Plain:
    """Sends the result so far. A run with the same settings goes on where this one stopped."""
    from swinglab.studies.destination import setting_request

    system = getattr(source, "system", source)
    start = () if system is source else (source.coupling, fingerprint(source.state.values))
    settings = arguments | {"solver": setting_request(system, arguments["solver"])}
    settings["protocol"] = protocol_request(arguments["protocol"])
    identity = (study, version("swinglab"), start, settings)
    key = hashlib.sha256(repr(identity).encode()).hexdigest()[:20]
    output = cache_folder("unfinished") / f"{key}.nc"
    output.unlink(missing_ok=True)
    result = getattr(swinglab, study)(
        source,
        on_partial=lambda partial: send(Plain.of(partial, with_start=False)),
        output=output,
        resume=True,
        **arguments,
    )
    output.unlink(missing_ok=True)
    return Plain.of(result, with_start=False)
