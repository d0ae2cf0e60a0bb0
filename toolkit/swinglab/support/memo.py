"""Remembering what was derived from an object whose arrays a user may edit in place."""

import hashlib
from collections.abc import Callable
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
    # A loop and no recursion, as every Newton step comes here several times.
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


def until_edited(derive: Callable[[Owner], T]) -> Callable[[Owner], T]:
    """Cache `derive` for each dataclass instance, for as long as no array within it changes."""
    known: WeakKeyDictionary[Any, tuple[list[Any], T]] = WeakKeyDictionary()

    @wraps(derive)
    def remembered(owner: Owner) -> T:
        content, entry = arrays_in(owner), known.get(owner)
        if entry is None or entry[0] != content:
            entry = known[owner] = content, derive(owner)
        return entry[1]

    return remembered
