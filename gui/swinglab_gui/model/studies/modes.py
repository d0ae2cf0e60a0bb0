"""The model of the Modes page: the rightmost roots of the synchronous state."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from swinglab.equations.texts import Controller
from swinglab.grids.wording import counted
from swinglab.studies.modes.settings import STUDY
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.jobs.studies import Plain, modes
from swinglab_gui.model import fields, plots, wording
from swinglab_gui.model.context import Action, Context
from swinglab_gui.model.control.page_model import ControlPageModel
from swinglab_gui.model.form import Word
from swinglab_gui.model.page_model import nth
from swinglab_gui.model.setup import system_words
from swinglab_gui.model.studies.page_model import StudyDocument, StudyPageModel
from swinglab_gui.model.tables import Column
from swinglab_gui.pictures import Chart, Layer, NodeMap, Picture, Rule, Series

PLANE, SHARES = "Roots s: Im s (rad/s)", "Participation (%)"


class ModesPageModel(StudyPageModel):
    """`chosen` is the position of the mode on the map."""

    name, title, doing = "modes", "Modes", "Finding the modes"
    declaration = STUDY
    fields = (
        *(setting for setting in STUDY.settings if setting.name not in fields.FEEDBACK_NAMES),
        *fields.STANDING_FEEDBACK,
    )

    def __init__(self, context: Context, control: ControlPageModel) -> None:
        super().__init__(context)
        self._control = control
        self.chosen = 0

    def unused(self) -> Collection[str]:
        return () if self.form["control"] else fields.FEEDBACK_NAMES

    def begin(self, scene: Scene) -> None:
        arguments = _in_use(self.arguments(scene, self.form.values))
        self.launch(scene, system_words(self.context, scene), modes, scene.system, arguments)

    def take_cure(self) -> None:
        """Run with the coupling, the nodes and the feedback of the step on the Control page."""
        if (case := self._control.case) and (step := self._control.shown):
            feedback = {name: getattr(step.protocol, name) for name in fields.FEEDBACK_NAMES}
            self.form.set(coupling=case.operating.coupling, control=step.controlled, **feedback)
            self.loosen()
            self.run()

    def show_study(self, study: StudyDocument) -> None:
        super().show_study(study)
        self.chosen = 0

    def values_of(self, result: Plain) -> dict[str, Any]:
        """A small grid has fewer roots than were asked for, and any larger count gives the same."""
        nodes = tuple(result["node"][result["controlled"]])
        return super().values_of(result) | {"control": nodes, "count": len(result["real"])}

    def view(self) -> dict[str, int]:
        return {"mode": self.chosen} if self.study else {}

    def resume(self, view: dict[str, int]) -> None:
        count = len(self.result["real"]) if self.result else 0
        self.chosen = nth(range(count), view.get("mode")) or 0

    @property
    def controller(self) -> Controller | None:
        return super().controller if self.study and self.study.values["control"] else None

    def command(self) -> list[Word] | None:
        """Without the solver's options, as nothing is integrated."""
        if (study := self.study) is None or study.source is None:
            return None
        spelt_out = () if study.recipe else fields.FEEDBACK_NAMES
        return [self.name, *study.source, *self.form.words(_in_use(study.values), spelt_out)]

    def staleness(self) -> tuple[str, Action] | None:
        study = self.study
        if study and not self.outdated and _in_use(study.values) == _in_use(self.form.values):
            return None
        return super().staleness()

    @property
    def doubt(self) -> str:
        return self.result.doubt if self.result else ""

    def setting(self, scene: Scene) -> str:
        count = int(self.result["controlled"].sum()) if self.result else 0
        return super().setting(scene) + (f", N_c = {count}" if count else "")

    def caption(self) -> str:
        return wording.joined(super().caption(), "roots may be missing" if self.doubt else "")

    def headline(self) -> tuple[str, str]:
        if (result := self.result) is None:
            what = "Find the least damped modes of the synchronous state, with or without control."
            return "Finding the modes…" if self.busy else "Do small deviations die away?", what
        first = result["real"][0]
        if not result.attrs["stable"]:
            words = "Unstable: small deviations grow" + (f" at {first:.3g}/s" if first > 0 else "")
        elif first >= 0:
            words = "Nothing grows, but some modes never die away"
        else:
            slowest = "mode" if first >= result.attrs["complete_above"] else "mode found"
            words = f"Stable: the slowest {slowest} decays at {-first:.3g}/s"
        count, frequency = int(result["controlled"].sum()), result.attrs["common_frequency"]
        control = f"{counted(count, 'node')} controlled" if count else "no control"
        turning = f"all nodes turn at {frequency:+.3g} rad/s" if frequency else ""
        return words, wording.joined(self.at_coupling(), control, turning)

    def actions(self) -> list[Action]:
        step = self._control.shown
        usable = bool(step and step.controlled) and not (self.busy or self._control.outdated)
        tip = "Run with the coupling, the nodes and the feedback of the step on the Control page."
        return [
            Action("Copy from Control", self.take_cure, usable, tip),
            Action("Find the modes", self.run, not self.busy),
        ]

    def choose(self, mode: int) -> None:
        self.chosen = mode
        self.context.changed.emit()

    def pick(self, kind: str, key: Any) -> None:
        super().pick(kind, key)
        if kind == "mode":
            self.choose(int(key))

    def _numbers(self, result: Plain) -> list[Layer]:
        return [
            Layer("", "Frequency", "Hz", result["mode_frequency_hz"], digits=4),
            Layer("", "Damping ratio", "", result["damping_ratio"], digits=4),
            Layer("", "Real part", "1/s", result["real"], digits=5),
        ]

    def describe(self, kind: str, key: Any) -> list[str]:
        if kind != "mode" or (result := self.result) is None:
            return super().describe(kind, key)
        numbers = (f"{x.symbol.lower()} = {x.text(key)} {x.unit}" for x in self._numbers(result))
        return [f"Mode {key + 1}", *map(str.strip, numbers)]

    def columns(self) -> list[Column]:
        if (result := self.result) is None:
            return []
        shares, ids = result["participation"], result["node"]
        largest = [f"{ids[row.argmax()]} ({row.max():.1%})" for row in shares]
        return [
            Column.of_layer(Layer("", "Mode", "", result["mode"].astype(float), digits=0)),
            *map(Column.of_layer, self._numbers(result)),
            Column.of_texts("Leading node (participation)", largest),
        ]

    def node_map(self, scene: Scene) -> NodeMap:
        selected = self.context.selected
        if (result := self.result) is None:
            nodes = scene.grid.indices(n for n in self.form["control"] if n in scene.grid.ids)
            return plots.grid_map(scene, selected, marks=[plots.controlled_mark(nodes)])
        swing = result["shape_amplitude"][self.chosen] * np.cos(result["shape_angle"][self.chosen])
        layers = [
            Layer("Participation", "participation", "%", self._shares(result)),
            Layer("Shape", "shape", "", swing, "signed", (-1.0, 1.0)),
        ]
        marks = [plots.controlled_mark(np.flatnonzero(result["controlled"]))]
        picture = plots.grid_map(scene, selected, self.colour_by, layers, marks)
        return replace(picture, title=f"Mode {self.chosen + 1}")

    def _shares(self, result: Plain) -> np.ndarray:
        return 100 * result["participation"][self.chosen]

    def charts(self, scene: Scene) -> list[Picture]:
        if (result := self.result) is None:
            return [
                Chart(PLANE, hint="A root with a positive real part is a growing mode."),
                Chart(SHARES, hint="Which nodes take part in a mode."),
            ]
        groups = {
            "free": (~result["controlled"], "grey"),
            "controlled": (result["controlled"], "green"),
        }
        selected = plots.position_of(scene, self.context.selected)
        title = f"Participation in mode {self.chosen + 1} (%)"
        shares = plots.node_chart(scene, title, self._shares(result), (0.0,), groups, selected)
        return [self._plane(result), shares]

    def _plane(self, result: Plain) -> Chart:
        real, imag, series = result["real"], result["imag"], []
        kinds = (
            ("decays", real < 0, "blue"),
            ("lasts", real == 0, "grey"),
            ("grows", real > 0, "red"),
        )
        for name, chosen, colour in kinds:
            if len(roots := np.flatnonzero(chosen)):
                ids = [f"mode {root + 1}" for root in roots]
                dots = Series(name, real[roots], imag[roots], colour, size=7, legend=name, ids=ids)
                series.append(dots.picking("mode", roots))
        series.append(plots.ring(real[self.chosen], imag[self.chosen]))
        rules = [Rule("limit of stability", 0.0)]
        if self.doubt:
            edge = result.attrs["complete_above"]
            rules.append(Rule("roots may be missing here", min(real.min(), edge), edge))
        return Chart(PLANE, "Re s (1/s)", tuple(series), tuple(rules))


def _in_use(values: dict[str, Any]) -> dict[str, Any]:
    """Without controlled nodes, the feedback's settings mean nothing."""
    unused = () if values["control"] else fields.FEEDBACK_NAMES
    return {name: value for name, value in values.items() if name not in unused}
