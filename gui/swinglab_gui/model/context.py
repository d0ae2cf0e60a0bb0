"""What all page models share: the workers, the set-up, the selection and the way to the user."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from swinglab.cure.operating import OperatingPoint
from swinglab.engines.solver import Solver
from swinglab.grids.grid import Grid
from swinglab.settings.shared import SOLVER
from swinglab.studies.study import all_studies
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.model import fields
from swinglab_gui.model.equations import EquationFiles
from swinglab_gui.model.form import Form
from swinglab_gui.model.preferences import Preferences
from swinglab_gui.model.signal import Signal
from swinglab_gui.work.pool import Job, Pool

_SETTINGS = [s for study in all_studies().values() for g in study.groups.values() for s in g]
_SETTINGS += [*fields.DISTURBANCE, *fields.SCREEN]
_LABELS = {setting.flag: f"“{setting.label}”" for setting in _SETTINGS if setting.app}


def _on_its_page(command: re.Match[str]) -> str:
    flags = command[2].split()
    if not all(flag in _LABELS for flag in flags):
        return command[0]
    return f"{' and '.join(flags)} under {command[1].capitalize()}"


@dataclass(frozen=True)
class Message:
    """One that is about a `grid` goes when that grid is no longer on show."""

    text: str
    level: Literal["error", "notice"]
    grid: Grid | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Action:
    """A button or a menu entry."""

    label: str
    run: Callable[[], Any]
    enabled: bool = True
    tip: str = ""
    submenu: str = ""


def same_grid(first: Grid | None, second: Grid | None) -> bool:
    """Whether an id means the same node in both."""
    if first is second or first is None or second is None:
        return first is second
    sources = first.arguments and second.arguments and first.arguments[0] != second.arguments[0]
    return first.name == second.name and first.ids == second.ids and not sources


class Context:
    """The shared state.

    Attributes:
        engines, chores: workers for long computations, and for loading, saving and compiling.
        scene: the system of the set-up; None until the first has loaded.
        selected: the id of the node that all views highlight.
        operating_point: gives that of the Control page, if it belongs to the set-up.
        typing: commits the text that is being typed into a field, if there is any.
        setup_refusal: gives the reason why nothing can run on the set-up, if there is one.
        changed: emitted whenever anything that a view shows may have changed.
        asked: emitted with a question and the `Action` that a yes leads to.
        equations_wanted: emitted when the user asks for the equations panel.
        confirmed: emitted with a few words when something small has succeeded.
    """

    def __init__(self, engines: Pool, chores: Pool) -> None:
        self.engines, self.chores = engines, chores
        self.preferences = Preferences()
        self.system_form, self.solver_form = Form(fields.SYSTEM), Form(SOLVER)
        self.equation_files = EquationFiles()
        self.scene: Scene | None = None
        self.loading: Job | None = None
        self.after_loading: Callable[[], None] | None = None
        self.selected: str | None = None
        self.page = "setup"
        self.message: Message | None = None
        self.changed, self.asked, self.confirmed = Signal(), Signal(), Signal()
        self.equations_wanted = Signal()
        self.operating_point: Callable[[], OperatingPoint | None] = lambda: None
        self.typing: Callable[[], None] | None = None
        self.setup_refusal: Callable[[], str] = str
        self.solver_form.changed.connect(self.changed.emit)
        self.solver_form.automatic = lambda: {"workers": Solver().cores}

    @property
    def solver(self) -> Solver:
        return Solver(**self.solver_form.values)

    @property
    def is_loading(self) -> bool:
        return self.loading is not None and self.loading.active

    def finish_typing(self) -> None:
        """A click on a plot, or a shortcut, leaves the focus in a half-typed field."""
        typing, self.typing = self.typing, None
        if typing:
            typing()

    def with_scene(self, proceed: Callable[[Scene], None]) -> None:
        """Go on now, or as soon as the set-up that is loading is there."""
        if self.is_loading:
            self.after_loading = lambda: self.with_scene(proceed)
        elif self.scene:
            proceed(self.scene)

    def show(self, page: str) -> None:
        self.page = page
        self.changed.emit()

    def select(self, node: str | None) -> None:
        self.selected = node
        self.changed.emit()

    def tell(
        self, text: str, level: Literal["error", "notice"] = "notice", grid: Grid | None = None
    ) -> None:
        """The toolkit's messages name command-line flags, for which the app has fields."""
        text = re.sub(
            r"\b[Pp]ass(?= --)", lambda word: "Tick" if word[0] == "Pass" else "tick", text
        )
        text = re.sub(r"`([a-z]+)((?: --[a-z-]+)+)`", _on_its_page, text)
        text = re.sub(r"--[a-z-]+", lambda flag: _LABELS.get(flag[0], flag[0]), text)
        if self.message != Message(text, level):
            self.message = Message(text, level, grid)
            self.changed.emit()

    def fail(self, text: str) -> None:
        self.tell(text, "error")

    def dismiss(self) -> None:
        self.message = None
        self.changed.emit()

    def submit(
        self, pool: Pool, label: str, function: Callable[..., Any], *arguments: Any, **hooks: Any
    ) -> Job:
        """Start a job whose failure and notices the user hears of."""
        hooks = {"on_failure": self.fail, "on_notice": self.tell} | hooks
        hooks["on_change"] = self.changed.emit
        job = pool.submit(Job(label, function, arguments, **hooks))
        self.changed.emit()
        return job
