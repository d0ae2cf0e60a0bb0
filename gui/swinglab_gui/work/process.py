"""The window's handle on one worker process. Nothing here but `stop` ever waits."""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any

from swinglab_gui.work.messages import Kind, Request


class Process:
    def __init__(self) -> None:
        # -P keeps a stray module in the user's folder from shadowing a real one. In a session of
        # its own, the worker can be stopped together with its children.
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-m", "swinglab_gui.work.child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )
        self.pid = self._child.pid
        self.messages: queue.SimpleQueue[tuple[Kind, Any]] = queue.SimpleQueue()
        self._requests: queue.SimpleQueue[Request | tuple[()] | None] = queue.SimpleQueue()
        for pipe in (self._write, self._read):
            threading.Thread(target=pipe, daemon=True).start()

    def request(self, job: Request) -> None:
        self._requests.put(job)

    def cancel(self) -> None:
        self._requests.put(())

    def dismiss(self) -> None:
        """Ask the worker to leave."""
        self._requests.put(None)

    def kill(self) -> None:
        self.dismiss()
        if self._child.returncode is None:
            self._kill_group()

    def stop(self, patience: float) -> None:
        """Wait so many seconds for the worker to leave, then make it."""
        self.dismiss()
        try:
            self._child.wait(patience)
        except subprocess.TimeoutExpired:
            self.kill()
            self._child.wait()

    def _kill_group(self) -> None:
        with suppress(OSError):
            if sys.platform != "win32":
                # Not SIGKILL: loky's tracker outlives this one just long enough to tidy up.
                os.killpg(self.pid, signal.SIGTERM)
        self._child.kill()

    def _write(self) -> None:
        assert self._child.stdin
        with suppress(OSError), self._child.stdin as pipe:
            while (request := self._requests.get()) is not None:
                pickle.dump(request, pipe, protocol=5)
                pipe.flush()

    def _read(self) -> None:
        assert self._child.stdout
        try:
            with suppress(EOFError, OSError, pickle.UnpicklingError), self._child.stdout as pipe:
                while True:
                    self.messages.put(pickle.load(pipe))
        finally:
            self.kill()
            self._child.wait()
            self.messages.put((Kind.LOST, None))
