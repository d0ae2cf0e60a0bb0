"""The workspace file: a ZIP archive of result files, with a manifest in JSON."""

from __future__ import annotations

import errno
import json
import lzma
import shutil
import tempfile
import zipfile
import zlib
from contextlib import ExitStack
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

import swinglab
from swinglab.equations.texts import Controller, Model, values_of
from swinglab.support.errors import InputError
from swinglab.support.files import atomic_write, require_writable
from swinglab.support.progress import muted
from swinglab.support.text import read_text
from swinglab_gui.jobs.files import Builder, Opened, open_result
from swinglab_gui.work.messages import Send

SUFFIX, MANIFEST = ".swinglab", "workspace.json"
FORMAT, FORMAT_VERSION = "swinglab workspace", 1
# Results are compressed already, so a member that unpacks to far more than its archive is not one.
LARGEST_EXPANSION, SMALL_MEMBER = 50, 20_000_000

_DAMAGE = (
    zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError
)  # fmt: skip
_KINDS = {dict: "an object", list: "a list", str: "text", int: "a whole number", float: "a number"}


@dataclass(frozen=True)
class Entry:
    """One result, with what its own file does not hold. The fields are those of a `Document`."""

    page: str
    opened: Opened
    basis: str | None
    recipe: list[str | Model | Controller] | None
    settings: dict[str, Any]
    origin: str
    seconds: float


@dataclass(frozen=True)
class Contents:
    """A workspace whose shape is checked. The values of its settings are not yet."""

    setup: Opened
    page: str
    selected: str | None
    settings: dict[str, dict[str, Any]]
    views: dict[str, dict[str, int]]
    copies: list[Model | Controller]
    drafts: dict[str, str]
    results: list[Entry]


def write_workspace(
    send: Send,
    manifest: dict[str, Any],
    members: dict[str, Builder | str],
    earlier: Path,
    path: Path,
) -> None:
    """Each member is built anew, or copied from the member so named of an `earlier` workspace."""
    require_writable(path, overwrite=True)
    head = {"format": FORMAT, "format_version": FORMAT_VERSION}
    head["swinglab_version"] = version("swinglab")
    text = json.dumps(head | manifest, indent=1, default=_as_json)
    with ExitStack() as stack:
        scratch = stack.enter_context(atomic_write(path, overwrite=True))
        archive = stack.enter_context(zipfile.ZipFile(scratch, "w", strict_timestamps=False))
        result = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "result.nc"
        archive.writestr(MANIFEST, text)
        for name, source in members.items():
            if isinstance(source, str):
                with zipfile.ZipFile(earlier) as old:
                    _unpack(old, source, result)
            else:
                swinglab.save(source(), result, overwrite=True)
            archive.write(result, name)


def _as_json(value: Any) -> Any:
    if isinstance(value, Model):
        return {"equations": "model", "name": value.name, "text": value.text}
    if isinstance(value, Controller):
        parts = {"name": value.name, "text": value.text, "values": values_of(value)}
        return {"equations": "controller", **parts}
    return value.tolist()  # numpy's numbers


def _unpack(archive: zipfile.ZipFile, name: str, target: Path) -> None:
    """Always to a name of our own, whatever the member is called."""
    try:
        member = archive.getinfo(name)
    except KeyError:
        raise InputError(f"It lacks {name[:60]}.") from None
    if member.file_size > max(LARGEST_EXPANSION * member.compress_size, SMALL_MEMBER):
        raise InputError(f"Its {name[:60]} unpacks to {member.file_size / 1e6:.0f} MB.")
    with archive.open(member) as source, target.open("wb") as copy:
        shutil.copyfileobj(source, copy)


def read_workspace(send: Send, path: Path) -> Contents:
    if not path.is_file():
        raise InputError(f"There is no workspace {path}. Check its name and folder.")
    try:
        with zipfile.ZipFile(path) as archive, tempfile.TemporaryDirectory() as folder:
            return _Reader(send, archive, Path(folder)).contents()
    except InputError as error:
        raise InputError(unusable(path, str(error))) from None
    except PermissionError:
        raise InputError(f"{path} may not be read. Check its permissions.") from None
    except _DAMAGE as error:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise InputError(
                f"There is no room in {tempfile.gettempdir()} to unpack {path.name}. "
                "Free some space there."
            ) from None
        raise InputError(
            f"{path} is truncated, damaged or no workspace. Copy it again, or open another."
        ) from None


def unusable(path: Path, reason: str) -> str:
    return (
        f"Cannot open {path.name}. {reason} "
        "A workspace is a ZIP archive, whose results also open one by one."
    )


