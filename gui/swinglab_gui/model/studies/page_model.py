"""What the page models of the studies share."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from swinglab.cure.protocol import Protocol
from swinglab.grids.wording import counted
from swinglab.studies.study import Study
from swinglab_gui.jobs.files import Builder, Opened
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.jobs.studies import Plain, survey
from swinglab_gui.model import automatic, loading, wording
from swinglab_gui.model.context import Action, Context
from swinglab_gui.model.document import Document, carried_over
from swinglab_gui.model.form import Word
from swinglab_gui.model.page_model import PageModel
from swinglab_gui.model.setup import system_words
from swinglab_gui.pictures import Layer


@dataclass(eq=False, kw_only=True)
class StudyDocument(Document):
    result: Plain


class StudyPageModel(PageModel):
    """The result on show stays until the next one has something to show."""

    declaration: Study
    doing: str
    # What `progress` counts.
    trial = ""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.study: StudyDocument | None = None
        self.form.suggested = self._suggested

    def automatic(self, scene: Scene, values: dict[str, Any]) -> dict[str, Any]:
        known = super().automatic(scene, values)
        if "coupling" in values and (coupling := automatic.coupling(scene)):
            known["coupling"] = coupling
        if "settle" in values and self.form.fields["settle"].default is None:
            known |= automatic.waits(scene)
        return known

    def _other_coupling(self, coupling: float | None) -> float | None:
        """Control's, where it is not this one."""
        point = self.context.operating_point()
        return point.coupling if point and coupling and point.coupling != coupling else None

    def _suggested(self) -> dict[str, tuple[str, Any]]:
        if (scene := self.context.scene) is None or "coupling" not in self.form.fields:
            return {}
        typed = self.form["coupling"]
        other = self._other_coupling(automatic.coupling(scene) if typed is None else typed)
        if other is None:
            return {}
        return {"coupling": (f"Control is at {wording.power(scene, other)}. Use that", other)}

    def progress(self, study: StudyDocument) -> tuple[int, int]:
        """How many trials the result has, and how many were asked for."""
        return 1, 1

    def unfinished(self) -> str:
        done, total = self.progress(self.study) if self.study else (1, 1)
        count = f"{done} of {counted(total, self.trial)}"
        return wording.unfinished(count, self.busy) if done < total else ""

    @property
    def stopped(self) -> bool:
        return bool(self.unfinished()) and not self.busy and not self.staleness()

    def starter(self, label: str, tip: str = "") -> Action:
        """The main button."""
        return Action("Go on" if self.stopped else label, self.run, not self.busy, tip)

    def arguments(self, scene: Scene, values: dict[str, Any]) -> dict[str, Any]:
        """The keyword arguments of the toolkit's study."""
        arguments = {name: values[name] for name in self.declaration.own.names if name in values}
        if protocol := self.declaration.protocol:
            arguments["protocol"] = Protocol(**{s.name: values[s.name] for s in protocol})
        return arguments

    def values_of(self, result: Plain) -> dict[str, Any]:
        """What the form has to hold to lead to this result."""
        return self.form.recorded_in(result.attrs) | {"coupling": result.attrs["coupling_mw"]}

    def options(self, study: StudyDocument) -> list[Word]:
        return self.form.words(study.values, always=carried_over(study))

    @property
    def document(self) -> StudyDocument | None:
        return self.study

    @property
    def result(self) -> Plain | None:
        return self.study.result if self.study else None

    def begin(self, scene: Scene) -> None:
        arguments = self.arguments(scene, self.form.values) | {"solver": self.context.solver}
        job = (survey, self.name, scene.system, arguments)
        self.launch(scene, system_words(self.context, scene), *job)

    def basis(self) -> str | None:
        """The key of the set-up that a new result would belong to."""
        return self.context.scene.key if self.context.scene else None

    def launch(
        self, scene: Scene, recipe: list[Word] | None, function: Callable[..., Plain], *job: Any
    ) -> None:
        context, values = self.context, self.form.values
        solver, basis = context.solver, self.basis()
        mine: list[StudyDocument] = []
        earlier = self.study.seconds if self.study and self.stopped else 0.0

        def take(result: Plain) -> None:
            if not mine:
                facts: dict[str, Any] = {"recipe": recipe, "values": values, "basis": basis}
                mine.append(StudyDocument(scene=scene, solver=solver, result=result, **facts))
                self.show_study(mine[0])
            mine[0].result = result
            self.revise(mine[0])
            mine[0].seconds += earlier

        context.message = None
        # Notices would only repeat the coupling, which the headline gives.
        hooks = {"on_part": take, "on_done": take, "on_notice": context.confirmed.emit}
        self.start(self.doing, function, *job, **hooks)

    def show_study(self, study: StudyDocument) -> None:
        self.study = study

    @property
    def coupling(self) -> float | None:
        return float(self.result.attrs["coupling_mw"]) if self.result else None

    def at_coupling(self) -> str:
        """For the page itself, which says so where Control is at another."""
        if not (self.scene and self.coupling):
            return ""
        other = None if self.outdated else self._other_coupling(self.coupling)
        words = f"K = {wording.power(self.scene, self.coupling)}"
        return f"{words}, not Control's {wording.power(self.scene, other)}" if other else words

    def setting(self, scene: Scene) -> str:
        coupling = f", K = {wording.power(scene, self.coupling)}" if self.coupling else ""
        return super().setting(scene) + coupling

    def line_loading(self, scene: Scene) -> Layer | None:
        return loading.at_start(scene, self.result) if self.result else None

    def command(self) -> list[Word] | None:
        if (study := self.study) is None or study.source is None:
            return None
        solver = self.context.solver_form.words(vars(study.solver))
        return [self.name, *study.source, *self.options(study), *solver]

    def builder(self) -> Builder | None:
        return self.result.dataset if self.result else None

    def clear(self) -> None:
        super().clear()
        self.study = None

    def loosen(self) -> None:
        """Empty the fields that hold what they would stand for anyway, so that they keep up."""
        form = self.form
        usual = {key for key, value in form.automatic().items() if form.values.get(key) == value}
        form.load({key: form.fields[key].default for key in usual})

    def receive(self, opened: Opened, path: Path | None) -> None:
        self.cancel()
        self.form.reset(self.values_of(opened.content))
        self.loosen()
        facts: dict[str, Any] = {"path": path, "values": self.form.values, "result": opened.content}
        facts["basis"] = self.context.scene and self.context.scene.key
        self.show_study(StudyDocument(scene=opened.scene, solver=opened.solver, **facts))
