"""A notebook's stop button, for the two moments at which Python's own handling fails a study.

Heavy libraries are imported late, in the middle of a study. One that is interrupted halfway, such
as numba, stays broken until the kernel is restarted. And Python drops an interrupt that falls into
a finaliser, of which numba runs many. In both cases the interrupt is repeated a moment later.
"""

import _thread
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from types import FrameType
from typing import Any

from swinglab.support.kernel import kernel_shell

RETRY_SECONDS = 0.05


def guard_notebook_interrupts() -> None:
    """Code that does not run within swinglab is interrupted as ever."""
    if shell := kernel_shell():
        # The kernel sets Python's own handler anew for every cell.
        shell.events.register("pre_run_cell", _take_over)
        _take_over()
        sys.unraisablehook = partial(_dropped, sys.unraisablehook)


def _take_over(_: object = None) -> None:
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        with suppress(ValueError):  # not the main thread
            signal.signal(signal.SIGINT, _interrupt)


def _interrupt(_: int, frame: FrameType | None) -> None:
    while frame and not frame.f_code.co_filename.startswith("<frozen importlib"):
        frame = frame.f_back
    if not _is_within_swinglab(frame):
        raise KeyboardInterrupt
    _repeat()


def _dropped(report: Callable[[Any], object], error: Any) -> None:
    if error.exc_type is KeyboardInterrupt and _is_within_swinglab(sys._getframe().f_back):
        _repeat()
    else:
        report(error)


def _repeat() -> None:
    threading.Timer(RETRY_SECONDS, _thread.interrupt_main).start()


def _is_within_swinglab(frame: FrameType | None) -> bool:
    while frame and not str(frame.f_globals.get("__name__")).startswith("swinglab."):
        frame = frame.f_back
    return frame is not None
