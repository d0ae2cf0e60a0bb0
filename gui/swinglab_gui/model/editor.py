"""One half of the equations panel: the model or the controller in use, or a copy being edited."""

import re
from collections.abc import Callable
from pathlib import Path

from swinglab.equations.texts import Controller, Model
from swinglab.support.defaults import GAIN
from swinglab.support.errors import InputError
from swinglab.support.files import atomic_write
from swinglab_gui.jobs.equations import Verdict, check_equations
from swinglab_gui.model.context import Action, Context
from swinglab_gui.model.equations import ParameterForm
from swinglab_gui.model.form import Form
from swinglab_gui.model.page_model import PageModel
from swinglab_gui.work.pool import Job


class Editor:
    """Neither a built-in text nor a user's file is ever changed. `page` has the controller."""

    def __init__(self, context: Context, role: str, page: Callable[[], PageModel]) -> None:
        self._context, self.role, self._page = context, role, page
        self._files = context.equation_files
        self._verdict: Verdict | None = None
        self._job: Job | None = None
        self._origin = ""
        context.changed.connect(self._settle)

    @property
    def _form(self) -> Form:
        return self._context.system_form if self.role == "model" else self._page().form

    @property
    def in_use(self) -> Model | Controller:
        scene = self._context.scene
        return scene.system.equations if scene and self.role == "model" else self._form[self.role]

    @property
    def draft(self) -> str | None:
        return self._files.drafts.get(self.role)

    @property
    def text(self) -> str:
        return self.in_use.text if self.draft is None else self.draft

    @property
    def verdict(self) -> Verdict | None:
        """On the draft as it is now."""
        return self._verdict if self._verdict and self._verdict.text == self.draft else None

    @property
    def checking(self) -> bool:
        return self._job is not None and self._job.active

    @property
    def copy_name(self) -> str:
        """One that no other text has, so that runs and operating points can be told apart."""
        for copy in self._files.copies:
            if copy.text == self.text:
                return copy.name
        stem = re.sub(r"-edit\d+$", "", Path(self._origin or self.in_use.name).stem)
        taken = {self.in_use.name, *(copy.name for copy in self._files.copies)}
        names = (f"{stem}-edit{number}.toml" for number in range(1, len(taken) + 2))
        return next(name for name in names if name not in taken)

    def _settle(self) -> None:
        """A draft lasts until it is in use, so that it outlives a refusal by the set-up."""
        if self.draft == self.in_use.text:
            del self._files.drafts[self.role]
        if self.draft is None:
            self._origin = ""

    def edit(self, text: str) -> None:
        """The copy is named after what it was made from, whatever is chosen meanwhile."""
        if self.draft is None:
            self._origin = self.in_use.name
        self._files.drafts[self.role] = text
        self._context.changed.emit()

    def revert(self) -> None:
        self.edit(self.in_use.text)

    def check(self, then: Callable[[], None] = lambda: None) -> None:
        """In a worker, since deriving a long formula takes its time."""
        if self._job:
            self._job.end()

        def on_done(verdict: Verdict) -> None:
            self._verdict = verdict
            then()

        def on_failure(message: str) -> None:
            self._verdict = Verdict(arguments[1], problem=message)

        context = self._context
        arguments = (self.role, self.text, self.copy_name, context.system_form["model"])
        hooks = {"on_done": on_done, "on_failure": on_failure}
        self._job = context.submit(context.chores, "Checking", check_equations, *arguments, **hooks)

    def use(self) -> None:
        """Checks it anew, as the model may have changed under a controller."""
        self.check(self._take)

    def _take(self) -> None:
        if self.verdict is None or (copy := self.verdict.equations) is None:
            return
        if copy not in self._files.copies:
            self._files.copies.append(copy)
        before = self.in_use.name
        ParameterForm(self._form, self.role).choose(copy)
        if self.role == "model" and (gain := GAIN.get(before, 1)) != 1:
            self._context.tell(f"The automatic gain is 1 for this copy, and {gain:g} for {before}.")

    def save(self, path: Path) -> None:
        """The file dialog has asked before this overwrites anything."""
        try:
            with atomic_write(path, overwrite=True) as scratch:
                scratch.write_bytes(self.text.encode(errors="replace"))
        except InputError as error:
            self._context.fail(str(error))
            return
        self._files.paths.append(path.absolute())
        self._files.saved.add(self.text)
        self._context.confirmed.emit(f"Saved {path}")
        self._context.changed.emit()

    def title(self) -> str:
        owner = "Model" if self.role == "model" else f"Controller under {self._page().title}"
        return f"{owner}: {self.in_use.name if self.draft is None else self.copy_name}"

    def status(self) -> str:
        if self.draft is None:
            return "In use. Type here to edit a copy; the original stays as it is."
        if (verdict := self.verdict) is None:
            return "Checking…"
        if verdict.equations:
            return f"No errors. Runs use {self.in_use.name} until you press “Use this copy”."
        return f"Line {verdict.line}: {verdict.problem}" if verdict.line else verdict.problem

    def actions(self) -> list[Action]:
        edited, refused = self.draft is not None, bool(self.verdict and self.verdict.problem)
        return [
            Action("Revert", self.revert, edited, "Discard your edits."),
            Action("Use this copy", self.use, edited and not refused),
        ]
