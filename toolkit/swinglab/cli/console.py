"""What the user sees: progress and notices on standard error, answers on standard output."""

import json
import math
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from weakref import WeakKeyDictionary

import click

from swinglab.support.pace import Pace, Stopwatch, in_words
from swinglab.support.progress import Listener, Task, listening

# Where standard error is a log rather than a terminal, progress is a line this often, in s.
LOG_INTERVAL = 10.0
# A run that needs longer than this, in s, says so.
LONG_RUN = 3600.0


class _Terminal(Listener):
    def __init__(self) -> None:
        from rich import progress
        from rich.console import Console

        self.console = Console(stderr=True)
        self.bars = progress.Progress(
            progress.SpinnerColumn(),
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(bar_width=20),
            progress.TimeElapsedColumn(),
            progress.TextColumn("{task.fields[status]}", markup=False),
            console=self.console,
            transient=True,
            redirect_stdout=False,
            disable=not self.console.is_terminal,
        )
        self._tasks: dict[Task, tuple[Any, Stopwatch]] = {}
        self._told: set[str] = set()
        self._logged = time.monotonic()
        self._paces: WeakKeyDictionary[Task, Pace] = WeakKeyDictionary()
        self._known_to_be_long = False

    def started(self, task: Task) -> None:
        bar = self.bars.add_task(task.label, total=task.total, status="")
        self._tasks[task] = (bar, Stopwatch(time.monotonic()))

    def integrating(self, run: Task) -> None:
        self._say_if_long(run)

    def poll(self) -> None:
        # Only for jobs does the time between two updates tell something.
        for task in self._tasks:
            if task.side_by_side:
                self._say_if_long(task)

    def _say_if_long(self, task: Task) -> None:
        if self._known_to_be_long:
            return
        now = time.monotonic()
        left = self._paces.setdefault(task, Pace(now)).time_left(task, now)
        if left is not None and left > LONG_RUN:
            self._known_to_be_long = True
            self.notice(
                f'This may take over an hour: at its present rate, "{task.label}" needs '
                f"{in_words(left)} or more to reach its end. Ctrl-C stops it."
            )

    def updated(self, task: Task) -> None:
        self._say_if_long(task)
        bar = self._tasks[task][0]
        self.bars.update(bar, completed=task.done, total=task.total, status=self._status(task))
        if self.bars.disable and time.monotonic() - self._logged > LOG_INTERVAL:
            parts = (f"{open_.label}: {self._status(open_)}".rstrip(": ") for open_ in self._tasks)
            click.echo(" > ".join(parts), err=True)
            self._logged = time.monotonic()

    def _status(self, task: Task) -> str:
        return self._tasks[task][1].status(task, time.monotonic())

    def finished(self, task: Task) -> None:
        self.bars.remove_task(self._tasks.pop(task)[0])

    def notice(self, message: str) -> None:
        if message not in self._told:
            self._told.add(message)
            say(message, err=True)


_showing: list[_Terminal] = []


@contextmanager
def showing_progress() -> Iterator[None]:
    terminal = _Terminal()
    _showing.append(terminal)
    if not terminal.bars.disable:
        terminal.bars.start()
    try:
        with listening(terminal):
            yield
    finally:
        _showing.pop().bars.live.stop()


def say(text: str = "", *, err: bool = False) -> None:
    """Print a line without disturbing the progress bars."""
    if _showing and _showing[-1].bars.live.is_started and (err or sys.stdout.isatty()):
        _showing[-1].console.print(text, markup=False, highlight=False, emoji=False, soft_wrap=True)
    else:
        click.echo(text, err=err)


def _plain(value: Any) -> Any:
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def say_json(answer: dict[str, Any]) -> None:
    """Print one JSON object, with arrays as lists and null for NaN."""
    say(json.dumps(_plain(answer), allow_nan=False))
