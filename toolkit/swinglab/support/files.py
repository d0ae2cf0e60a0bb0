"""The cache folder, and writes that are whole or absent."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

from swinglab.support.errors import InputError

PathLike = str | os.PathLike[str]


def cache_folder(name: str) -> Path:
    """A folder in swinglab's cache, which `SWINGLAB_CACHE` moves."""
    root = os.environ.get("SWINGLAB_CACHE") or platformdirs.user_cache_dir("swinglab")
    folder = Path(root).expanduser().absolute() / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot create the cache folder {folder}: {error.strerror}. "
            "Set SWINGLAB_CACHE to a folder you can write to."
        ) from error
    return folder


def require_writable(path: PathLike, *, overwrite: bool) -> None:
    """Fail now, rather than after a long run, if `path` cannot take a new file."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{target} is a folder. Give the name of a file.")
    if target.exists() and not overwrite:
        raise InputError(f"{target} already exists. Choose another name, or pass --overwrite.")
    if not target.parent.is_dir():
        raise InputError(f"The folder {target.parent} does not exist. Create it first.")
    if not os.access(target.parent, os.W_OK):
        raise InputError(f"The folder {target.parent} is read-only. Choose another one.")


@contextmanager
def atomic_write(path: PathLike, *, overwrite: bool = False) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` only if the block finishes."""
    target = Path(path)
    require_writable(target, overwrite=overwrite)
    scratch = target.with_name(f".{uuid.uuid4().hex[:12]}{target.suffix}")
    try:
        yield scratch
        require_writable(target, overwrite=overwrite)
        scratch.replace(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror or error}. "
            "Free some space or choose another place."
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot create the folder {folder}: {error.strerror}. "
            "Free some space or choose another place."
        ) from error
