"""What a worker tells the window. Each message is a pickled pair of a kind and a value."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

Send = Callable[[Any], None]


class Kind(Enum):
    PROGRESS = auto()
    NOTICE = auto()
    PART = auto()
    DONE = auto()
    FAILED = auto()
    CANCELLED = auto()
    LOST = auto()
    """The process has gone. The window's side of the pipe adds this one."""


@dataclass(frozen=True)
class Progress:
    """`share` runs from 0 to 1, and is None while the length of the work is unknown."""

    text: str
    share: float | None = None
