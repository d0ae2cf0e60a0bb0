"""How a worker process starts. It imports little, so that it takes effect at once."""

import importlib
import os
import signal
import threading
import time
from collections.abc import Sequence

WATCH_SECONDS = 0.2


def serve(parent: int, preload: Sequence[str] = ()) -> None:
    """Leave Ctrl-C, which reaches the workers too, to the parent. End when that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(WATCH_SECONDS)
        os._exit(1)

    # Windows gives an orphan no new parent. There it leaves once it has been idle for a while.
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
    for module in preload:
        importlib.import_module(module)
