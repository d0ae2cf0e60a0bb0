"""Finished pieces of a long run, kept on disk so that it can go on after an interruption."""

import dataclasses
import json
import math
import shutil
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from swinglab.support.errors import InputError
from swinglab.support.files import atomic_write, make_folder
from swinglab.support.progress import notice

FORMAT_VERSION = 2
REQUEST_FILE = "request.json"
COUPLING_PRECISION = 1e-6

T = TypeVar("T")
_storable: dict[str, type] = {}


def storable(kind: type[T]) -> type[T]:
    """Allow a dataclass in checkpoints. Its name and fields are then part of their format."""
    if _storable.get(kind.__name__, kind).__module__ != kind.__module__:
        raise TypeError(f"Checkpoints know classes by name, and {kind.__name__} is taken.")
    _storable[kind.__name__] = kind
    return kind


def _encode(value: Any, arrays: dict[str, Any]) -> Any:
    if isinstance(value, np.ndarray):
        arrays[key := f"array{len(arrays)}"] = value
        return {"array": key}
    if type(value) in _storable.values():
        fields = {
            f.name: _encode(getattr(value, f.name), arrays) for f in dataclasses.fields(value)
        }
        return {"class": type(value).__name__, "fields": fields}
    if isinstance(value, dict):
        return {"dict": {name: _encode(item, arrays) for name, item in value.items()}}
    if isinstance(value, list | tuple):
        return {type(value).__name__: [_encode(item, arrays) for item in value]}
    return value.item() if isinstance(value, np.generic) else value


def _decode(tree: Any, arrays: Any) -> Any:
    match tree:
        case {"array": key}:
            return arrays[key]
        case {"class": name, "fields": fields}:
            return _storable[name](**{key: _decode(item, arrays) for key, item in fields.items()})
        case {"dict": items}:
            return {name: _decode(item, arrays) for name, item in items.items()}
        case {"list": items}:
            return [_decode(item, arrays) for item in items]
        case {"tuple": items}:
            return tuple(_decode(item, arrays) for item in items)
    return tree


class Checkpoint:
    """A folder with one file per piece, made on the first save. Without a folder it keeps nothing.

    Pieces are numbers, text, arrays, containers and `storable` dataclasses, never pickles.
    """

    def __init__(
        self, folder: Path | None = None, request: dict[str, Any] | None = None, prefix: str = ""
    ) -> None:
        self.folder, self._request, self._prefix = folder, request or {}, prefix

    @classmethod
    def open(
        cls, folder: Path, request: dict[str, Any], *, resume: bool, overwrite: bool
    ) -> "Checkpoint":
        """Start or resume. `request` holds every parameter that the numbers depend on."""
        checkpoint = cls(folder, json.loads(json.dumps(request, default=np.generic.item)))
        if (folder / REQUEST_FILE).exists():
            if resume:
                checkpoint._require_same_request(folder)
            elif overwrite:
                checkpoint.remove()
            else:
                raise InputError(
                    f"{folder} holds an unfinished run. Pass --resume to go on with it, "
                    "or --overwrite to start afresh."
                )
        return checkpoint

    def _require_same_request(self, folder: Path) -> None:
        try:
            stored = json.loads((folder / REQUEST_FILE).read_bytes())
            version, earlier = stored["format_version"], dict(stored["request"])
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{folder} is damaged. Delete it and start afresh.") from None
        if version not in range(1, FORMAT_VERSION + 1):
            raise InputError(f"{folder} comes from a newer swinglab. Upgrade to resume it.")
        if version == 1 and _waited_too_briefly(earlier):
            notice(f"The pieces in {folder} did not wait for the least damped node. Redoing them.")
            self.remove()
            return
        if version == 1:
            earlier["node_columns"] = self._request.get("node_columns")  # it did not read them
            if _same_coupling(earlier.get("coupling"), coupling := self._request.get("coupling")):
                earlier["coupling"] = coupling
        if "case" in earlier:
            earlier.pop("machines", None)  # a second fingerprint of the case, which some still have
        changes = [
            f"{name.replace('_', ' ')} was {earlier.get(name)} and is now {now}"
            for name in self._request | earlier
            if earlier.get(name) != (now := self._request.get(name))
        ]
        if changes:
            raise InputError(
                f"Cannot resume {folder}: {'; '.join(changes)}. "
                "Repeat the earlier command, or choose another output."
            )

    def part(self, name: str) -> "Checkpoint":
        """A view whose keys cannot collide with those of other parts."""
        return Checkpoint(self.folder, self._request, f"{self._prefix}{name}.")

    def load(self, key: str) -> Any:
        """A piece, or None if it is missing or damaged and must be computed again."""
        if self.folder is None:
            return None
        try:
            with np.load(self.folder / f"{self._prefix}{key}.npz", allow_pickle=False) as arrays:
                return _decode(json.loads(arrays["tree"].item()), arrays)
        except (OSError, EOFError, ValueError, KeyError, TypeError, zipfile.BadZipFile):
            return None

    def save(self, key: str, value: Any) -> None:
        if self.folder is None:
            return
        if not (self.folder / REQUEST_FILE).exists():
            make_folder(self.folder)
            with atomic_write(self.folder / REQUEST_FILE, overwrite=True) as scratch:
                header = {"format_version": FORMAT_VERSION, "request": self._request}
                scratch.write_text(json.dumps(header, indent=1), encoding="utf-8")
        arrays: dict[str, Any] = {}
        tree = json.dumps(_encode(value, arrays))
        with atomic_write(self.folder / f"{self._prefix}{key}.npz", overwrite=True) as scratch:
            np.savez(scratch, tree=tree, **arrays)

    def remember(self, key: str, compute: Callable[..., T], *arguments: Any) -> T:
        """The stored piece, or else `compute(*arguments)`, which is then stored."""
        value = self.load(key)
        if value is None:
            value = compute(*arguments)
            self.save(key, value)
        return value

    def remove(self) -> None:
        if self.folder is not None and (self.folder / REQUEST_FILE).exists():
            shutil.rmtree(self.folder, ignore_errors=True)


def _waited_too_briefly(request: dict[str, Any]) -> bool:
    """Version 1 took its waiting times from the median damping. Uneven damping is a fingerprint."""
    return request.get("study") in ("basin", "screen") and isinstance(request.get("damping"), str)


def _same_coupling(then: Any, now: Any) -> bool:
    """Version 1 found K_c, and so a default coupling, with other last digits."""
    are_numbers = isinstance(then, float) and isinstance(now, float)
    return are_numbers and math.isclose(then, now, rel_tol=COUPLING_PRECISION)


NO_CHECKPOINT = Checkpoint()


def partial_folder(output: Path) -> Path:
    """Where the checkpoint of the run that will write `output` is kept."""
    return output.with_name(output.name + ".partial")
