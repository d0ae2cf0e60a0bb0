"""The catalogue's files: from SWINGLAB_DATA, from the cache, or downloaded into it."""

import csv
import hashlib
import logging
import os
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from typing import NamedTuple

from swinglab.support.errors import InputError
from swinglab.support.files import cache_folder
from swinglab.support.progress import Task, poll, task

# Without an answer for this long, the machine is taken to be offline.
_TIMEOUT_S = 15


class Source(NamedTuple):
    file: str
    sha256: str
    url: str


def sources(*folders: str) -> list[Source]:
    """The pinned files in these folders."""
    text = resources.files(__package__).joinpath("sources.csv").read_text(encoding="utf-8")
    pinned = [Source(**row) for row in csv.DictReader(text.splitlines())]
    return [source for source in pinned if source.file.split("/")[0] in folders]


def _own_folder() -> Path | None:
    folder = os.environ.get("SWINGLAB_DATA")
    return Path(folder).expanduser().absolute() if folder else None


def _is_intact(folder: Path, source: Source) -> bool:
    try:
        with (folder / source.file).open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest() == source.sha256
    except OSError:
        return False


def is_at_hand(files: Sequence[Source]) -> bool:
    """Whether `fetch` would need no network."""
    return all(_is_intact(_own_folder() or cache_folder("grids"), source) for source in files)


def fetch(name: str, files: Sequence[Source]) -> Path:
    """The folder that holds the grid's files, each with the right checksum."""
    own = _own_folder()
    folder = own or cache_folder("grids")
    lacking = [source for source in files if not _is_intact(folder, source)]
    if lacking and own:
        raise InputError(
            f"The grid {name} needs files that are missing from SWINGLAB_DATA or have the wrong "
            f"checksum. Unset SWINGLAB_DATA to download them, or save them unchanged in {folder}:"
            f"{_listing(lacking)}"
        )
    for done, source in enumerate(lacking):
        if (problem := _download(folder, source)) is not None:
            raise InputError(
                f"Cannot download the grid {name}: {problem}. Try again later, or fetch these "
                f"files elsewhere and save them in {folder} or in a folder that SWINGLAB_DATA "
                f"names:{_listing(lacking[done:])}"
            )
    return folder


def _listing(files: Sequence[Source]) -> str:
    return "".join(f"\n  {source.file}  from  {source.url}" for source in files)


def _download(folder: Path, source: Source) -> str | None:
    """What went wrong, if anything. pooch keeps a file only once its checksum is right."""
    import pooch
    import requests

    pooch.get_logger().setLevel(logging.WARNING)
    target = folder / source.file
    try:
        with task(f"Downloading {source.file}") as work:
            downloader = pooch.HTTPDownloader(progressbar=_Bar(work), timeout=_TIMEOUT_S)
            pooch.retrieve(source.url, source.sha256, target.name, target.parent, None, downloader)
    except requests.HTTPError as error:
        return f"the server refused {source.file} ({str(error).split(' for url')[0]})"
    except requests.exceptions.ChunkedEncodingError:
        return f"the connection was cut during {source.file}"
    except requests.RequestException:
        return "the server cannot be reached"
    except OSError as error:
        return f"{target} cannot be written ({error.strerror})"
    except ValueError:
        return f"{source.file} arrived with the wrong checksum"
    return None


class _Bar:
    """The progress bar that pooch expects, reporting to a task."""

    def __init__(self, work: Task) -> None:
        self.total, self._work = 0, work

    def update(self, count: int) -> None:
        self._work.total = self.total or None
        self._work.update(min(self._work.done + count, self.total))
        poll()

    def reset(self) -> None:
        self._work.done = 0

    def close(self) -> None:
        """The task ends with its block."""
