"""What the app remembers between launches."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs

from swinglab.support.errors import InputError
from swinglab.support.files import atomic_write, make_folder

FORMAT_VERSION = 1
THEMES = ("system", "light", "dark")
MOST_RECENT = 8


class Preferences:
    """Kept as app.json in the user's configuration folder, which `SWINGLAB_CONFIG` moves.

    A damaged file counts as none. One from a newer swinglab is neither read nor replaced.
    """

    def __init__(self) -> None:
        folder = os.environ.get("SWINGLAB_CONFIG") or platformdirs.user_config_dir("swinglab")
        self.folder = Path(folder).expanduser().absolute()
        self._path = self.folder / "app.json"
        stored = self._read()
        version = stored.get("format_version")
        self._foreign = isinstance(version, int) and version > FORMAT_VERSION
        stored = stored if version == FORMAT_VERSION else {}
        self.theme: str = stored["theme"] if stored.get("theme") in THEMES else THEMES[0]
        recent = stored["recent"] if isinstance(stored.get("recent"), list) else []
        self.recent = [name for name in recent if isinstance(name, str)][:MOST_RECENT]

    def _read(self) -> dict[str, Any]:
        with suppress(OSError, ValueError, RecursionError):
            if isinstance(stored := json.loads(self._path.read_bytes()), dict):
                return stored
        return {}

    def _write(self) -> None:
        if self._foreign:
            return
        stored = {"format_version": FORMAT_VERSION, "theme": self.theme, "recent": self.recent}
        # A read-only home folder is no reason to interrupt the work.
        with suppress(InputError):
            make_folder(self._path.parent)
            with atomic_write(self._path, overwrite=True) as scratch:
                scratch.write_text(json.dumps(stored, indent=2), encoding="utf-8")

    def choose_theme(self, theme: str) -> None:
        self.theme = theme
        self._write()

    def remember(self, path: Path) -> None:
        name = str(path.absolute())
        self.recent = [name, *(other for other in self.recent if other != name)][:MOST_RECENT]
        self._write()
