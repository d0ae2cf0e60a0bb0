"""Which operating point, run and step are shown, and how new ones begin."""

from dataclasses import fields as dataclass_fields
from functools import partial
from typing import Any

from swinglab.analysis.sweep import SweepPoint
from swinglab.cure.operating import OperatingPoint
from swinglab.cure.protocol import Protocol, gain_for
from swinglab.cure.session import ControlSession
from swinglab.cure.step import Step
from swinglab.settings.shared import FEEDBACK, OPERATING_POINT
from swinglab.studies.control.settings import SETTINGS
from swinglab_gui.jobs.control import find_point
from swinglab_gui.jobs.engines import precompile
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.model import fields
from swinglab_gui.model.context import Context
from swinglab_gui.model.control.case import Case, Run, case_labels, same_point
from swinglab_gui.model.control.stepper import Stepper
from swinglab_gui.model.form import Form
from swinglab_gui.model.page_model import PageModel
from swinglab_gui.model.setup import system_words
from swinglab_gui.work.pool import Job


class Cases(PageModel):
    """Work is never replaced: other settings start another run, another state another case."""

    fields = (*SETTINGS, *FEEDBACK, *fields.MEASUREMENT)

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.start_form = Form(OPERATING_POINT)
        self.cases: list[Case] = []
        self.case: Case | None = None
        self.current: Run | None = None
        self._position: int | None = None
        self._upsweep: tuple[Scene, list[SweepPoint]] | None = None
        self._stepper = Stepper(context, self.start)
        self._found: dict[object, float] = {}
        self.form.changed.connect(self._follow_strategy)
        self.start_form.changed.connect(context.changed.emit)
        self.start_form.automatic = self._automatic_start
        context.operating_point = lambda: (
            self.case.operating if self.case and not self.outdated else None
        )

    def _automatic_start(self) -> dict[str, Any]:
        """The coupling is known once it has been sought with these settings."""
        if (scene := self.context.scene) is None:
            return {}
        if scene.grid.machines:
            return {"coupling": scene.grid.machines.base_mva}
        sought = (scene.key, self.start_form["unlocked"], self.context.solver.for_volume())
        return {"coupling": self._found.get(sought, "to be found")}

    @property
    def next_scene(self) -> Scene | None:
        return self.scene

    @property
    def position(self) -> int:
        """The step on show: the latest, unless the slider is further back."""
        last = len(self.current.steps) - 1 if self.current else -1
        return last if self._position is None else min(self._position, last)

    @property
    def shown(self) -> Step | None:
        steps = self.current.steps if self.current and not self.finding else []
        return steps[self.position] if steps else None

    @property
    def finding(self) -> bool:
        return self.busy and self._stepper.growing is None

    @property
    def upsweep(self) -> list[SweepPoint]:
        """The states that the search for an operating point has passed, while it runs."""
        return self._upsweep[1] if self._upsweep and self.finding else []

    @property
    def scene(self) -> Scene | None:
        return self._upsweep[0] if self._upsweep and self.finding else super().scene

    def wanted(self, case: Case) -> ControlSession:
        """An empty session with the settings of the form."""
        system = case.scene.system
        values = {field.name: self.form[field.name] for field in dataclass_fields(Protocol)}
        values["exponents"] = min(values["exponents"], system.dimension)
        protocol, strategy = Protocol(**values).for_system(system), self.form["strategy"]
        return ControlSession(
            case.operating,
            strategy,
            protocol,
            case.solver,
            solitary_only=self.form["solitary_only"],
        )

    def ready(self, *forms: Form) -> bool:
        return super().ready(*(forms or (self.start_form, self.form)))

    def begin(self, scene: Scene) -> None:
        context, values, solver = self.context, self.start_form.values, self.context.solver
        words = system_words(context, scene)
        recipe = words and [*words, *self.start_form.words(values)]

        setting: dict[str, Any] = {"scene": scene, "solver": solver, "basis": scene.key}

        def on_done(operating: OperatingPoint) -> None:
            automatic = "the case's own" if scene.grid.machines else "found automatically"
            origin = automatic if values["coupling"] == "auto" else "as given"
            if values["coupling"] == "auto":
                self._found[scene.key, values["unlocked"], solver.for_volume()] = operating.coupling
            self._add(Case(operating, origin=origin, recipe=recipe, **setting))
            self.measure()

        self.cancel()
        context.message = None
        job = (find_point, scene.system, values["coupling"], values["unlocked"], solver)
        self._upsweep = (scene, [])
        hooks: dict[str, Any] = {
            "on_part": self._upsweep[1].append,
            "on_failure": self._stepper.fail,
            "on_notice": partial(context.tell, grid=scene.grid),
        }
        self.start("Finding an operating point", *job, on_done=on_done, **hooks)
        context.chores.submit(
            Job("Compiling", precompile, (scene.system, self.form["controller"], solver))
        )

    def offer(
        self, scene: Scene, operating: OperatingPoint, origin: str, basis: str | None
    ) -> None:
        """Make a state from another page the operating point, unless it is one already."""
        for case in self.cases:
            if same_point(case.operating, operating) and case.scene.key == scene.key:
                self.case = case
                self._show_run(case.runs[-1])
                return
        self.cancel()
        solver = self.context.solver
        self._add(Case(operating, origin=origin, scene=scene, solver=solver, basis=basis))

    def _add(self, case: Case) -> None:
        """Untouched states from other pages make way, as those are a click away."""
        self.cases = [*(other for other in self.cases if other.has_work or other.recipe), case]
        case.runs = case.runs or [Run(self.wanted(case))]
        self.case, self.current, self._position = case, case.runs[-1], None
        self.context.changed.emit()

    def labels(self) -> list[str]:
        return case_labels(self.cases)

    def measure(self) -> None:
        """Compute step 0 of the run on show, if it is missing."""
        if self.case and self.current and not self.current.steps and not self.busy:
            self._stepper.grow(self.case, self.current)

    def choose_case(self, case: Case) -> None:
        self.case = case
        cures = [run for run in case.runs if run.session.synchronized_at is not None]
        self.choose_run((cures or case.runs)[-1])

    def choose_run(self, run: Run, position: int | None = None) -> None:
        self._show_run(run, position)
        self.measure()

    def _show_run(self, run: Run, position: int | None = None) -> None:
        assert self.case
        self.current = run
        # A run holds the values that it used, where the form may say "automatic".
        wanted, used = Run(self.wanted(self.case)).settings, run.settings
        changes = {name: value for name, value in used.items() if value != wanted[name]}
        if "gain" in changes or "controller" in changes:
            protocol = run.session.protocol
            usual = gain_for(self.case.scene.system, None, protocol.controller)
            changes["gain"] = None if protocol.gain == usual else protocol.gain
        self.form.load(changes)
        self.go_to(position)

    def go_to(self, position: int | None) -> None:
        behind = self.current and position is not None and position < len(self.current.steps) - 1
        self._position = position if behind else None
        self.context.changed.emit()

    def _follow_strategy(self) -> None:
        if (
            self.case
            and self.current
            and self.current.session.protocol == self.wanted(self.case).protocol
        ):
            self._align(self.case)

    def _align(self, case: Case, fresh: bool = False) -> Run:
        """Show a run that fits the form, starting one if there is none."""
        run = Run(self.wanted(case))
        fitting = [
            r for r in (*case.runs, self.current) if r in case.runs and r.settings == run.settings
        ]
        if fitting and not fresh:
            run = fitting[-1]
        else:
            first = case.known.get((run.session.protocol, ()))
            run.session.steps = [first] if first else []
        kept = [r for r in case.runs if r is run or r.controlled or r is self._stepper.growing]
        case.runs = kept if run in kept else [*kept, run]
        if run is not self.current:
            self.current, self._position = run, None
        self.context.changed.emit()
        return run

    def cancel(self) -> None:
        self._stepper.stop()
        super().cancel()
