"""What Step, Back, Run to the end, Reset and a click on a node do."""

from typing import Any

from swinglab.cure.operating import OperatingPoint
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.model import wording
from swinglab_gui.model.control.case import Case
from swinglab_gui.model.control.cases import Cases
from swinglab_gui.model.control.stepper import Wish
from swinglab_gui.model.page_model import same_numerics


class Steering(Cases):
    def _with_current_solver(self, case: Case) -> Case:
        """One file holds one engine's numbers, so another engine starts another case."""
        solver = self.context.solver
        if not same_numerics(case.solver, solver):
            same_sweep = same_numerics(case.solver.for_volume(), solver.for_volume())
            origin = f"{case.origin.partition(' (')[0]} ({solver.engine})"
            recipe = case.recipe if same_sweep else None
            kept: dict[str, Any] = {"scene": case.scene, "basis": case.basis, "solver": solver}
            self._add(case := Case(case.operating, origin=origin, recipe=recipe, **kept))
        return case

    def wish(self, *wishes: Wish | str, fresh: bool = False) -> None:
        """Go on from the step on show. From an earlier one, that starts a branch."""
        if not self.ready(self.form):
            return
        if self.finding or self.case is None:
            self._stepper.wishes.extend(wishes if self.finding else ())
            return
        self.context.message = None
        critical = self.case.scene.critical
        limit = wording.power(self.case.scene, critical.coupling_mw)
        if self.case.operating.coupling < critical.coupling_mw:
            self.context.fail(
                self.case.scene.obstacle
                or f"No control can work below K_c = {limit}, where "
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

    def cure(self, scene: Scene, operating: OperatingPoint, origin: str, basis: str | None) -> None:
        """Take a state from another page, and follow the strategy to its end."""
        self.cancel()
        self.offer(scene, operating, origin, basis)
        self.context.show(self.name)
        self.run_to_end()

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

    def repeat(self) -> None:
        """The same nodes again, or a new search, as a new run with the settings of the form."""
        if self.form["strategy"] == "search":
            self.wish(Wish.END, fresh=True)
        elif self.ready(self.form) and (earlier := self.current):
            self.wish(*earlier.controlled, fresh=True)
            self.current.by_hand = set(earlier.by_hand)

    def can_control(self, node: str) -> bool:
        return self.shown is not None and node not in self.shown.controlled

    def control(self, node: str) -> None:
        """Control this node next, whatever the strategy says."""
        if self.ready(self.form):
            self.wish(node)
            if self.current:
                self.current.by_hand.add(node)
