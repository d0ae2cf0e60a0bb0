"""Checking what Qt needs beforehand: without it, Qt aborts with no exception to catch."""

import ctypes
import os
import re
import sys
from importlib import import_module
from pathlib import Path

from swinglab.support.errors import InputError

HEADLESS = "Or work without a window: `swinglab control` does the main job in the terminal."
PACKAGES = "libxcb-cursor0 libxkbcommon-x11-0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0 libegl1"


def require_desktop() -> None:
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    needs_x = sys.platform.startswith("linux") and (
        platform == "xcb" or not (platform or os.environ.get("WAYLAND_DISPLAY"))
    )
    if needs_x and not os.environ.get("DISPLAY"):
        raise InputError(
            "There is no display for the app's window. Start it on a desktop, or connect with "
            f"`ssh -X`. {HEADLESS}"
        )
    try:
        import_module("PySide6.QtWidgets")
        if needs_x:
            _require_x()
    except ModuleNotFoundError as error:
        raise InputError(
            f"The app needs PySide6. Install it: pip install PySide6-Essentials. {HEADLESS}"
        ) from error
    except (ImportError, OSError) as error:
        library = re.search(r"lib[\w+-]+\.so[.\d]*(?=: cannot open)", str(error))
        raise InputError(
            f"Qt cannot start: {f'{library[0]} is missing' if library else error}. On Debian or "
            f"Ubuntu, run: sudo apt install {PACKAGES}. {HEADLESS}"
        ) from error


def _require_x() -> None:
    from PySide6.QtCore import QLibraryInfo

    plugins = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath))
    ctypes.CDLL(str(plugins / "platforms" / "libqxcb.so"))
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    if xcb.xcb_connection_has_error(connection):
        raise InputError(
            f"The display {os.environ['DISPLAY']} does not answer. Correct DISPLAY, or connect "
            f"again with `ssh -X`. {HEADLESS}"
        )
    # The connection stays open: an X server resets when its last client leaves.
