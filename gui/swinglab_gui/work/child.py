"""A worker process: jobs arrive on standard input, and messages leave on standard output."""

import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from typing import Any, BinaryIO

from swinglab.support.errors import SwinglabError
from swinglab.support.progress import Listener, Task, listening
from swinglab_gui.work.messages import Kind, Progress, Request

SECONDS_PER_PROGRESS = 0.1
# Once the window has gone, a job gets this many seconds to stop its compiler and tidy up.
FAREWELL_SECONDS = 0.7
# Workers give way to the window when cores are short.
NICENESS = 5


class _Cancelled(BaseException):
    """Not an `Exception`, so that no handler on the way up mistakes it for a fault."""


class _Reporter(Listener):
    """Runs one job, and tells the window how it goes."""

    def __init__(self, outlet: BinaryIO, request: Request) -> None:
        self.cancelled = threading.Event()
        self._outlet, self._request = outlet, request
        self._tasks: list[Task] = []
        self._reported = 0.0

    def run(self) -> None:
        try:
            function, arguments = pickle.loads(self._request[0], buffers=self._request[1])
            with listening(self):
                self._tell(Kind.DONE, function(self._send_part, *arguments))
        except _Cancelled:
            self._tell(Kind.CANCELLED, None)
        except SwinglabError as error:
            self._tell(Kind.FAILED, str(error))
        except MemoryError:
            self._tell(Kind.FAILED, "Out of memory. Ask for fewer exponents, samples or steps.")
        except Exception as error:
            traceback.print_exc()
            self._tell(Kind.FAILED, f"A bug in swinglab stopped the work: {error!r}.")

    def _tell(self, kind: Kind, value: Any) -> None:
        self._outlet.write(pickle.dumps((kind, value)))
        self._outlet.flush()

    def _send_part(self, part: Any) -> None:
        self.poll()
        self._tell(Kind.PART, part)

    def _report(self) -> None:
        self._reported = time.monotonic()
        text = "  ·  ".join(
            part for task in self._tasks for part in (task.label, task.detail) if part
        )
        shares = (min(task.done / task.total, 1.0) for task in self._tasks if task.total)
        self._tell(Kind.PROGRESS, Progress(text, next(shares, None) or None))

    def started(self, task: Task) -> None:
        self._tasks.append(task)
        self._report()

    def updated(self, task: Task) -> None:
        self.poll()
        if time.monotonic() - self._reported > SECONDS_PER_PROGRESS:
            self._report()

    def finished(self, task: Task) -> None:
        self._tasks.remove(task)
        self._report()

    def notice(self, message: str) -> None:
        self._tell(Kind.NOTICE, message)

    def poll(self) -> None:
        if self.cancelled.is_set():
            raise _Cancelled


def _listen(inlet: BinaryIO, outlet: BinaryIO, jobs: "queue.Queue[_Reporter | None]") -> None:
    """Queue each request. An empty one cancels the latest, and the end of input ends all."""
    latest = _Reporter(outlet, (b"", []))
    try:
        while True:
            if request := pickle.load(inlet):
                jobs.put(latest := _Reporter(outlet, request))
            else:
                latest.cancelled.set()
    except (EOFError, OSError, pickle.UnpicklingError):
        latest.cancelled.set()
        jobs.put(None)
        time.sleep(FAREWELL_SECONDS)
        _leave()


def _leave() -> None:
    """End this process and any that it started."""
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGTERM)
    os._exit(0)


def main() -> None:
    # Private copies of the pipes: a library's print, or a child process, must not touch them.
    inlet, outlet = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    if sys.platform != "win32":
        os.nice(NICENESS)
    jobs: queue.Queue[_Reporter | None] = queue.Queue()
    threading.Thread(target=_listen, args=(inlet, outlet, jobs), daemon=True).start()
    try:
        while job := jobs.get():
            job.run()
    finally:
        _leave()


if __name__ == "__main__":
    main()
