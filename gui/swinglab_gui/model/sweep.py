"""The model of the Sweep page: the hysteresis loop, and the state at any of its points."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Any

from swinglab.analysis.sweep import DIRECTIONS, STEPS, SweepPoint, step_below
from swinglab.cure.operating import OperatingPoint
from swinglab.grids.wording import counted
from swinglab.models.state import State, random_state
from swinglab.studies.sweep.settings import STUDY
from swinglab_gui.jobs import sweep as jobs
from swinglab_gui.jobs.files import Builder, Opened, sweep_result
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.model import loading, plots, wording
from swinglab_gui.model.context import Action, Context
from swinglab_gui.model.control.case import same_point
from swinglab_gui.model.control.steering import Steering
from swinglab_gui.model.document import Document
from swinglab_gui.model.form import Word
from swinglab_gui.model.page_model import PageModel, nth
from swinglab_gui.model.setup import system_words
from swinglab_gui.pictures import Chart, Layer, NodeMap, Picture, Series

COLOURS = {"up": "orange", "down": "blue"}


@dataclass(eq=False, kw_only=True)
class Loop(Document):
    """`points` has each direction's points by their coupling."""

    initial: State
    points: dict[str, dict[float, SweepPoint]] = field(
        default_factory=lambda: {direction: {} for direction in DIRECTIONS}
    )

    def branch(self, direction: str) -> list[SweepPoint]:
        return [point for _, point in sorted(self.points[direction].items())]

    @property
    def finished(self) -> bool:
        points = [point for branch in self.points.values() for point in branch.values()]
        measured = not self.values["lyapunov"] or all(point.spectrum for point in points)
        return measured and self.points["up"].keys() == self.points["down"].keys()

    def answer(self) -> str:
        """Where it locks and unlocks, as far as the points tell."""
        up, down = map(self.branch, DIRECTIONS)
        if not (down or up[-1].profile.synchronized):
            return f"not locked up to {wording.power(self.scene, up[-1].coupling)}"
        if (locks := _locked_from(up)) is None:
            return f"never locks, up to {wording.power(self.scene, up[-1].coupling)}"
        if locks == up[0].coupling and _locked_from(down) in (
            None,
            *(p.coupling for p in down[:1]),
        ):
            return "locked at every coupling"
        words = f"locks at {wording.power(self.scene, locks)} going up"
        holds = _locked_from(down)
        if holds is None or holds == down[0].coupling:
            return words
        return f"{words}, unlocks below {wording.power(self.scene, holds)} coming down"


def _locked_from(branch: list[SweepPoint]) -> float | None:
    """The coupling from which on all its points are in step."""
    locked = list(takewhile(lambda point: point.profile.synchronized, reversed(branch)))
    return locked[-1].coupling if locked else None


