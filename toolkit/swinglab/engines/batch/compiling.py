"""How the kernels are compiled, and where numba keeps them."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

from swinglab.engines.cache import SealedFolder
from swinglab.support.files import cache_folder
from swinglab.support.progress import task


def _source_digest() -> str:
    """Numba notices edits to a cached function's own file only, so key the folder on all."""
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    sources.append(Path(__file__).parents[2] / "equations" / "document.py")
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]


# Kernels allocate nothing, so they can do without numba's reference counting.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that only other kernels call."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """Compile a function into the loops that call it."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)


def pasted(function: Callable[..., Any]) -> Any:
    """Paste a thin function into its callers before anything is compiled.

    Numba optimises each kernel together with all that it calls, so every layer costs seconds.
    """
    return numba.njit(inline="always", no_cpython_wrapper=True, **_OPTIONS)(function)


class EntryPoint:
    """A kernel that Python calls. It releases the GIL, and is cached on disk.

    Every call must pass the first call's types and array layouts: numba's check of them is
    skipped, since it holds the GIL for as long as a short stretch takes.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        folder = cache_folder(f"batch/{_source_digest()}")
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            self._dispatcher = numba.njit(nogil=True, cache=True, **_OPTIONS)(function)
        finally:
            numba.config.CACHE_DIR = previous
        self._folder = folder
        self._call: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any) -> Any:
        if self._call is None:
            self._call = self._load(tuple(numba.typeof(argument) for argument in arguments))
        return self._call(*arguments)

    def _load(self, signature: tuple[Any, ...]) -> Callable[..., Any]:
        cache = SealedFolder(self._folder)
        with task("Preparing the batch engine"), cache.lock:
            if not cache.is_intact():
                cache.clear()
            call = self._dispatcher.compile(signature)
            cache.seal()
        return call
