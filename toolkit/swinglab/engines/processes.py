"""Starting the worker processes of a pool: all of them, or none."""

import multiprocessing
import os
import signal
from collections.abc import Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from typing import Any, cast

from swinglab.support.workers import serve

# On Windows a worker cannot tell that its parent was killed, so it leaves after idling this long.
# Elsewhere it stays: loky warns of a lack of memory if a job arrives just as a worker leaves.
IDLE_SECONDS = None if os.name == "posix" else 10


def started_processes(count: int, preload: Sequence[str], stack: ExitStack) -> Executor | None:
    """They are killed when the `stack` closes.

    None in a worker of multiprocessing or dask, on a machine without semaphores, and where the
    system refuses so many processes.
    """
    if multiprocessing.current_process().daemon:
        return None
    import loky

    start = partial(serve, os.getpid(), preload)
    try:
        pool = loky.ProcessPoolExecutor(count, timeout=IDLE_SECONDS, initializer=start)
        stack.callback(pool.shutdown, kill_workers=True)
        # In a thread, which Ctrl-C cannot stop halfway.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(_start_all, pool).result()
    except (OSError, NotImplementedError):
        return None
    return cast(Executor, pool)


def _start_all(pool: Any) -> None:
    if os.name == "posix":
        from multiprocessing import resource_tracker

        # The workers inherit the block, so that Ctrl-C prints no traceback while Python starts up
        # in them. The tracker comes first, as its start lifts the block.
        resource_tracker.ensure_running()
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        pool.submit(os.getpid)  # the first job starts all workers
    except Exception:
        # loky stops no worker unless all have started, and Python would wait for them at its exit.
        for process in pool._processes.values():
            process.terminate()
            process.join()
        raise
