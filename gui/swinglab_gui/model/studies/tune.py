"""The model of the Tune page: gain against delay, at the Control page's operating point."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from swinglab.cure.operating import OperatingPoint
from swinglab.cure.tuning import geometric_axis
from swinglab.grids.wording import counted
from swinglab.models.units import unit_in
from swinglab.settings.kinds import Number
from swinglab.studies.tune.settings import STUDY
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.jobs.studies import Plain, survey
from swinglab_gui.model import fields, plots, wording
from swinglab_gui.model.context import Action, Context
from swinglab_gui.model.control.case import same_point
from swinglab_gui.model.control.page_model import FIND, FIND_TIP, ControlPageModel
from swinglab_gui.model.document import carried_over
from swinglab_gui.model.form import Word
from swinglab_gui.model.page_model import same_numerics
from swinglab_gui.model.studies.page_model import StudyDocument, StudyPageModel
from swinglab_gui.pictures import Chart, Heatmap, Layer, Mark, NodeMap, Picture

_DECLARED = {setting.name for setting in (*STUDY.settings, *STUDY.protocol) if setting.app}
# No grey, which in the costs beside it is the cheapest.
OUTCOMES = {
    "cured": ("cured", "green"),
    "locked_late": ("locks late", "sky"),
    "in_step": ("in step anyway", "blue"),
    "out_of_step": ("out of step", "orange"),
    "blown_up": ("blows up", "purple"),
}
UNTRIED = "not tried"
COSTS = {
    "lock_time": ("Time to lock", "s", "How soon the last line stops slipping."),
    "peak_power_mw": ("Peak control power", "MW", "How much power the control needs at its peak."),
    "energy_mwh": ("Control energy", "MWh", "How much energy the control needs in all."),
}


def _range_of(axis: list[float]) -> tuple[float, float, int]:
    return axis[0], axis[-1], len(axis)


def _is_range(axis: list[float]) -> bool:
    return axis == geometric_axis(*_range_of(axis))


class TunePageModel(StudyPageModel):
    name, title, doing = "tune", "Tune", "Trying settings"
    declaration, trial = STUDY, "setting"
    fields = (*STUDY.settings, *fields.AXES["gain"], *fields.AXES["delay"], *STUDY.protocol)

    def __init__(self, context: Context, control: ControlPageModel) -> None:
        super().__init__(context)
        self._control = control
        self._cell: int | None = None
        self._asked: OperatingPoint | None = None
        self._tuned: OperatingPoint | None = None

    @property
    def scene(self) -> Scene | None:
        return super().scene if self.study else self._control.scene

    @property
    def next_scene(self) -> Scene | None:
        return self._control.scene

    @property
    def _cure(self) -> tuple[str, ...]:
        step = self._control.shown
        return step.controlled if step and step.profile.synchronized else ()

    def _nodes(self) -> list[str]:
        return list(self.form["nodes"] or self._cure)

    def automatic(self, scene: Scene, values: dict[str, Any]) -> dict[str, Any]:
        cure = f"the cure's {counted(len(self._cure), 'node')}"
        return {"nodes": cure if self._cure else "all unlocked"}

    def progress(self, study: StudyDocument) -> tuple[int, int]:
        outcome = study.result["outcome"]
        return int((outcome != "").sum()), outcome.size

    def basis(self) -> str | None:
        return self._control.case.basis if self._control.case else None

    def unused(self) -> Collection[str]:
        listed = [name for name, field in fields.AXIS_LISTS.items() if self.form[field.name]]
        return [field.name for name in listed for field in fields.AXIS_RANGES[name]]

    def arguments(self, scene: Scene, values: dict[str, Any]) -> dict[str, Any]:
        axes = {
            listed.name: values[listed.name]
            or geometric_axis(*(values[field.name] for field in fields.AXIS_RANGES[name]))
            for name, listed in fields.AXIS_LISTS.items()
        }
        return super().arguments(scene, values) | axes | {"nodes": self._nodes()}

    def begin(self, scene: Scene) -> None:
        if (case := self._control.case) is None:
            return
        solver, self._asked = self.context.solver, case.operating
        arguments = self.arguments(scene, self.form.values) | {"solver": solver}
        recipe = (
            case.recipe if same_numerics(case.solver.for_volume(), solver.for_volume()) else None
        )
        self.launch(case.scene, recipe, survey, self.name, case.operating, arguments)

    def show_study(self, study: StudyDocument) -> None:
        super().show_study(study)
        self._cell, self._tuned = None, self._asked
        if start := study.result.start:  # which only a result from a file has
            self._tuned = start[1]
            if study.path:
                self._control.offer(*start, study.path.name, study.basis)

    def clear(self) -> None:
        super().clear()
        self._cell = None

    def values_of(self, result: Plain) -> dict[str, Any]:
        values = super().values_of(result) | {"nodes": tuple(result["node"][result["controlled"]])}
        for name, listed in fields.AXIS_LISTS.items():
            axis = result[name].tolist()
            values |= zip((f.name for f in fields.AXIS_RANGES[name]), _range_of(axis), strict=True)
            values[listed.name] = None if _is_range(axis) else axis
        return values

    def options(self, study: StudyDocument) -> list[Word]:
        result = study.result
        words: list[Word] = []
        for name, listed in fields.AXIS_LISTS.items():
            axis = result[name].tolist()
            values, between = (_range_of(axis), ":") if _is_range(axis) else (axis, ",")
            words += [listed.flag, between.join(map(Number().text, values))]
        chosen = {k: v for k, v in study.values.items() if k in _DECLARED}
        chosen["nodes"] = tuple(result["node"][result["controlled"]])
        return words + self.form.words(chosen, always=carried_over(study))

    def staleness(self) -> tuple[str, Action] | None:
        case = self._control.case
        if self.outdated and self._control.outdated:
            return self.changed_setup(), Action("Find a new operating point", self._control.run)
        if self.study and case and not (self.busy or same_point(case.operating, self._tuned)):
            text = "Stale: the Control page has another operating point now."
            return text, Action("Run again", self.run)
        if self.result and self._cure and not (self.busy or self.form["nodes"]):
            tuned = self.result["node"][self.result["controlled"]]
            if set(tuned) != set(self._cure):
                text = "Stale: the cure on the Control page has other nodes now."
                return text, Action("Run again", self.run)
        return super().staleness()

    @property
    def _recommended(self) -> int | None:
        if (result := self.result) is None or "recommended_gain" not in result.attrs:
            return None
        row, column = (result[n] == result.attrs[f"recommended_{n}"] for n in ("gain", "delay"))
        return int(np.outer(row, column).argmax())

    @property
    def _chosen(self) -> int | None:
        return self._recommended if self._cell is None else self._cell

    def _setting(self, cell: int) -> dict[str, float]:
        assert self.result
        row, column = divmod(cell, len(self.result["delay"]))
        return {
            "gain": float(self.result["gain"][row]),
            "delay": float(self.result["delay"][column]),
        }

    def use(self) -> None:
        if self.study and self._chosen is not None:
            window = {field.name: self.study.values[field.name] for field in STUDY.protocol}
            self._control.form.set(**self._setting(self._chosen), **window)
            self.context.show(self._control.name)

    def headline(self) -> tuple[str, str]:
        if self.result is None:
            what = "Try each gain with each delay, at the operating point of the Control page."
            return "Tuning…" if self.busy else "Which gain and delay work?", what
        outcome = self.result["outcome"]
        cured = (outcome == "cured").sum()
        words = f"{cured} of {counted(outcome.size, 'setting')} cure the grid"
        if unfinished := self.unfinished():
            words = f"{unfinished}: {cured} of those cure the grid"
        if (outcome == "in_step").any():
            return "Nothing to cure", "This state is in step without control."
        if self._chosen is None:
            advice = "Try other nodes, a longer duration or a higher cap."
            return words, "Finish the map to get a recommendation." if unfinished else advice
        role = "Recommended: " if self._chosen == self._recommended else "Selected: "
        return words, role + wording.joined(*self.describe("cell", self._chosen))

    def actions(self) -> list[Action]:
        use = Action(
            "Use this setting", self.use, self._chosen is not None, "Copy it to the Control page."
        )
        if self._control.case is None:
            return [use, Action(FIND, self._control.run, not self._control.finding, FIND_TIP)]
        return [use, self.starter("Map gain and delay")]

    def pick(self, kind: str, key: Any) -> None:
        super().pick(kind, key)
        if kind == "cell":
            self._cell = int(key)
            self.context.changed.emit()

    def describe(self, kind: str, key: Any) -> list[str]:
        if kind != "cell" or (result := self.result) is None or self.scene is None:
            return super().describe(kind, key)
        lines = ["g = {gain:g}, τ = {delay:g} s".format(**self._setting(key))]
        if "linearly_stable" in result and result["linearly_stable"].flat[key] == 0:
            lines.append("linearly unstable")
        outcome = result["outcome"].flat[key]
        if outcome != "cured":
            return [*lines, OUTCOMES.get(outcome, (UNTRIED,))[0]]
        lock, power, energy = (result[name].flat[key] for name in COSTS)
        return [*lines, f"locks after {lock:.1f} s", wording.effort(self.scene, power, energy)]

    def node_map(self, scene: Scene) -> NodeMap:
        if self.result:
            nodes = np.flatnonzero(self.result["controlled"])
        else:
            nodes = scene.grid.indices(node for node in self._nodes() if node in scene.grid.ids)
        return plots.grid_map(scene, self.context.selected, marks=[plots.controlled_mark(nodes)])

    def charts(self, scene: Scene) -> list[Picture]:
        if (result := self.result) is None:
            blank = [Chart(name, hint=hint) for name, _, hint in COSTS.values()]
            return [Chart("Outcome", hint="Which settings cure the grid."), *blank]
        marks = tuple(
            Mark(name, np.array([cell]), shape, "ink")  # type: ignore[arg-type]
            for name, cell, shape in (
                ("recommended", self._recommended, "o"),
                ("", self._cell, "s"),
            )
            if cell is not None
        )
        axes = ("delay τ (s)", "gain g", result["delay"], result["gain"])
        codes = np.select(
            [result["outcome"] == name for name in OUTCOMES], range(len(OUTCOMES)), np.nan
        )
        kinds = Layer("Outcome", "outcome", "", codes, categories=tuple(OUTCOMES.values()))
        untried = UNTRIED if np.isnan(codes).any() else ""
        maps = [Heatmap("Outcome", *axes, kinds, marks, untried)]
        failed = Mark(
            "no cure", np.flatnonzero(np.isfinite(codes) & ~result["success"]), "x", "orange"
        )
        for variable, (name, unit, _) in COSTS.items():
            costs = np.where(result["success"], result[variable], np.nan)
            maps.append(
                Heatmap(
                    name,
                    *axes,
                    Layer(name, name.lower(), unit_in(scene.system, unit), costs),
                    (failed, *marks),
                    untried,
                )
            )
        return [
            replace(cells, boundary=result.boundary, boundary_name="limit of linear stability")
            for cells in maps
        ]
