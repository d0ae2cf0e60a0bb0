"""A notebook's stop button, for the two moments at which Python's own handling fails a study.

Heavy libraries are imported late, in the middle of a study. One that is interrupted halfway, such
as numba, stays broken until the kernel is restarted, so the interrupt waits for the import's end.
And Python drops an interrupt that falls into a finaliser, of which numba runs many. That one is
repeated a moment later.
"""

import _thread
import signal
import sys
import threading
from collections.abc import Callable, Iterator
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
    imports = [each for each in _stack(frame) if _is_import(each) and _is_within_swinglab(each)]
    if not imports:
        raise KeyboardInterrupt

    def raise_at_return(current: FrameType, event: str, _: object) -> None:
        if current is imports[-1] and event == "return":
            raise KeyboardInterrupt  # which also removes this function

    # Unlike a timer, this cannot miss the cell's end, or a call that blocks.
    sys.setprofile(raise_at_return)


def _dropped(report: Callable[[Any], object], error: Any) -> None:
    if error.exc_type is KeyboardInterrupt and _is_within_swinglab(sys._getframe().f_back):
        threading.Timer(RETRY_SECONDS, _thread.interrupt_main).start()
    else:
        report(error)


def _is_import(frame: FrameType) -> bool:
    return frame.f_code.co_filename.startswith("<frozen importlib")


def _is_within_swinglab(frame: FrameType | None) -> bool:
    return any(
        str(each.f_globals.get("__name__")).startswith("swinglab.") for each in _stack(frame)
    )


def _stack(frame: FrameType | None) -> Iterator[FrameType]:
    """The frame and its callers, the outermost last."""
    while frame:
        yield frame
        frame = frame.f_back
