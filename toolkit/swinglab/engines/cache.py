"""Cache entries that several processes can share, and that are rebuilt when damaged."""

import hashlib
import shutil
from pathlib import Path

from filelock import FileLock

from swinglab.support.files import atomic_write


class SealedFolder:
    """A folder of compiled code with a checksum: loading a damaged library would crash Python."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.lock = FileLock(path.with_name(path.name + ".lock"))
        self._seal = path.with_name(path.name + ".sha256")

    def _checksum(self) -> bytes:
        digest = hashlib.sha256()
        for file in sorted(file for file in self.path.rglob("*") if file.is_file()):
            digest.update(file.name.encode() + file.read_bytes())
        return digest.hexdigest().encode()

    def is_intact(self) -> bool:
        return self._seal.is_file() and self._seal.read_bytes() == self._checksum()

    def clear(self) -> None:
        shutil.rmtree(self.path, ignore_errors=True)
        self.path.mkdir(parents=True, exist_ok=True)

    def seal(self) -> None:
        if not self.is_intact():
            with atomic_write(self._seal, overwrite=True) as scratch:
                scratch.write_bytes(self._checksum())