def _field(holder: Any, key: str | int, kind: type, default: Any = ...) -> Any:
    """`holder[key]`, which has to be of this JSON type. With a default it may be left out."""
    value = holder.get(key) if isinstance(holder, dict) else holder[key]
    if value is None and default is not ...:
        return default
    if type(value) is kind or (kind is float and type(value) is int):
        return value
    name = f"'{key[:60]}'" if isinstance(key, str) else f"entry {key + 1} of a list"
    raise InputError(f"In its {MANIFEST}, {name} has to be {_KINDS[kind]}.")


def _each(holder: dict[str, Any], key: str, kind: type) -> dict[str, Any]:
    entries = _field(holder, key, dict, {})
    return {name: _field(entries, name, kind) for name in entries}


def _equations(holder: Any, key: str | int) -> Model | Controller:
    """Checked like the text of a file."""
    stored = _field(holder, key, dict)
    text, name = _field(stored, "text", str), _field(stored, "name", str)
    if _field(stored, "equations", str) == "model":
        return Model(text, name)
    return Controller(text, name).with_values(**_field(stored, "values", dict, {}))


def _with_equations(values: dict[str, Any]) -> dict[str, Any]:
    return {k: _equations(values, k) if isinstance(v, dict) else v for k, v in values.items()}


class _Reader:
    def __init__(self, send: Send, archive: zipfile.ZipFile, folder: Path) -> None:
        self._send, self._archive, self._folder = send, archive, folder
        # One that was unpacked and packed again may have gained a folder.
        names = [name for name in archive.namelist() if name.rpartition("/")[2] == MANIFEST]
        self._prefix = min(names, key=len, default=MANIFEST).removesuffix(MANIFEST)

    def _read(self, name: str, read: Any) -> Any:
        scratch = self._folder / "member"
        _unpack(self._archive, self._prefix + name, scratch)
        try:
            return read(scratch)
        except InputError as error:
            raise InputError(str(error).replace(str(scratch), f"Its {name}")) from None

    def _result(self, holder: dict[str, Any], key: str = "file") -> Opened:
        return self._read(_field(holder, key, str), lambda file: open_result(self._send, file))

    def _page_result(self, stored: dict[str, Any]) -> Opened:
        """Without notices, which would pass for those of the set-up."""
        with muted():
            opened = self._result(stored)
            if "setup" not in stored:
                return opened
            scene = self._result(stored, "setup").scene
        before, after = scene.grid, opened.scene.grid
        if before.ids != after.ids or not np.array_equal(before.lines, after.lines):
            raise InputError(f"Its {stored['setup'][:60]} is not the grid of its result.")
        return replace(opened, scene=scene)

    def _manifest(self) -> dict[str, Any]:
        text = self._read(MANIFEST, read_text)
        try:
            manifest = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"Its {MANIFEST} is not valid JSON: {error}.") from None
        if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
            raise InputError(f"Its {MANIFEST} does not have the format '{FORMAT}'.")
        if (found := _field(manifest, "format_version", int)) > FORMAT_VERSION:
            raise InputError(
                f"It has format version {found}, and this swinglab reads up to {FORMAT_VERSION}. "
                "Upgrade swinglab."
            )
        return manifest

    def contents(self) -> Contents:
        manifest = self._manifest()
        stored = _field(manifest, "setup", dict)
        setup, results = self._result(stored), _field(manifest, "results", list)
        # Another release may make another key of the same system.
        keys = {_field(stored, "key", str): setup.scene.key}
        copies, views = _field(manifest, "copies", list, []), _field(manifest, "views", dict, {})
        return Contents(
            setup,
            _field(manifest, "page", str, "setup"),
            _field(manifest, "selected", str, None),
            {k: _with_equations(v) for k, v in _each(manifest, "settings", dict).items()},
            {page: _each(views, page, int) for page in views},
            [_equations(copies, number) for number in range(len(copies))],
            _each(manifest, "drafts", str),
            [self._entry(_field(results, number, dict), keys) for number in range(len(results))],
        )

    def _entry(self, stored: dict[str, Any], keys: dict[str, str]) -> Entry:
        basis, words = _field(stored, "basis", str, None), _field(stored, "recipe", list, [])
        recipe = [w if isinstance(w, str) else _equations(words, n) for n, w in enumerate(words)]
        return Entry(
            _field(stored, "page", str),
            self._page_result(stored),
            keys.get(basis, basis),
            recipe or None,
            _with_equations(_field(stored, "settings", dict)),
            _field(stored, "origin", str, "from a workspace"),
            _field(stored, "seconds", float, 0.0),
        )
