"""The model of the Control page: what the Control page says, draws, saves and copies."""

from functools import partial
from pathlib import Path
from typing import Any

from swinglab.cure.step import Step
from swinglab.equations.texts import Controller
from swinglab.grids.wording import counted, first_few
from swinglab.settings.kinds import Ids
from swinglab_gui.jobs.files import Builder, Opened, control_result
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.model import loading, plots, wording
from swinglab_gui.model.context import Action
from swinglab_gui.model.control.case import Case, Run
from swinglab_gui.model.control.charts import blank_charts, step_charts, upsweep_charts
from swinglab_gui.model.control.steering import Steering
from swinglab_gui.model.document import Document, carried_over
from swinglab_gui.model.form import Form, Word
from swinglab_gui.model.page_model import nth, same_numerics
from swinglab_gui.pictures import Layer, NodeMap, Picture

FIND = "Find an operating point"
FIND_TIP = "Raise the coupling until only a few nodes are out of step."


class ControlPageModel(Steering):
    name, title = "control", "Control"

    @property
    def document(self) -> Case | None:
        return self.case

    @property
    def coupling(self) -> float | None:
        return self.case.operating.coupling if self.case else None

    @property
    def controller(self) -> Controller | None:
        return self.shown.protocol.controller if self.shown else None

    def headline(self) -> tuple[str, str]:
        if self.finding:
            reached = [
                f"K = {wording.power(self.scene, point.coupling)}: "
                f"{wording.condition(point.profile, None)}"
                for point in self.upsweep[-1:]
                if self.scene
            ]
            return "Finding an operating point…", wording.joined(FIND_TIP, *reached)
        if self.case is None:
            where = "Find a state to cure here, or take one from the Sweep or Disturb page."
            return "No operating point yet", where
        if (step := self.shown) is None:
            return "Measuring…" if self.busy else "Not measured yet", self.case.label
        converging = self.current is not None and step is self.current.pending
        condition = wording.condition(step.profile, None if converging else step.spectrum)
        if step.profile.synchronized:
            count = counted(len(step.controlled), "node")
            condition += f" by controlling {count}" if step.controlled else " without control"
        regular = _regular_from(
            self.current.session.steps[: self.position + 1] if self.current else []
        )
        if step.outcome == "locked_late":
            condition += ", but only after the control was off"
        elif regular:
            condition = f"{condition.removeprefix('Regular, ')}; {regular}"
        coupling = f"K = {wording.power(self.case.scene, self.case.operating.coupling)}"
        measures = wording.measures(step.profile, step.spectrum)
        return condition, wording.joined(coupling, measures, _effort(self.case.scene, step))

    def remark(self) -> str:
        """The controlled nodes, or else what to do next."""
        if (step := self.shown) is None:
            return ""
        if step.controlled:
            rivals = first_few(step.tied_with)
            tie = f"the last was a tie: its ξ is close to that of {rivals}" if rivals else ""
            return wording.joined(f"Controlled: {first_few(step.controlled)}", tie)
        if step.profile.synchronized:
            return "Nothing to cure. Try a lower coupling, or right-click a node to disturb it."
        return "Press Step, or click any node on the map to control it."

    def actions(self) -> list[Action]:
        if self.case is None and not self.finding:
            return [Action(FIND, self.run, tip=FIND_TIP)]
        steps = self.current.steps if self.current and not self.finding else []
        cured = bool(steps) and steps[-1].profile.synchronized and not self._other_settings()
        can_go_back = bool(steps) and self.position > 0
        can_go_on = self.position < len(steps) - 1 or not cured
        return [
            Action("Reset", self.reset, len(steps) > 1, "Take the control off all nodes."),
            Action("Back", self.back, can_go_back, "Take the control off the last node."),
            Action("Step", self.step, can_go_on, "Add the strategy's next node to the control."),
            Action("Run to the end", self.run_to_end, can_go_on, "Add nodes until all are locked."),
        ]

    def _other_settings(self) -> bool:
        if self.case is None or self.current is None:
            return False
        same_protocol = self.current.session.protocol == self.wanted(self.case).protocol
        return not (same_protocol and same_numerics(self.case.solver, self.context.solver))

    def staleness(self) -> tuple[str, Action] | None:
        if self.finding:
            return None
        if self.outdated:
            return self.changed_setup(), Action("Find a new operating point", self.run)
        if self._other_settings():
            text = "Stale: this run used other settings. The next step starts a new run beside it."
            return text, Action("Repeat with these settings", self.repeat)
        return None

    def caption(self) -> str:
        if self.case is None or self.shown is None:
            return super().caption()
        coupling = wording.power(self.case.scene, self.case.operating.coupling)
        return f"{super().caption()}, K = {coupling}, N_c = {len(self.shown.controlled)}"

    def line_loading(self, scene: Scene) -> Layer | None:
        if self.case is None or (step := self.shown) is None:
            return None
        coupling = self.case.operating.coupling
        return loading.in_state(scene, "at the end", coupling, step.state.values)

    def node_map(self, scene: Scene) -> NodeMap:
        if (step := self.shown) is None:
            passing = [plots.frequency_layer(p.profile.mean_frequency) for p in self.upsweep[-1:]]
            return plots.grid_map(scene, self.context.selected, self.colour_by, passing)
        layers = plots.state_layers(step.profile, step.spectrum)
        controlled = plots.controlled_mark(scene.grid.indices(step.controlled))
        marks = [*plots.state_marks(step.profile), controlled]
        return plots.grid_map(scene, self.context.selected, self.colour_by, layers, marks)

    def charts(self, scene: Scene) -> list[Picture]:
        if self.upsweep:
            return upsweep_charts(scene, self.upsweep)
        if self.case is None or self.current is None or self.shown is None:
            return blank_charts()
        selected = plots.position_of(scene, self.context.selected)
        return step_charts(self.case, self.current, self.position, selected)

    def pick(self, kind: str, key: Any) -> None:
        super().pick(kind, key)
        if self.case and kind == "step":
            self.choose_run(self.case.runs[key[0]], key[1])
        elif (
            self.case and kind == "map" and self.can_control(node := self.case.scene.grid.ids[key])
        ):
            self.control(node)

    def describe(self, kind: str, key: Any) -> list[str]:
        if self.case and kind == "step":
            step = (run := self.case.runs[key[0]]).steps[key[1]]
            state = (step.profile, step.spectrum)
            heading = f"{self.case.name(run)}, N_c = {key[1]}"
            return [
                heading,
                wording.condition(*state),
                wording.measures(*state),
                _effort(self.case.scene, step),
            ]
        if kind == "exponent":
            spectrum = self.shown and self.shown.spectrum
            return [wording.exponent(spectrum, key)] if spectrum else []
        return super().describe(kind, key)

    def command(self) -> list[Word] | None:
        case, run, step = self.case, self.current, self.shown
        if case is None or run is None or step is None or case.source is None:
            return None
        settings = self.form.words(
            run.settings | vars(step.protocol), always=["exponents", *carried_over(case)]
        )
        named = step.controlled
        # A search's steps run on the engines that tried them, so the command has to search too.
        if run.session.strategy == "search" and (case.recipe or case.unsaved):
            named = named[
                : max((n + 1 for n, x in enumerate(named) if x in run.by_hand), default=0)
            ]
        nodes = ["--nodes", Ids().text(named)] if named else []
        nodes += ["--max-nodes", str(len(step.controlled))]
        if case.operating.coupling < case.scene.critical.coupling_mw:
            nodes.append("--force")
        solver = self.context.solver_form.words(vars(case.solver))
        return ["control", *case.source, *settings, *nodes, *solver]

    def builder(self) -> Builder | None:
        return _builder(self.case) if self.case and self.case.measured else None

    def receive(self, opened: Opened, path: Path | None) -> None:
        self.cancel()
        self._add(case := _case_in(opened, path))
        self.choose_case(case)

    def forms(self) -> dict[str, Form]:
        return super().forms() | {"operating_point": self.start_form}

    def documents(self) -> dict[Document, Builder]:
        return {case: _builder(case) for case in self.cases if case.measured}

    def clear(self) -> None:
        super().clear()
        self.cases, self.case, self.current = [], None, None

    def restore(self, opened: Opened) -> Document:
        self.cases.append(_case_in(opened, None))
        return self.cases[-1]

    def view(self) -> dict[str, int]:
        if not (self.case and self.case.measured):
            return {}
        view = {"point": list(self.documents()).index(self.case)}
        if self.current and self.current in self.case.measured:
            view |= {"run": self.case.measured.index(self.current), "step": self.position}
        return view

    def resume(self, view: dict[str, int]) -> None:
        if self.cases:
            self.case = nth(self.cases, view.get("point")) or self.cases[-1]
            self.current = nth(self.case.runs, view.get("run")) or self.case.runs[-1]
            self.go_to(view["step"] if view.get("step", -1) >= 0 else None)


def _builder(case: Case) -> Builder:
    return partial(control_result, [run.session for run in case.measured])


def _case_in(opened: Opened, path: Path | None) -> Case:
    runs = [Run(session, by_hand) for session, by_hand in opened.content]
    case = Case(
        scene=opened.scene,
        solver=opened.solver,
        path=path,
        basis=opened.scene.key,
        operating=runs[0].session.operating,
        origin=path.name if path else "",
        runs=runs,
    )
    case.learn(step for run in runs for step in run.steps)
    return case


def _effort(scene: Scene, step: Step) -> str:
    return wording.effort(scene, step.peak_power_mw, step.energy_mwh) if step.controlled else ""


def _regular_from(steps: list[Step]) -> str:
    """Says nothing before the first controlled node, or while no step is regular."""
    regular = [bool(step.spectrum and step.spectrum.verdict == "regular") for step in steps]
    if len(steps) < 2 or not any(regular) or steps[0].profile.synchronized:
        return ""
    first = regular.index(True)
    return f"regular {'from' if all(regular[first:]) else 'first at'} N_c = {first}"
