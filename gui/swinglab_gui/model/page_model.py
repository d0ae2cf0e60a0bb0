"""The model of one page: its form, its result, and its job."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from swinglab.engines.solver import Solver
from swinglab.equations.texts import Controller
from swinglab.settings.setting import Setting
from swinglab_gui.jobs.files import Builder, Opened
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.model import automatic, loading, wording
from swinglab_gui.model.context import Action, Context, same_grid
from swinglab_gui.model.document import Document
from swinglab_gui.model.form import Form, Word
from swinglab_gui.pictures import Layer, NodeMap, Picture
from swinglab_gui.work.pool import Job

# An unsaved result that took longer than this many seconds is not replaced without asking.
PRECIOUS_SECONDS = 20.0

T = TypeVar("T")


def nth(items: Sequence[T], position: int | None) -> T | None:
    return items[position] if position is not None and 0 <= position < len(items) else None


def same_numerics(first: Solver, second: Solver) -> bool:
    return (first.engine, first.tolerance) == (second.engine, second.tolerance)


class PageModel(ABC):
    """`name` is the page's key, and the kind of the results that it opens."""

    name: str
    title: str
    fields: tuple[Setting, ...] = ()
    colour_by = ""
    # Whether its results hold the grid as they leave it, and not as they found it.
    alters_grid = False

    def __init__(self, context: Context) -> None:
        self.context, self.form = context, Form(self.fields)
        self.form.changed.connect(context.changed.emit)
        self.form.automatic = self._automatic_now
        self.job: Job | None = None

    @abstractmethod
    def headline(self) -> tuple[str, str]:
        """Where things stand, in a few words and then in a sentence."""

    @abstractmethod
    def actions(self) -> list[Action]:
        """The page's buttons; the last is the main one."""

    @abstractmethod
    def node_map(self, scene: Scene) -> NodeMap: ...

    @abstractmethod
    def charts(self, scene: Scene) -> list[Picture]: ...

    @abstractmethod
    def command(self) -> list[Word] | None:
        """The words after `swinglab` that repeat the page; None if it needs a saved file."""

    @property
    def document(self) -> Document | None:
        return None

    @property
    def scene(self) -> Scene | None:
        return self.document.scene if self.document else self.context.scene

    @property
    def busy(self) -> bool:
        return self.job is not None and self.job.active

    @property
    def stopped(self) -> bool:
        """Whether a run would go on where the last one stopped, and so replace nothing."""
        return False

    @property
    def outdated(self) -> bool:
        """Whether the result belongs to another system than the set-up's."""
        document, current = self.document, self.context.scene
        return bool(document and document.basis and current and document.basis != current.key)

    @property
    def coupling(self) -> float | None:
        """The K of the result on show, if it has one."""
        return None

    @property
    def controller(self) -> Controller | None:
        """The one that the page's command uses, if it takes one."""
        return self.document.values.get("controller") if self.document else None

    def automatic(self, scene: Scene, values: dict[str, Any]) -> dict[str, Any]:
        """What the form's empty fields stand for in a run with these values."""
        return {"gain": automatic.gain(scene, values)} if "gain" in values else {}

    def _automatic_now(self) -> dict[str, Any]:
        scene = self.next_scene
        return self.automatic(scene, self.form.values) if scene else {}

    @property
    def next_scene(self) -> Scene | None:
        """The one that the form's settings would act on."""
        return self.context.scene

    def unused(self) -> Collection[str]:
        """The fields that the form's other values make idle."""
        return ()

    def ready(self, *forms: Form) -> bool:
        """Whether every field that the work needs holds a value. If not, the user hears why."""
        context = self.context
        context.finish_typing()
        own = [r for form in forms or [self.form] for r in form.refusals(self.unused())]
        if reason := own[0].reason if own else context.setup_refusal():
            context.fail(f"Nothing was run. {reason}")
        return not reason

    def run(self) -> None:
        """Compute the page's result with the settings of its form."""
        self.context.show(self.name)
        if not self.ready():
            return
        proceed = partial(self.context.with_scene, self.begin)
        if self.stopped and not self.context.is_loading:
            proceed()
        else:
            self.replacing(proceed)

    def begin(self, scene: Scene) -> None:
        raise NotImplementedError

    def staleness(self) -> tuple[str, Action] | None:
        """Why the result does not fit the settings, and what brings it up to date."""
        if (document := self.document) is None:
            return None
        again = Action("Run again", self.run)
        if self.outdated or not same_numerics(document.solver, self.context.solver):
            return self.changed_setup(), again
        if document.values != self.form.values:
            return "Stale: these results were computed with other settings.", again
        return None

    def changed_setup(self) -> str:
        mine, current = self.scene, self.context.scene
        if mine and current and not same_grid(mine.grid, current.grid):
            return f"Stale: these results are of {mine.grid.name}, and the set-up has another grid."
        return "Stale: the set-up has changed since these results were computed."

    def unfinished(self) -> str:
        """How far the result has got, unless it is whole."""
        return ""

    def setting(self, scene: Scene) -> str:
        return wording.setting(scene)

    def caption(self) -> str:
        """Of the status bar and of exported figures."""
        return wording.joined(self.setting(self.scene) if self.scene else "", self.unfinished())

    def builder(self) -> Builder | None:
        """What makes the document's dataset, if there is anything to save."""
        return None

    def receive(self, opened: Opened, path: Path | None) -> None:
        raise NotImplementedError

    def forms(self) -> dict[str, Form]:
        """Those that a workspace stores, by their names in it."""
        return {self.name: self.form}

    def documents(self) -> dict[Document, Builder]:
        """All that a workspace stores of the page's results."""
        builder = self.builder()
        return {self.document: builder} if self.document and builder else {}

    def clear(self) -> None:
        """Stop the work, and drop the results."""
        self.cancel()

    def restore(self, opened: Opened) -> Document:
        """Take back one of `documents`."""
        self.receive(opened, None)
        assert self.document
        return self.document

    def view(self) -> dict[str, int]:
        """Which part of the results is on show, for `resume`."""
        return {}

    def resume(self, view: dict[str, int]) -> None:  # noqa: B027 (most pages show all there is)
        """Show that part again. Its numbers come from a file, and may fit nothing."""

    def start(
        self, label: str, function: Callable[..., Any], *arguments: Any, **hooks: Any
    ) -> None:
        if self.job:
            self.job.end()
        if scene := self.next_scene:  # the job may go on after the set-up has left its grid
            hooks.setdefault("on_notice", partial(self.context.tell, grid=scene.grid))
        self.job = self.context.submit(self.context.engines, label, function, *arguments, **hooks)

    def revise(self, document: Document) -> None:
        """Note that the job has added to the document."""
        document.revision += 1
        document.seconds = self.job.seconds if self.job else 0.0

    def cancel(self) -> None:
        if self.job:
            self.job.end()
        self.context.changed.emit()

    def replacing(self, proceed: Callable[[], None]) -> None:
        """Go on to replace the document, after asking if that would lose much."""
        if self.document and self.document.at_risk and self.document.seconds > PRECIOUS_SECONDS:
            question = f"The result on the {self.title} page is not saved. Replace it?"
            self.context.asked.emit(question, Action("Replace", proceed))
        else:
            proceed()

    def pick(self, kind: str, key: Any) -> None:
        """A click on a point of a plot; `kind` is "map" for a node on the map."""
        if self.scene and kind in ("node", "map"):
            self.context.select(self.scene.grid.ids[key])

    def line_loading(self, scene: Scene) -> Layer | None:
        """In the state on show, if there is one."""
        return None

    def loaded_map(self, scene: Scene) -> NodeMap:
        """The lines between real machines are no branches, and have no loading."""
        shares = None if scene.grid.machines else self.line_loading(scene)
        return loading.added(self.node_map(scene), shares, self.colour_by)

    def describe(self, kind: str, key: Any) -> list[str]:
        """The lines of a point's tooltip."""
        if self.scene is None:
            return []
        if kind == "line":
            shares = self.loaded_map(self.scene).loading
            loaded = [f"{shares.symbol} = {shares.text(key)} %"] if shares else []
            return [f"Line {wording.line(self.scene.grid, key)}", *loaded]
        return wording.node_details(self.node_map(self.scene), key)

    def choose_colour(self, layer: str) -> None:
        self.colour_by = layer
        self.context.changed.emit()
