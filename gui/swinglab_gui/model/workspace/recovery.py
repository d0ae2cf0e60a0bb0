"""The folder in which each running app keeps a copy of its unsaved work."""

import shutil
import uuid
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

from swinglab.support.files import make_folder
from swinglab_gui.jobs.workspace import SUFFIX

NAME = f"unsaved{SUFFIX}"


def _lock_of(copy: Path) -> FileLock:
    return FileLock(copy.with_suffix(".lock"), blocking=False)


def remove(copy: Path) -> None:
    """With its folder, so that a worker which is still writing the next one cannot finish."""
    shutil.rmtree(copy.parent, ignore_errors=True)


class Recovery:
    """An app holds the lock of its copy for as long as it lives, so a free one was left behind."""

    def __init__(self, folder: Path) -> None:
        self._folder, self.path = folder, folder / uuid.uuid4().hex[:12] / NAME
        self._lock = _lock_of(self.path)

    def claim(self) -> None:
        if not self._lock.is_locked:
            make_folder(self.path.parent)
            with suppress(OSError):  # without locks, another app would at worst offer the copy
                self._lock.acquire()

    def release(self) -> None:
        """Leave the copy behind."""
        self._lock.release()

    def forget(self) -> None:
        self.release()
        remove(self.path)

    def left_behind(self) -> tuple[float, Path] | None:
        """The time and the path of the newest copy whose app has gone."""
        found = []
        for copy in self._folder.glob(f"*/{NAME}"):
            with suppress(Timeout, OSError), _lock_of(copy):
                found.append((copy.stat().st_mtime, copy))
        return max(found, default=None)
