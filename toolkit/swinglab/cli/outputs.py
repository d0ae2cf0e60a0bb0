"""Names for the files that commands leave behind, and the facts that every answer repeats."""

import itertools
import os
import re
from pathlib import Path
from typing import Any

from swinglab.cli.console import say
from swinglab.support.files import require_writable
from swinglab.support.progress import notice
from swinglab.support.shell import command_line


def default_output(command: str, source: Any, *, resume: bool, overwrite: bool) -> Path | None:
    """COMMAND-GRID.nc in the working folder, numbered so that it replaces nothing unasked."""
    from swinglab.support.checkpoint import partial_folder

    if not os.access(Path(), os.W_OK):
        notice("This folder is read-only, so the result is not saved. Name another with -o.")
        return None
    named = getattr(source, "grid", source)
    grid = source.attrs["grid"] if hasattr(source, "attrs") else named.name
    stem = command + "-" + re.sub(r"\W+", "-", grid).strip("-")[:60]
    unfinished = None
    for number in itertools.count(1):
        path = Path(f"{stem}.nc" if number == 1 else f"{stem}-{number}.nc")
        if partial_folder(path).exists():
            unfinished = path
        elif not (path.exists() or path.with_suffix(".png").exists()):
            break
    if resume:
        return unfinished or path
    return Path(f"{stem}.nc") if overwrite else path


def figure_beside(output: Any, *, overwrite: bool) -> Path | None:
    """Where a result's figure goes. Fails now if either file cannot be written later."""
    if not output:
        return None
    require_writable(output, overwrite=overwrite)
    figure = Path(output).with_suffix(".png")
    require_writable(figure, overwrite=overwrite)
    return figure


def say_saved(output: Any, then: str | None = None) -> None:
    if output:
        then = then or "Draw it with: swinglab plot"
        say(f"Saved {output}. {then} {command_line([str(output)])}")


def provenance(result: Any, output: Any) -> dict[str, Any]:
    facts = {name: result.attrs[name] for name in ("grid", "model", "power", "seed")}
    engines = [name for name in result.attrs["engines_used"].split(", ") if name]
    return facts | {"engines": engines, "output": None if output is None else str(output)}
