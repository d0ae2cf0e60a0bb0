"""What passes between window and worker. A message is a pickled pair of a kind and a value."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

Send = Callable[[Any], None]
Request = tuple[bytes, list[Any]]
"""A job's pickled function and arguments, and the large arrays among those."""

# In bytes. Only results have such arrays, and the window never changes those.
LARGE_ARRAY = 1_000_000


def packed(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Request:
    """Copying a long time series would stall the window, so it goes to the pipe as it is."""
    large: list[pickle.PickleBuffer] = []

    def is_small(buffer: pickle.PickleBuffer) -> bool:
        if buffer.raw().nbytes < LARGE_ARRAY:
            return True
        large.append(buffer)
        return False

    return pickle.dumps((function, arguments), protocol=5, buffer_callback=is_small), large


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
