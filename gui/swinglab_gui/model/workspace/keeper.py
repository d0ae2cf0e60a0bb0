"""Saving and opening all work at once, and copying it aside against a crash."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from swinglab.support.errors import InputError
from swinglab_gui.jobs.files import Builder
from swinglab_gui.jobs.workspace import Contents, read_workspace, unusable, write_workspace
from swinglab_gui.model.context import Action, Context
from swinglab_gui.model.document import Document
from swinglab_gui.model.setup import SetupPageModel
from swinglab_gui.model.workspace.contents import Pages, forms_of, gather, restore
from swinglab_gui.model.workspace.recovery import Recovery, remove
from swinglab_gui.work.pool import Job

# Unsaved work is copied aside this often, in s, but for no more than this share of the time.
COPY_SECONDS, COPY_SHARE = 10.0, 0.1


class Keeper:
    """`path` is the workspace file that Save writes to, once there is one."""

    def __init__(self, context: Context, pages: Pages, setup: SetupPageModel) -> None:
        self._context, self._pages, self._setup = context, pages, setup
        self.path: Path | None = None
        self.recovery = Recovery(context.preferences.folder / "recovery")
        self._saved: object = None
        self._copied: object = None
        self._in_copy: dict[tuple[Document, object], str] = {}
        self._copying: Job | None = None
        self._saving: Job | None = None
        self._saving_to: Path | None = None
        self._openings = 0
        self._due, self._warned = time.monotonic() + COPY_SECONDS, False

    def _documents(self) -> list[Document]:
        return [document for page in self._pages.values() for document in page.documents()]

    def _state(self) -> object:
        """Equal for as long as saving would write the same, but for what is on show."""
        context = self._context
        return (
            context.scene and context.scene.key,
            [form.values for form in forms_of(context, self._pages).values()],
            [(document, document.stamp) for document in self._documents()],
            context.equation_files.edited,
        )

    def unsaved(self) -> list[str]:
        """Where there is work that no file holds."""
        pages = self._pages.values()
        names = [page.title for page in pages if any(d.at_risk for d in page.documents())]
        names += ["Equations"] if self._context.equation_files.unsaved else []
        if not names and self.path and self._state() != self._saved:
            return [self.path.name]
        return names

    def _request(self, path: Path) -> tuple[tuple[Any, ...], dict[tuple[Document, object], str]]:
        """The job's arguments, and the member that each document becomes.

        What the copy holds already is not sent to the worker again, which would stall the window.
        """
        assert self._context.scene
        manifest, builders, documents = gather(self._context, self._pages, self._context.scene)
        names = {(document, document.stamp): name for name, document in documents.items()}
        members: dict[str, Builder | str] = dict(builders)
        if not _active(self._copying) and self.recovery.path.is_file():
            members |= {
                name: self._in_copy[key] for key, name in names.items() if key in self._in_copy
            }
        return (manifest, members, self.recovery.path, path), names

    def save(self, path: Path, then: Callable[[], Any] | None = None) -> Job | None:
        context = self._context
        context.finish_typing()
        if context.scene is None:
            return None
        if self._saving and self._saving_to == path:  # or the older of two might finish last
            self._saving.end()
        arguments, _ = self._request(path)
        state, texts = self._state(), context.equation_files.edited
        revisions = {document: document.revision for document in self._documents()}

        openings = self._openings

        def saved(_: None) -> None:
            # Work that was opened meanwhile must not get this file, and later overwrite it.
            if openings == self._openings:
                self._note_saved(path, state, revisions, texts)
            context.confirmed.emit(f"Saved {path}")
            if then:
                then()

        def failed(message: str) -> None:
            self._in_copy = {}  # the next try does without the copy, which may be at fault
            context.fail(message)

        label, self._saving_to = f"Saving {path.name}", path
        self._saving = context.submit(
            context.chores, label, write_workspace, *arguments, on_done=saved, on_failure=failed
        )
        return self._saving

    def _note_saved(
        self, path: Path, state: object, revisions: dict[Document, int], texts: set[str]
    ) -> None:
        self.path, self._saved = path.absolute(), state
        for document, revision in revisions.items():
            document.kept = revision
        self._context.equation_files.saved |= texts
        self._context.preferences.remember(path)
        if not (self.unsaved() or _active(self._copying) or _active(self._saving)):
            self.forget()

    def open(self, path: Path) -> None:
        def opened() -> None:
            revisions = {document: document.revision for document in self._documents()}
            self._note_saved(path, self._state(), revisions, self._context.equation_files.edited)

        if unsaved := self.unsaved():
            question = f"There is unsaved work in: {', '.join(unsaved)}. Replace it?"
            self._context.asked.emit(question, Action("Replace", partial(self._read, path, opened)))
        else:
            self._read(path, opened)

    def _read(self, path: Path, then: Callable[[], None]) -> None:
        def on_done(contents: Contents) -> None:
            try:
                restore(self._context, self._pages, self._setup, contents)
            except InputError as error:
                self._setup.cancel()
                self._context.fail(unusable(path, str(error)))
            else:
                self._openings += 1
                then()

        self._context.after_loading = None
        self._setup.load(read_workspace, path, on_done=on_done)

    def recover(self, copy: Path) -> None:
        """Go on with the work that another app left behind. It counts as unsaved."""

        def take_over() -> None:
            self.forget()
            self.path = None
            with suppress(OSError, InputError):
                self.recovery.claim()
                copy.replace(self.recovery.path)
                remove(copy)
            self._context.confirmed.emit("Your work is back. It is not saved yet.")

        self._read(copy, take_over)

    def pump(self) -> None:
        if time.monotonic() >= self._due and not any(map(_active, self._jobs)):
            self.copy_aside()

    @property
    def _jobs(self) -> tuple[Job | None, ...]:
        return self._copying, self._saving, self._context.loading

    def copy_aside(self) -> None:
        """In a worker and unseen, if anything has changed."""
        self._due, state = time.monotonic() + COPY_SECONDS, self._state()
        if self._context.scene is None or not self.unsaved():
            self.forget()
            return
        if state == self._copied:
            return
        try:
            self.recovery.claim()
        except InputError as error:
            self._warn(str(error))
            return
        arguments, names = self._request(self.recovery.path)

        def copied(_: None) -> None:
            self._copied, self._in_copy = state, names
            self._due = time.monotonic() + max(COPY_SECONDS, job.seconds / COPY_SHARE)

        hooks: dict[str, Any] = {"on_done": copied, "on_failure": self._warn}
        job = Job("Saving a recovery copy", write_workspace, arguments, warm_up=True, **hooks)
        self._copying = self._context.chores.submit(job)

    def _warn(self, reason: str) -> None:
        self._in_copy = {}
        if not self._warned:
            self._warned = True
            self._context.tell(f"Unsaved work would be lost in a crash. {reason}")

    def forget(self) -> None:
        """Remove the copy: the work is saved, or the user has let it go."""
        if self._copying:
            self._copying.end()
        self._copied, self._in_copy = None, {}
        self.recovery.forget()


def _active(job: Job | None) -> bool:
    return job is not None and job.active
