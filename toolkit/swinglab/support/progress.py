"""Progress and notices, sent to whoever listens in the current context."""

import logging
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from swinglab.support.kernel import kernel_shell

LOGGER = logging.getLogger("swinglab")


@dataclass(eq=False)
class Task:
    """A piece of work. `total` is None while its length is unknown."""

    label: str
    total: float | None = None
    done: float = 0.0
    detail: str = ""
    side_by_side: int = 0
    """If `done` counts jobs, how many of them can be under way at once."""

    def update(self, done: float, detail: str = "") -> None:
        self.done, self.detail = done, detail
        _current().updated(self)


class Listener:
    """Receives progress. This one logs notices and ignores the rest; subclass it to show more."""

    def started(self, task: Task) -> None:
        """A task began. Tasks nest."""

    def updated(self, task: Task) -> None:
        """A task moved on."""

    def finished(self, task: Task) -> None:
        """A task ended, whether or not it succeeded."""

    def integrating(self, run: Task) -> None:
        """A trajectory moved on, in simulated seconds. It is never started or finished."""

    def notice(self, message: str) -> None:
        """Something the user should know, such as a change of engine."""
        LOGGER.warning(message)

    def poll(self) -> None:
        """Called several times a second during integration. Raise here to cancel the work."""


_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_QUIET = Listener()


def _current() -> Listener:
    """Where nobody listens, a notebook shows progress and a script does not."""
    if listener := _listener.get():
        return listener
    if (shell := kernel_shell()) is None:
        return _QUIET
    from swinglab.support.notebook import notebook_listener

    return notebook_listener(shell)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send the progress of everything inside the block to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


class _Muted(Listener):
    def __init__(self, outer: Listener) -> None:
        self._outer = outer

    def notice(self, message: str) -> None:
        """Dropped."""

    def poll(self) -> None:
        self._outer.poll()


def muted() -> AbstractContextManager[None]:
    """Drop the progress and notices of a block, which can still be cancelled."""
    return listening(_Muted(_current()))


@contextmanager
def task(label: str, total: float | None = None) -> Iterator[Task]:
    work, listener = Task(label, total), _current()
    listener.started(work)
    try:
        yield work
    finally:
        listener.finished(work)


def notice(message: str) -> None:
    _current().notice(message)


def poll(run: Task | None = None) -> None:
    listener = _current()
    if run:
        listener.integrating(run)
    listener.poll()
