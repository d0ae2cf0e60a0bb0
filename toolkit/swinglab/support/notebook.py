"""Progress and notices in a Jupyter notebook, without widgets.

A cell has at most one output for progress, which is redrawn in place and emptied at the end. A
thread does the drawing, since a compiler may keep the cell's own thread from reporting for a while.
"""

import contextvars
import threading
import time
from collections import Counter
from functools import cache
from html import escape
from logging import WARNING
from typing import Any

from swinglab.support.html_text import html_block
from swinglab.support.pace import Stopwatch, in_words
from swinglab.support.progress import LOGGER, Listener, Task

# In s. Work that ends sooner shows nothing, and longer work is redrawn no more often.
INTERVAL = 0.5
# A loop may give the same notice a thousand times.
MOST_REPEATS = 3


class NotebookListener(Listener):
    def __init__(self, shell: Any) -> None:
        self._lock = threading.RLock()
        self._tasks: dict[Task, Stopwatch] = {}
        """Those under way, the outermost first, each with the time at which it began."""
        self._told: Counter[str] = Counter()
        self._output: Any = None
        self._is_showing = self._is_ticking = False
        for event in ("pre_run_cell", "post_run_cell"):
            shell.events.register(event, self._leave_cell)

    def started(self, task: Task) -> None:
        if not LOGGER.isEnabledFor(WARNING):
            return
        with self._lock:
            self._tasks[task] = Stopwatch(time.monotonic())
            if not self._is_ticking:
                threading.Thread(target=self._tick, daemon=True).start()
                self._is_ticking = True
            # The kernel tells from the context which cell an output belongs to.
            self._context = contextvars.copy_context()

    def finished(self, task: Task) -> None:
        with self._lock:
            self._tasks.pop(task, None)
            if not self._tasks:
                self._erase()

    def notice(self, message: str) -> None:
        self._told[message] += 1
        if self._told[message] < MOST_REPEATS:
            super().notice(message)
        elif self._told[message] == MOST_REPEATS:
            super().notice(f"{message} (Further repeats in this cell are not shown.)")

    def _leave_cell(self, _: object) -> None:
        """An interrupt can fall between a task's start and the block that would finish it."""
        with self._lock:
            self._tasks.clear()
            self._told.clear()
            self._erase()
            self._output = None

    def _tick(self) -> None:
        while True:
            time.sleep(INTERVAL)
            with self._lock:
                if not self._tasks:
                    self._is_ticking = False
                    return
                if time.monotonic() - min(w.started for w in self._tasks.values()) >= INTERVAL:
                    self._context.run(self._draw)

    def _draw(self) -> None:
        from IPython.display import display

        now = time.monotonic()
        lines = {task: _line(task, watch, now) for task, watch in self._tasks.items()}
        bars = "<br>".join(f"{_bar(task)} {escape(line)}" for task, line in lines.items())
        content = {"text/plain": "\n".join(lines.values()), "text/html": html_block(bars)}
        if self._output is None:
            self._output = display(content, raw=True, display_id=True)
        else:
            self._output.update(content, raw=True)
        self._is_showing = True

    def _erase(self) -> None:
        """An output cannot be taken back without the cell's others, but it can be left blank."""
        if self._is_showing:
            self._output.update({"text/plain": "", "text/html": ""}, raw=True)
            self._is_showing = False


@cache
def notebook_listener(shell: Any) -> NotebookListener:
    return NotebookListener(shell)


def _line(task: Task, watch: Stopwatch, now: float) -> str:
    return f"{task.label} ({in_words(now - watch.started)}): {watch.status(task, now)}".rstrip(": ")


def _bar(task: Task) -> str:
    """Without a value, a browser shows a bar that moves to and fro."""
    value = f' value="{task.done / task.total:.3f}"' if task.total else ""
    return f"<progress{value}></progress>"
