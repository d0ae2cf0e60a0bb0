"""The model of the Sweep page: the hysteresis loop, and the state at any of its points."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from swinglab.analysis.sweep import DIRECTIONS, SweepPoint
from swinglab.cure.operating import OperatingPoint
from swinglab.grids.wording import counted
from swinglab.models.state import State, random_state
from swinglab.studies.sweep.settings import STUDY
from swinglab_gui.jobs import sweep as jobs
from swinglab_gui.jobs.files import Builder, Opened, sweep_result
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.model import plots, wording
from swinglab_gui.model.context import Action, Context
from swinglab_gui.model.form import Word
from swinglab_gui.model.page_model import Document, PageModel
from swinglab_gui.model.setup import system_words
from swinglab_gui.pictures import Chart, NodeMap, Picture, Series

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


class SweepPageModel(PageModel):
    name, title, fields = "sweep", "Sweep", STUDY.settings

    def __init__(self, context: Context, offer: Callable[..., None]) -> None:
        super().__init__(context)
        self._offer = offer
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
        if kind not in DIRECTIONS or (loop := self._loop) is None:
            super().pick(kind, key)
            return
        self._chosen = (kind, key)
        point, engine = loop.points[kind][key], loop.solver.for_volume().engine
        operating = OperatingPoint(loop.scene.system, point.coupling, point.state, engine)
        self._offer(loop.scene, operating, f"from the {kind}sweep", loop.basis)

    def _cure(self) -> None:
        if self._chosen:
            self.pick(*self._chosen)
            self.context.show("control")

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
        if self._chosen is None:
            count = counted(sum(map(len, self._loop.points.values())), "point")
            invitation = "Click a point to see its state and make it the operating point."
            return f"Sweeping: {count} so far" if self.busy else f"A sweep of {count}", invitation
        place, condition, measures = self.describe(*self._chosen)
        use = "now the operating point" if self._curable else "below K_c, where no control can work"
        return condition, wording.joined(place, measures, use)

    def actions(self) -> list[Action]:
        return [
            Action("Cure this state", self._cure, self._curable, "Go to the Control page."),
            Action("Run the sweep", self.run, not self.busy),
        ]

    def node_map(self, scene: Scene) -> NodeMap:
        if (point := self._shown) is None:
            return plots.grid_map(scene, self.context.selected)
        layers = plots.state_layers(point.profile, point.spectrum)
        marks = plots.state_marks(point.profile)
        return plots.grid_map(scene, self.context.selected, self.colour_by, layers, marks)

    def charts(self, scene: Scene) -> list[Picture]:
        unmeasured = "Not measured yet." if self.busy else "This sweep did not measure it."
        hint = unmeasured if self._loop else "Appears point by point when you run the sweep."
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

    def receive(self, opened: Opened, path: Path) -> None:
        (initial, sweep), attrs = opened.content, opened.attrs
        self.cancel()
        # Older results tell only by their settings whether they measured exponents.
        self.form.load(self.form.recorded_in({"lyapunov": "lyapunov_resolution" in attrs} | attrs))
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
