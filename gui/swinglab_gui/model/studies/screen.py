"""The model of the Screen page: every line tripped in turn."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from swinglab.grids.wording import counted
from swinglab.studies.screen.settings import STUDY
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.model import plots, wording
from swinglab_gui.model.context import Action, Context
from swinglab_gui.model.studies.page_model import StudyDocument, StudyPageModel
from swinglab_gui.model.tables import Column
from swinglab_gui.pictures import Chart, Layer, Mark, NodeMap, Picture, Series, Stroke

# The worst first. Trips that end in step keep the map's plain lines.
OUTCOMES = {
    "islanded": ("islanding", "sky"),
    "no_synchronous_state": ("no synchronous state", "red"),
    "uncured": ("control fails", "purple"),
    "locked_late": ("locks late", "blue"),
    "cured": ("control cures", "green"),
    "in_step": ("ends in step", "grey"),
}
SWING = "Largest swing |ω| after the trip (rad/s)"


class ScreenPageModel(StudyPageModel):
    name, title, doing = "screen", "Screen", "Tripping lines"
    declaration = STUDY
    fields = (*STUDY.settings, *STUDY.protocol)

    def __init__(self, context: Context, strike: Callable[..., None]) -> None:
        super().__init__(context)
        self._strike = strike
        self.line: int | None = None

    def show_study(self, study: StudyDocument) -> None:
        super().show_study(study)
        self.line = None

    def watch(self) -> None:
        if self.study and self.line is not None:
            grid, facts = self.study.scene.grid, self.study.result.attrs
            trip = {"clear_after": facts.get("reclose"), "coupling": facts["coupling_mw"]}
            self._strike(grid.ids_at(grid.lines[self.line]), kind="trip", **trip)

    def headline(self) -> tuple[str, str]:
        if self.result is None or self.scene is None:
            what = "Trip each line of the synchronous grid in turn, and try to cure what follows."
            return "Screening…" if self.busy else "Which line matters most?", what
        outcome, lines = self.result["outcome"], int((self.scene.grid.weights > 0).sum())
        tried, harmless = (outcome != "").sum(), (outcome == "in_step").sum()
        words = f"{tried - harmless} of {counted(int(tried), 'trip')} break synchrony"
        if tried < lines:
            words += f", with {lines - tried} still to try"
        chosen = (
            ["Click a line or a row."] if self.line is None else self.describe("line", self.line)
        )
        return words, wording.joined(self.at_coupling(), *chosen[:3])

    def actions(self) -> list[Action]:
        watchable = self.line is not None and not self.outdated
        return [
            Action("Watch this trip", self.watch, watchable, "Play it on the Disturb page."),
            Action("Screen all lines", self.run, not self.busy),
        ]

    def figures(self) -> list[tuple[str, str]]:
        return [
            (str((self.result["outcome"] == name).sum()) if self.result else "–", words)
            for name, (words, _) in OUTCOMES.items()
        ]

    def pick(self, kind: str, key: Any) -> None:
        super().pick(kind, key)
        if kind == "line" and self.result:
            self.line = int(key)
            self.context.changed.emit()

    def describe(self, kind: str, key: Any) -> list[str]:
        lines, result = super().describe(kind, key), self.result
        if (
            kind == "line"
            and result
            and (scene := self.scene)
            and (outcome := result["outcome"][key])
        ):
            cut_off = wording.power(scene, abs(result["island_power_mw"][key]))
            needed = wording.power(scene, result["critical_coupling_mw"][key])
            detail = {
                "islanded": f"cuts off {cut_off}",
                "no_synchronous_state": f"needs K ≥ {needed}",
                "in_step": f"swings by {result['peak_frequency'][key]:.1f} rad/s",
            }.get(outcome, f"{counted(int(result['unlocked_count'][key]), 'node')} unlocked")
            flow = wording.power(scene, abs(result["flow_mw"][key]))
            lines += [OUTCOMES[outcome][0], detail, f"carried {flow}"]
        return lines

    def columns(self) -> list[Column]:
        if self.result is None or self.scene is None:
            return []
        result, grid = self.result, self.scene.grid
        rank = np.where(result["rank"] > 0, result["rank"], np.nan)
        numbers = [
            plots.power_layer(self.scene, "", "Flow", np.abs(result["flow_mw"])),
            plots.power_layer(self.scene, "", "Needs K", result["critical_coupling_mw"]),
            Layer("", "Unlocked", "", result["unlocked_count"] + 0 * rank, digits=0),
        ]
        outcomes = result["outcome"]
        return [
            Column.of_layer(Layer("", "Rank", "", rank, digits=0)),
            Column("Line", grid.lines[:, 0], lambda line: wording.line(grid, line)),
            *map(Column.of_layer, numbers),
            Column("Outcome", rank, lambda line: OUTCOMES.get(outcomes[line], ("–",))[0]),
        ]

    def node_map(self, scene: Scene) -> NodeMap:
        if (result := self.result) is None:
            return plots.grid_map(scene, self.context.selected)
        lines, marks = scene.grid.lines, []
        strokes = [
            Stroke(words, lines[result["outcome"] == name], colour)
            for name, (words, colour) in OUTCOMES.items()
            if name != "in_step"
        ]
        if self.line is not None:
            strokes.append(Stroke("selected", lines[[self.line]], "ink"))
            marks.append(
                Mark("unlocked", np.flatnonzero(result["unlocked"][self.line]), "o", "ink")
            )
        counts = result["unlocked"].sum(axis=0).astype(float)
        lost = Layer("Trips that unlock it", "trips", "", counts, span=(0, 5), digits=0)
        return plots.grid_map(scene, self.context.selected, self.colour_by, [lost], marks, strokes)

    def charts(self, scene: Scene) -> list[Picture]:
        series = []
        if result := self.result:
            flow, swing = np.abs(result["flow_mw"]), result["peak_frequency"]
            for name, (words, colour) in reversed(OUTCOMES.items()):
                lines = np.flatnonzero((result["outcome"] == name) & np.isfinite(swing))
                if len(lines):
                    size = 4 if name == "in_step" else 6
                    dots = Series(words, flow[lines], swing[lines], colour, size=size, legend=words)
                    ids = [wording.line(scene.grid, line) for line in lines.tolist()]
                    series.append(replace(dots, ids=ids).picking("line", lines))
            if self.line is not None and np.isfinite(swing[self.line]):
                series.append(plots.ring(flow[self.line], swing[self.line]))
        hint = "Each trip's swing, against the power that the line carried."
        return [
            Chart(SWING, wording.with_unit(scene, "flow before the trip"), tuple(series), hint=hint)
        ]
