"""A page's result, with what it was computed from and where it is saved."""

from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from swinglab.cure.protocol import Protocol
from swinglab.engines.solver import Solver
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.model.form import Word


@dataclass(eq=False, kw_only=True)
class Document:
    """A result that can be saved.

    `recipe` holds the command-line words that lead to its start from the bare grid, if any do.
    `basis` is the key of the set-up that it belongs to.
    `revision` counts its changes. `saved` is the revision in the file at `path`, and `kept` that
    in the workspace file.
    """

    scene: Scene
    solver: Solver
    basis: str | None
    recipe: list[Word] | None = None
    values: dict[str, Any] = field(default_factory=dict)
    path: Path | None = None
    revision: int = 0
    saved: int = 0
    kept: int = 0
    origin: str = ""
    """How it came about, in words, where a page lists several."""
    seconds: float = 0.0
    """How long it took to compute."""

    @property
    def unsaved(self) -> bool:
        return self.revision != self.saved

    @property
    def at_risk(self) -> bool:
        """Whether closing would lose work."""
        return self.revision not in (self.saved, self.kept)

    @property
    def stamp(self) -> object:
        """Changes whenever its file would."""
        return self.revision

    @property
    def source(self) -> list[Word] | None:
        return self.recipe or (None if self.path is None else [str(self.path)])


def carried_over(document: Document) -> tuple[str, ...]:
    """The settings that a command has to spell out, since it would take a file's otherwise."""
    return () if document.recipe else tuple(setting.name for setting in fields(Protocol))
