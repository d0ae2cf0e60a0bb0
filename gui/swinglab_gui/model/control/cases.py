"""Which operating point, run and step are shown, and what the buttons do to them."""

from collections.abc import Callable
from dataclasses import fields as dataclass_fields
from dataclasses import replace
from typing import Any

from swinglab.analysis.sweep import SweepPoint
from swinglab.cure.operating import OperatingPoint
from swinglab.cure.protocol import Protocol
from swinglab.cure.session import ControlSession
from swinglab.cure.step import Step
from swinglab_gui.jobs.control import find_point
from swinglab_gui.jobs.engines import precompile
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.model import fields, wording
from swinglab_gui.model.context import Context
from swinglab_gui.model.control.case import Case, Run
from swinglab_gui.model.control.stepper import Stepper, Wish
from swinglab_gui.model.desk import Desk, same_numerics
from swinglab_gui.model.form import Form
from swinglab_gui.model.setup import system_words
from swinglab_gui.work.pool import Job


class Cases(Desk):
    """Work is never replaced: other settings start another run, another state another case."""

    fields = (*fields.STRATEGY, *fields.FEEDBACK, *fields.MEASUREMENT)

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.start_form = Form(fields.START)
        self.cases: list[Case] = []
        self.case: Case | None = None
        self.current: Run | None = None
        self._position: int | None = None
        self._upsweep: tuple[Scene, list[SweepPoint]] | None = None
        self._stepper = Stepper(context, self.start)
        self.form.changed.connect(self._follow_strategy)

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
        choice = (self.form["strategy"], Protocol(**values).for_system(system), case.solver)
        return ControlSession(case.operating, *choice, solitary_only=self.form["solitary_only"])

    def replacing(self, proceed: Callable[[], None]) -> None:
        proceed()

    def begin(self, scene: Scene) -> None:
        context, values, solver = self.context, self.start_form.values, self.context.solver
        words = system_words(context, scene)
        recipe = words and [*words, *self.start_form.words(values)]

        def on_done(operating: OperatingPoint) -> None:
            origin = "found automatically" if values["coupling"] is None else "as given"
            self._add(
                Case(
                    scene=scene,
                    solver=solver,
                    recipe=recipe,
                    basis=scene.key,
                    operating=operating,
                    origin=origin,
                )
            )
            self.measure()

        self.cancel()
        context.message = None
        job = (find_point, scene.system, values["coupling"], values["unlocked"], solver)
        self._upsweep = (scene, [])
        hooks = {"on_part": self._upsweep[1].append, "on_failure": self._stepper.fail}
        self.start("Finding an operating point", *job, on_done=on_done, **hooks)
        context.chores.submit(Job("Compiling", precompile, (scene.system, solver)))

    def offer(
        self, scene: Scene, operating: OperatingPoint, origin: str, basis: str | None
    ) -> None:
        """Make a state from another page the operating point."""
        self.cancel()
        self._add(
            Case(
                scene=scene,
                solver=self.context.solver,
                operating=operating,
                origin=origin,
                basis=basis,
            )
        )

    def _add(self, case: Case) -> None:
        self.cases = [*(other for other in self.cases if other.has_work), case]
        case.runs = case.runs or [Run(self.wanted(case))]
        self.case, self.current, self._position = case, case.runs[-1], None
        self.context.changed.emit()

    def measure(self) -> None:
        """Compute step 0 of the run on show, if it is missing."""
        if self.case and self.current and not self.current.steps and not self.busy:
            self._stepper.grow(self.case, self.current)

    def choose_case(self, case: Case) -> None:
        self.case = case
        self.choose_run(case.runs[-1])

    def choose_run(self, run: Run, position: int | None = None) -> None:
        assert self.case
        self.current = run
        if Run(self.wanted(self.case)).settings != run.settings:
            self.form.load(run.settings)
        self.go_to(position)
        self.measure()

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

    def _with_current_solver(self, case: Case) -> Case:
        """One file holds one engine's numbers, so another engine starts another case."""
        solver = self.context.solver
        if not same_numerics(case.solver, solver):
            same_sweep = same_numerics(case.solver.for_volume(), solver.for_volume())
            origin = f"{case.origin.partition(' (')[0]} ({solver.engine})"
            blank: dict[str, Any] = {
                "runs": [],
                "known": {},
                "path": None,
                "revision": 0,
                "saved": 0,
            }
            recipe = case.recipe if same_sweep else None
            self._add(case := replace(case, solver=solver, recipe=recipe, origin=origin, **blank))
        return case

    def wish(self, *wishes: Wish | str, fresh: bool = False) -> None:
        """Go on from the step on show. From an earlier one, that starts a branch."""
        if self.finding or self.case is None:
            self._stepper.wishes.extend(wishes if self.finding else ())
            return
        self.context.message = None
        critical = self.case.scene.critical
        if self.case.operating.coupling < critical.coupling_mw:
            self.context.fail(
                f"No control can work below K_c = {wording.megawatts(critical.coupling_mw)}, where "
                f"{critical.describe()}. Choose an operating point with a larger coupling."
            )
            return
        case = self._with_current_solver(self.case)
        run = self._align(case, fresh)
        if self.position < len(run.steps) - 1:
            case.runs.append(run := run.branch(self.position + 1))
        self.current, self._position = run, None
        if run is not self._stepper.growing:
            self.cancel()
        self._stepper.wishes.extend(wishes)
        if not self.busy:
            self._stepper.grow(case, run)

    def step(self) -> None:
        if self._position is None:
            self.wish(Wish.NEXT)
        else:
            self.go_to(self._position + 1)

    def run_to_end(self) -> None:
        self.go_to(None)
        self.wish(Wish.END)

    def back(self) -> None:
        if self._position is None:
            self._keep(self.position)
        else:
            self.go_to(max(self._position - 1, 0))

    def reset(self) -> None:
        self._keep(1)

    def _keep(self, count: int) -> None:
        if self.case and self.current and self.current.controlled:
            if self.current is self._stepper.growing:
                self.cancel()
            del self.current.session.steps[count:]
            self.case.revision += 1
            self.go_to(None)

    def cancel(self) -> None:
        self._stepper.stop()
        super().cancel()
