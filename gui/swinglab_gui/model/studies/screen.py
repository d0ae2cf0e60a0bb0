"""The model of the Screen page: every line tripped in turn, or every bus shorted."""

from collections.abc import Callable, Collection
from typing import Any

from swinglab.studies.screen.settings import STUDY
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.jobs.studies import Plain
from swinglab_gui.model import fields, plots, wording
from swinglab_gui.model.context import Action, Context
from swinglab_gui.model.document import carried_over
from swinglab_gui.model.form import Word
from swinglab_gui.model.studies.bus_ranking import CLEARING, BusRanking
from swinglab_gui.model.studies.page_model import StudyDocument, StudyPageModel
from swinglab_gui.model.studies.places import bus_of
from swinglab_gui.model.studies.trip_ranking import OUTCOMES, SWING, TripRanking
from swinglab_gui.model.tables import Column
from swinglab_gui.pictures import Chart, NodeMap, Picture


def unused(values: dict[str, Any]) -> dict[str, None]:
    """The settings of the other kind of screen, emptied."""
    return dict.fromkeys(("reclose", "overload") if values["faults"] else ("watch",))


class ScreenPageModel(StudyPageModel):
    """`chosen` is the position in the result of the selected line, branch or bus."""

    name, title = "screen", "Screen"
    declaration = STUDY
    fields = (*fields.SCREEN, *STUDY.protocol)

    def __init__(self, context: Context, replay: Callable[..., None]) -> None:
        super().__init__(context)
        self._replay = replay
        self.chosen: int | None = None

    def begin(self, scene: Scene) -> None:
        self.doing = "Trying bus faults" if self.form["faults"] else "Tripping lines"
        super().begin(scene)

    def arguments(self, scene: Scene, values: dict[str, Any]) -> dict[str, Any]:
        return super().arguments(scene, values) | unused(values)

    def unused(self) -> Collection[str]:
        """Only a cure after a trip has a duration."""
        standing = self.form["faults"] or self.form["control"]
        return [*unused(self.form.values), *(["duration"] if standing else [])]

    def progress(self, study: StudyDocument) -> tuple[int, int]:
        assert self.ranking
        return self.ranking.progress()

    def values_of(self, result: Plain) -> dict[str, Any]:
        return super().values_of(result) | {"faults": result.attrs["kind"] == "faults"}

    def options(self, study: StudyDocument) -> list[Word]:
        return self.form.words(study.values | unused(study.values), always=carried_over(study))

    def show_study(self, study: StudyDocument) -> None:
        super().show_study(study)
        self.chosen = None
        self.trial = "fault" if study.result.attrs["kind"] == "faults" else "trip"

    def clear(self) -> None:
        super().clear()
        self.chosen = None

    @property
    def ranking(self) -> TripRanking | BusRanking | None:
        if (study := self.study) is None:
            return None
        kind = BusRanking if study.result.attrs["kind"] == "faults" else TripRanking
        return kind(study.scene, study.result)

    def watch(self) -> None:
        if self.study and (ranking := self.ranking) and self.chosen is not None:
            values = {name: self.study.values[name] for name in ("control", *fields.FEEDBACK_NAMES)}
            values |= ranking.disturbance(self.chosen) | {"coupling": self.coupling}
            self._replay(ranking.place(self.chosen), **values)

    def headline(self) -> tuple[str, str]:
        if (ranking := self.ranking) is None:
            question = "Which line matters most?"
            what = "N−1 contingency analysis: trip each line in turn, and try to cure what follows."
            if self.form["faults"]:
                question = "Where must a fault clear soonest?"
                what = "Short-circuit each bus in turn, and find its critical clearing time."
            return "Screening…" if self.busy else question, what
        chosen = ["Click a line or a row." if ranking.item == "line" else "Click a row."]
        if self.chosen is not None:
            chosen = ranking.describe(self.chosen)
        words = ranking.headline()
        if unfinished := self.unfinished():
            words = f"{unfinished}: {ranking.so_far()}"
        return words, wording.joined(self.at_coupling(), *chosen[:3])

    def actions(self) -> list[Action]:
        watchable = self.chosen is not None and not self.outdated
        faults = self.study.values["faults"] if self.study else self.form["faults"]
        watch = f"Watch this {'fault' if faults else 'trip'}"
        run = f"Screen all {'buses' if self.form['faults'] else 'lines'}"
        return [
            Action(watch, self.watch, watchable, "Play it on the Disturb page."),
            self.starter(run),
        ]

    def figures(self) -> list[tuple[str, str]]:
        if ranking := self.ranking:
            return ranking.figures()
        return [] if self.form["faults"] else [("–", words) for words, _ in OUTCOMES.values()]

    def choose(self, position: int) -> None:
        self.chosen = int(position)
        self.context.changed.emit()

    def pick(self, kind: str, key: Any) -> None:
        super().pick(kind, key)
        if self.study is None or (ranking := self.ranking) is None:
            return
        if kind == ranking.item:
            self.choose(key)
        elif kind == "map" and ranking.item == "bus":
            buses, bus = list(self.study.result["bus"]), bus_of(self.study.scene.grid, key)
            if bus in buses:
                self.choose(buses.index(bus))

    def describe(self, kind: str, key: Any) -> list[str]:
        if (ranking := self.ranking) and kind == ranking.item:
            return ranking.describe(key)
        return super().describe(kind, key)

    def columns(self) -> list[Column]:
        return ranking.columns() if (ranking := self.ranking) else []

    def node_map(self, scene: Scene) -> NodeMap:
        if ranking := self.ranking:
            return ranking.node_map(self.chosen, self.context.selected, self.colour_by)
        return plots.grid_map(scene, self.context.selected)

    def charts(self, scene: Scene) -> list[Picture]:
        if ranking := self.ranking:
            return [ranking.chart(self.chosen)]
        if self.form["faults"]:
            return [Chart(CLEARING, hint="Each bus's critical clearing time, the shortest first.")]
        return [
            Chart(
                SWING,
                hint="The largest frequency after each trip, against the line's flow before it.",
            )
        ]
