"""Ctrl-C that works even while a compiler or a library holds the main thread."""

import os
import signal
import socket
import sys
import threading
import time

INTERRUPTED = 130
# The time that Ctrl-C gets to unwind in order. Files are safe either way, as writes are atomic.
GRACE_SECONDS = 1.2


def _is_handled_elsewhere() -> bool:
    """The app takes Ctrl-C over, to ask about unsaved work."""
    return signal.getsignal(signal.SIGINT) is not signal.default_int_handler


def leave_soon_after_interrupt() -> None:
    """Python handles signals on the main thread only, so another one hears of them by a socket."""
    reader, writer = socket.socketpair()
    writer.setblocking(False)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.set_wakeup_fd(writer.fileno())

    def watch() -> None:
        with reader, writer:
            while reader.recv(1)[0] != signal.SIGINT or _is_handled_elsewhere():
                pass
            time.sleep(GRACE_SECONDS)
            if sys.stderr.isatty():
                os.write(2, b"\x1b[?25h")  # the progress bar has hidden the cursor
            os._exit(INTERRUPTED)

    threading.Thread(target=watch, daemon=True).start()