class SweepPageModel(PageModel):
    name, title, fields = "sweep", "Sweep", STUDY.settings

    def __init__(self, context: Context, control: Steering) -> None:
        super().__init__(context)
        self._control = control
        self._loop: Loop | None = None
        self._chosen: tuple[str, float] | None = None
        self._latest: tuple[str, float] | None = None

    @property
    def document(self) -> Loop | None:
        return self._loop

    @property
    def _shown(self) -> SweepPoint | None:
        """The point that was clicked; until then the newest, while they arrive."""
        place = self._chosen or (self._latest if self.busy else None)
        return self._loop.points[place[0]][place[1]] if self._loop and place else None

    @property
    def _curable(self) -> bool:
        loop, chosen = self._loop, self._chosen
        return bool(loop and chosen and chosen[1] >= loop.scene.critical.coupling_mw)

    def automatic(self, scene: Scene, values: dict[str, Any]) -> dict[str, Any]:
        known: dict[str, Any] = {"maximum": "until locked", "lyapunov_duration": "until decided"}
        if values["maximum"]:
            known["step"] = values["maximum"] / STEPS
        elif scene.critical.coupling_mw and not scene.obstacle:
            known["step"] = step_below(scene.critical.coupling_mw)
        return known

    def begin(self, scene: Scene) -> None:
        context, values = self.context, self.form.values
        loop = Loop(
            scene=scene,
            solver=context.solver,
            recipe=system_words(context, scene),
            values=values,
            basis=scene.key,
            initial=random_state(scene.system),
        )
        context.message = None
        job = (jobs.sweep, scene.system, values, loop.solver)
        self.start("Sweep", *job, on_part=partial(self._add, loop))

    def _add(self, loop: Loop, measured: tuple[str, SweepPoint]) -> None:
        direction, point = measured
        if self._loop is not loop:
            self._loop, self._chosen = loop, None
        if point.spectrum or not loop.values["lyapunov"] or not loop.revision:
            self._latest = (direction, point.coupling)
        loop.points[direction][point.coupling] = point
        self.revise(loop)

    def pick(self, kind: str, key: Any) -> None:
        if kind not in DIRECTIONS or self._loop is None:
            super().pick(kind, key)
            return
        self._chosen = (kind, key)
        self._control.offer(*self._start())

    def _start(self) -> tuple[Scene, OperatingPoint, str, str | None]:
        """The chosen point, as the Control page takes it."""
        assert self._loop and self._chosen
        loop, (direction, coupling) = self._loop, self._chosen
        state, engine = loop.points[direction][coupling].state, loop.solver.for_volume().engine
        operating = OperatingPoint(loop.scene.system, coupling, state, engine)
        return loop.scene, operating, f"from the {direction}sweep", loop.basis

    def _cure(self) -> None:
        if self._chosen:
            self._control.cure(*self._start())

    def describe(self, kind: str, key: Any) -> list[str]:
        if kind not in DIRECTIONS or self._loop is None:
            return super().describe(kind, key)
        point = self._loop.points[kind][key]
        state = (point.profile, point.spectrum)
        place = f"{kind.capitalize()}sweep, K = {wording.power(self._loop.scene, point.coupling)}"
        return [place, wording.condition(*state), wording.measures(*state)]

    def headline(self) -> tuple[str, str]:
        if self._loop is None:
            what = "Raise the coupling K step by step and lower it again, to see the hysteresis."
            return "Sweeping…" if self.busy else "No sweep yet", what
        words = ": ".join(filter(None, (self.unfinished(), self._loop.answer())))
        words = words[0].upper() + words[1:]
        if self._chosen is None:
            return words, "Click a point to see its state and make it the operating point."
        place, condition, measures = self.describe(*self._chosen)
        in_use = same_point(self._start()[1], self.context.operating_point())
        use = "this is now the operating point" if in_use else ""
        if not self._curable:
            use = "below K_c, where no control can work"
        return words, wording.joined(place, condition, measures, use)

    def unfinished(self) -> str:
        if self._loop is None or self._loop.finished:
            return ""
        count = counted(sum(map(len, self._loop.points.values())), "point")
        return wording.unfinished(count, self.busy)

    def actions(self) -> list[Action]:
        return [
            Action("Cure this state", self._cure, self._curable, "Open it on the Control page."),
            Action("Run the sweep", self.run, not self.busy),
        ]

    def line_loading(self, scene: Scene) -> Layer | None:
        if (point := self._shown) is None:
            return None
        return loading.in_state(scene, "at the end", point.coupling, point.state.values)

    def node_map(self, scene: Scene) -> NodeMap:
        if (point := self._shown) is None:
            return plots.grid_map(scene, self.context.selected)
        layers = plots.state_layers(point.profile, point.spectrum)
        marks = plots.state_marks(point.profile)
        return plots.grid_map(scene, self.context.selected, self.colour_by, layers, marks)

    def charts(self, scene: Scene) -> list[Picture]:
        unmeasured = "Not measured yet." if self.busy else "This sweep did not measure it."
        hint = unmeasured if self._loop else "It appears point by point when you run the sweep."
        rules = plots.critical_rules(scene)
        reach = tuple(self._loop.points["up"]) if self._loop else ()
        label = wording.with_unit(scene, "coupling K")
        loops: list[Picture] = [
            Chart(title, label, self._series(measure), rules, hint, reach, span)
            for title, measure, span in (
                (plots.DEVIATION, plots.deviation, plots.DEVIATION_SPAN),
                (plots.EXPONENT, plots.first_exponent, plots.EXPONENT_SPAN),
            )
        ]
        if (point := self._shown) is None:
            hint = "Click a point of the sweep."
            return [*loops, Chart(plots.PROFILE, hint=hint), Chart(plots.VECTOR, hint=hint)]
        selected = plots.position_of(scene, self.context.selected)
        return [
            *loops,
            *plots.state_charts(scene, point.profile, point.spectrum, selected, unmeasured),
        ]

    def _series(self, measure: Callable[[SweepPoint], Any]) -> tuple[Series, ...]:
        series = []
        for direction in DIRECTIONS if self._loop else ():
            assert self._loop
            rows = [(p.coupling, *y) for p in self._loop.branch(direction) if (y := measure(p))]
            if rows:
                branch = plots.curve(f"{direction}sweep", rows, COLOURS[direction], size=5)
                series.append(branch.picking(direction, branch.x))
        if (point := self._shown) and (value := measure(point)):
            series.append(plots.ring(point.coupling, value[0]))
        return tuple(series)

    def command(self) -> list[Word] | None:
        if (loop := self._loop) is None or loop.source is None:
            return None
        solver = self.context.solver_form.words(vars(loop.solver))
        return ["sweep", *loop.source, *self.form.words(loop.values), *solver]

    def builder(self) -> Builder | None:
        if (loop := self._loop) is None:
            return None
        points = {direction: loop.branch(direction) for direction in DIRECTIONS}
        plan = (*jobs.sweep_plan(loop.values), loop.solver)
        return partial(sweep_result, loop.scene.system, loop.initial, points, *plan)

    def clear(self) -> None:
        super().clear()
        self._loop = self._chosen = self._latest = None

    def view(self) -> dict[str, int]:
        if self._loop is None or self._chosen is None:
            return {}
        direction, coupling = self._chosen
        return {direction: sorted(self._loop.points[direction]).index(coupling)}

    def resume(self, view: dict[str, int]) -> None:
        for direction in DIRECTIONS:
            if self._loop and (point := nth(self._loop.branch(direction), view.get(direction))):
                self._chosen = (direction, point.coupling)

    def receive(self, opened: Opened, path: Path | None) -> None:
        (initial, sweep), attrs = opened.content, opened.attrs
        self.cancel()
        # Older results tell only by their settings whether they measured exponents.
        self.form.reset(self.form.recorded_in({"lyapunov": "lyapunov_resolution" in attrs} | attrs))
        loop = Loop(
            scene=opened.scene,
            solver=opened.solver,
            values=self.form.values,
            path=path,
            basis=opened.scene.key,
            initial=initial,
            points={way: {point.coupling: point for point in sweep[way]} for way in DIRECTIONS},
        )
        self._loop, self._chosen, self._latest = loop, None, None
