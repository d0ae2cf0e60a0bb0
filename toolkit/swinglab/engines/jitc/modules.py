"""Compiled modules, built on first use and kept on disk."""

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
from functools import cache
from importlib.metadata import version
from pathlib import Path
from weakref import WeakKeyDictionary

from swinglab.engines.cache import SealedFolder
from swinglab.models.system import System
from swinglab.support.errors import InputError
from swinglab.support.files import cache_folder
from swinglab.support.progress import poll, task

# Generating and compiling takes about a millisecond an equation, and memory in proportion.
MOST_EQUATIONS = 200_000
POLL_SECONDS = 0.1


class CompilerError(InputError):
    """The jitc engine cannot build its code on this machine."""


def missing_tool() -> str | None:
    """What this machine lacks to compile Python extensions, as far as a quick look can tell."""
    if not (Path(sysconfig.get_path("include")) / "Python.h").exists():
        return "Python's C headers"
    command = os.environ.get("CC") or sysconfig.get_config_var("CC")
    # On Windows setuptools finds the compiler by itself, and only trying tells.
    return "a C compiler" if command and not shutil.which(shlex.split(command)[0]) else None


@cache
def _environment() -> bytes:
    """All that a compiled module depends on, apart from its equations."""
    from llvmlite.binding import get_host_cpu_features, get_host_cpu_name

    here = Path(__file__).parent
    sources = [here / name for name in ("build.py", "table.py", "support.h", "../trigonometry.py")]
    sources.append(here / "../../models/equations.py")
    facts = [version(name) for name in ("jitcode", "jitcdde", "numpy")]
    facts += [sys.version, platform.machine(), get_host_cpu_name()]
    facts.append(get_host_cpu_features().flatten())
    return repr(facts).encode() + b"".join(path.read_bytes() for path in sources)


_known: WeakKeyDictionary[System, dict[tuple[bool, int], Path]] = WeakKeyDictionary()


def compiled_module(system: System, *, delayed: bool, tangents: int) -> Path:
    """The module for this topology and model: jitcdde's if `delayed`, else jitcode's."""
    known = _known.setdefault(system, {})
    if (delayed, tangents) not in known or not known[delayed, tangents].exists():
        known[delayed, tangents] = _find_or_build(system, delayed, tangents)
    return known[delayed, tangents]


def _find_or_build(system: System, delayed: bool, tangents: int) -> Path:
    if (count := system.dimension * (1 + tangents)) > MOST_EQUATIONS:
        raise CompilerError(
            f"The jitc engine would have to compile {count:,} equations, and its limit is "
            f"{MOST_EQUATIONS:,}. Use --engine batch."
        )
    variables, nodes = system.shape
    shape = {"nodes": nodes, "variables": variables, "lines": system.grid.lines.tolist()}
    options = {"weighted": system.grid.is_weighted, "delayed": delayed, "tangents": tangents}
    spec = json.dumps(shape | options).encode()
    name = "swinglab_" + hashlib.sha256(_environment() + spec).hexdigest()[:20]
    entry = SealedFolder(cache_folder("jitc") / name)
    library = entry.path / (name + sysconfig.get_config_var("EXT_SUFFIX"))
    with entry.lock:
        if not entry.is_intact():
            if tool := missing_tool():
                raise CompilerError(
                    f"The jitc engine needs {tool}, which this machine lacks. "
                    "Install that, or use --engine batch."
                )
            entry.clear()
            with task(f"Compiling the equations for {'jitcdde' if delayed else 'jitcode'}"):
                _build(spec, name, library)
            entry.seal()
    return library


def _build(spec: bytes, name: str, library: Path) -> None:
    with tempfile.TemporaryDirectory(prefix="swinglab-") as empty, tempfile.TemporaryFile() as log:
        # In a session of its own, so that stopping it stops the compiler too.
        builder = subprocess.Popen(
            [sys.executable, "-m", "swinglab.engines.jitc.build", name, library.name],
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            cwd=empty,
            env=os.environ | {"TMPDIR": empty},
            start_new_session=True,
        )
        try:
            _wait(builder, spec)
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


def _wait(builder: subprocess.Popen[bytes], spec: bytes | None) -> None:
    while builder.returncode is None:
        poll()
        try:
            builder.communicate(spec, timeout=POLL_SECONDS)
        except subprocess.TimeoutExpired:
            spec = None
