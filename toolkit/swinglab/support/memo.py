"""Remembering what was derived from an object whose arrays a user may edit in place."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

Owner = TypeVar("Owner")
T = TypeVar("T")
_WITHOUT_ARRAYS = frozenset({type(None), bool, int, float, str, tuple})


def fingerprint(*arrays: Any) -> str:
    """A short name for a lot of data."""
    digest = hashlib.sha256(b"".join(np.asarray(array).tobytes() for array in arrays))
    return f"#{digest.hexdigest()[:10]}"


def arrays_in(owner: Any) -> list[Any]:
    """The bytes of every array within a dataclass, however deep."""
    found, parts = [], [owner]
    for part in parts:
        if type(part) in _WITHOUT_ARRAYS:
            continue
        if isinstance(part, np.ndarray):
            found.append(part.tobytes())
        elif isinstance(part, dict):
            parts.extend(part.values())
        elif names := getattr(part, "__dataclass_fields__", None):
            parts.extend([getattr(part, name) for name in names])
    return found


_unedited: ContextVar[tuple[Any, list[Any]]] = ContextVar("unedited", default=(None, []))


@contextmanager
def unedited(owner: Any) -> Iterator[None]:
    """Within a block that leaves `owner` alone, its arrays need not be compared again and again."""
    token = _unedited.set((owner, arrays_in(owner)))
    try:
        yield
    finally:
        _unedited.reset(token)


def until_edited(derive: Callable[[Owner], T]) -> Callable[[Owner], T]:
    """Cache `derive` for each dataclass instance, for as long as no array within it changes."""
    known: WeakKeyDictionary[Any, tuple[list[Any], T]] = WeakKeyDictionary()

    @wraps(derive)
    def remembered(owner: Owner) -> T:
        (frozen, content), entry = _unedited.get(), known.get(owner)
        if frozen is not owner:
            content = arrays_in(owner)
        if entry is None or entry[0] != content:
            entry = known[owner] = content, derive(owner)
        return entry[1]

    return remembered
