"""From the command line to the open window."""

from __future__ import annotations

import gc
import signal
import sys
from typing import TYPE_CHECKING, Any

from swinglab_gui.jobs.scene import warm_up_loading
from swinglab_gui.requirements import require_desktop
from swinglab_gui.work.pool import Job, Pool

if TYPE_CHECKING:
    from swinglab_gui.views.window import Window

# The window takes this share of the screen, and all of one that is no wider than a laptop's.
SCREEN_SHARE, LAPTOP_WIDTH = 0.88, 1500


def open_window(file: str | None) -> Window:
    require_desktop()
    # The first worker does its imports while this process does its own.
    chores = Pool()
    chores.submit(Job("Warming up", warm_up_loading, warm_up=True))

    from PySide6.QtWidgets import QApplication

    from swinglab_gui.model.workbench import Workbench

    bench = Workbench(Pool(), chores)
    bench.begin(file)
    bench.pump()

    from swinglab_gui.views.window import Window

    if QApplication.instance() is None:
        QApplication(sys.argv[:1]).setApplicationName("swinglab")
    window = Window(bench)
    screen = window.screen().availableGeometry()
    window.resize(screen.size() * SCREEN_SHARE)
    window.showMaximized() if screen.width() <= LAPTOP_WIDTH else window.show()
    # Searching the libraries' objects for garbage would stall the window now and then.
    gc.freeze()
    return window


def launch(file: str | None = None) -> int:
    """Run the app, with `file` open if one is given; return the exit code."""
    window = open_window(file)

    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication

    # Ctrl-C in the terminal closes the window, which asks about unsaved work as usual.
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window, window.close))

    def report(kind: type[BaseException], error: BaseException, trace: Any) -> None:
        sys.__excepthook__(kind, error, trace)
        window.context.fail(f"A bug in swinglab: {error!r}. Your results can still be saved.")

    sys.excepthook = report
    QTimer.singleShot(0, window, window.commands.offer_recovery)
    try:
        return QApplication.exec()
    finally:
        window.bench.close()
