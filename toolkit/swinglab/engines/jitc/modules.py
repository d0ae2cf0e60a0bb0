"""Compiled modules, built on first use and kept on disk."""

from __future__ import annotations

import hashlib
import json
import os
import platform
import shlex
import shutil
import signal
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from swinglab.engines.cache import SealedFolder
from swinglab.models.lines import dynamics_in, has_losses
from swinglab.models.system import System
from swinglab.support.errors import InputError
from swinglab.support.files import atomic_write, cache_folder
from swinglab.support.progress import poll, task

if TYPE_CHECKING:
    from swinglab.equations.control_law import ControlLaw

# jitcdde keeps several copies of the state on the stack.
MOST_EQUATIONS = 200_000
POLL_SECONDS = 0.1
# Some repairs, such as a freed disk, leave no trace on the compiler, so a failure is not final.
FAILURE_SECONDS = 24 * 3600
_COMPILER_VARIABLES = ("CC", "CFLAGS", "CPPFLAGS", "LDFLAGS", "LDSHARED", "CPATH", "PATH")


class CompilerError(InputError):
    """The jitc engine cannot build its code on this machine."""


def missing_tool() -> str | None:
    """What this machine lacks to compile Python extensions, as far as a quick look can tell."""
    if not (Path(sysconfig.get_path("include")) / "Python.h").exists():
        return "Python's C headers"
    # On Windows setuptools finds the compiler by itself, and only trying tells.
    return "a C compiler" if (command := _compiler()) and not shutil.which(command[0]) else None


def _compiler() -> list[str]:
    return shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "")


def _toolchain() -> bytes:
    """Changes when the compiler is replaced or set up differently."""
    programs = [Path(found).stat() for word in _compiler() if (found := shutil.which(word))]
    facts = [os.environ.get(name) for name in _COMPILER_VARIABLES], version("setuptools")
    files = [(program.st_size, program.st_mtime_ns) for program in programs]
    return hashlib.sha256(ascii((facts, files)).encode()).hexdigest().encode()


def _is_recent(failure: Path) -> bool:
    """Whether this note of a failed build is about today's compiler."""
    try:
        age = time.time() - failure.stat().st_mtime
        return age < FAILURE_SECONDS and failure.read_bytes() == _toolchain()
    except OSError:
        return False


@cache
def _environment() -> bytes:
    """All that a compiled module depends on, apart from its equations."""
    from llvmlite.binding import get_host_cpu_features, get_host_cpu_name

    facts = [version(name) for name in ("jitcode", "jitcdde", "numpy")]
    facts += [sys.version, platform.machine(), get_host_cpu_name()]
    facts.append(get_host_cpu_features().flatten())
    return repr(facts).encode() + Path(__file__).with_name("build.py").read_bytes()


_known: dict[tuple[Any, ...], Path] = {}


def compiled_module(
    system: System,
    law: ControlLaw | None = None,
    *,
    delayed: bool = False,
    tangents: int = 0,
    retry: bool = True,
) -> Path:
    """The module for these equations and this many nodes: jitcdde's if `delayed`, else jitcode's.

    Without `retry`, a build that has lately failed with the same compiler fails at once.
    """
    program = dynamics_in(system).program  # a model has another where there are losses
    key = (program, law, system.grid.size, tangents, delayed, cache_folder("jitc"))
    if key not in _known or not _known[key].exists():
        _known[key] = module_builder(system, law, delayed=delayed, tangents=tangents, retry=retry)()
    return _known[key]


def module_builder(
    system: System,
    law: ControlLaw | None = None,
    *,
    delayed: bool = False,
    tangents: int = 0,
    retry: bool = False,
) -> Callable[[], Path]:
    """The slow part of `compiled_module`, which only waits for files and so suits a thread."""
    from swinglab.engines.jitc.source import module_source

    program, size = dynamics_in(system).program, system.grid.size
    rows = system.shape[0] + (len(law.program.outputs) - 1 if law else 0)
    request = {
        "dimension": rows * size,
        "tangents": tangents,
        "cursors": len(law.signals) if law and delayed else 0,
        "source": module_source(program, law, size, tangents, delayed, has_losses(system)),
    }
    return partial(_find_or_build, request, _environment(), retry)


def _find_or_build(request: dict[str, Any], environment: bytes, retry: bool) -> Path:
    if (count := request["dimension"] * (1 + request["tangents"])) > MOST_EQUATIONS:
        raise CompilerError(
            f"The jitc engine would have to integrate {count:,} equations, and its limit is "
            f"{MOST_EQUATIONS:,}. Use --engine batch."
        )
    spec, delayed = json.dumps(request).encode(), request["cursors"] > 0
    name = "swinglab_" + hashlib.sha256(environment + spec).hexdigest()[:20]
    entry = SealedFolder(cache_folder("jitc") / name)
    library = entry.path / (name + sysconfig.get_config_var("EXT_SUFFIX"))
    with entry.lock:
        if not entry.is_intact():
            if tool := missing_tool():
                raise CompilerError(
                    f"The jitc engine needs {tool}, which this machine lacks. "
                    "Install that, or use --engine batch."
                )
            failure = entry.path / "failed"
            if not retry and _is_recent(failure):
                raise CompilerError("This build has failed before. --engine jitc tries it again.")
            entry.clear()
            try:
                with task(f"Compiling the equations for {'jitcdde' if delayed else 'jitcode'}"):
                    _build(spec, name, library)
            except CompilerError:
                # A full disk, which may be the cause, must not hide the compiler's message.
                with suppress(InputError), atomic_write(failure) as scratch:
                    scratch.write_bytes(_toolchain())
                raise
            entry.seal()
    return library


def _build(spec: bytes, name: str, library: Path) -> None:
    with (
        tempfile.TemporaryDirectory(prefix="swinglab-") as empty,
        tempfile.TemporaryFile() as request,
        tempfile.TemporaryFile() as log,
    ):
        # Files, since a pipe that fills up blocks until somebody attends to it.
        request.write(spec)
        request.seek(0)
        # In a session of its own, so that stopping it stops the compiler too.
        builder = subprocess.Popen(
            [sys.executable, "-m", "swinglab.engines.jitc.build", name, library.name],
            stdin=request,
            stdout=log,
            stderr=log,
            cwd=empty,
            env=os.environ | {"TMPDIR": empty},
            start_new_session=True,
        )
        try:
            while builder.returncode is None:
                poll()
                with suppress(subprocess.TimeoutExpired):
                    builder.wait(POLL_SECONDS)
        finally:
            if builder.poll() is None:
                builder.kill() if os.name == "nt" else os.killpg(builder.pid, signal.SIGKILL)
                builder.wait()
        if builder.returncode:
            log.seek(0)
            lines = log.read().decode(errors="replace").strip().splitlines() or ["no message"]
            raise CompilerError(
                f"The jitc engine could not compile its equations ({lines[-1][:200]}). "
                "Repair the C compiler, or use --engine batch."
            )
        # Moved from here, so that a builder that outlives a killed parent cannot touch the cache.
        shutil.move(Path(empty) / library.name, library)
