"""What the page models of the studies share."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from swinglab.cure.protocol import Protocol
from swinglab.studies.study import Study
from swinglab_gui.jobs.files import Builder, Opened
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.jobs.studies import Plain, survey
from swinglab_gui.model import wording
from swinglab_gui.model.context import Context
from swinglab_gui.model.form import Word
from swinglab_gui.model.page_model import Document, PageModel, carried_over
from swinglab_gui.model.setup import system_words


@dataclass(eq=False, kw_only=True)
class StudyDocument(Document):
    result: Plain


class StudyPageModel(PageModel):
    """The result on show stays until the next one has something to show."""

    declaration: Study
    doing: str

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.study: StudyDocument | None = None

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

    def launch(
        self, scene: Scene, recipe: list[Word] | None, function: Callable[..., Plain], *job: Any
    ) -> None:
        context, values = self.context, self.form.values
        solver, basis = context.solver, context.scene and context.scene.key
        mine: list[StudyDocument] = []

        def take(result: Plain) -> None:
            if not mine:
                facts: dict[str, Any] = {"recipe": recipe, "values": values, "basis": basis}
                mine.append(StudyDocument(scene=scene, solver=solver, result=result, **facts))
                self.show_study(mine[0])
            mine[0].result = result
            self.revise(mine[0])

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
        return (
            f"K = {wording.power(self.scene, self.coupling)}"
            if self.scene and self.coupling
            else ""
        )

    def caption(self) -> str:
        return ", ".join(filter(None, (super().caption(), self.at_coupling())))

    def command(self) -> list[Word] | None:
        if (study := self.study) is None or study.source is None:
            return None
        solver = self.context.solver_form.words(vars(study.solver))
        return [self.name, *study.source, *self.options(study), *solver]

    def builder(self) -> Builder | None:
        return self.result.dataset if self.result else None

    def receive(self, opened: Opened, path: Path) -> None:
        self.cancel()
        self.form.load(self.values_of(opened.content))
        facts: dict[str, Any] = {"path": path, "values": self.form.values, "result": opened.content}
        facts["basis"] = self.context.scene and self.context.scene.key
        self.show_study(StudyDocument(scene=opened.scene, solver=opened.solver, **facts))
