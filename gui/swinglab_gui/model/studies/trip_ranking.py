"""A screen's trips as words, a table and pictures: of lines, or of a case's branches."""

from dataclasses import replace
from typing import Any

import numpy as np

from swinglab.grids.wording import counted
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.jobs.studies import Plain
from swinglab_gui.model import plots, wording
from swinglab_gui.model.tables import Column
from swinglab_gui.pictures import Chart, Layer, Mark, NodeMap, Series, Stroke

# The worst first. Trips that end in step keep the map's plain lines.
OUTCOMES = {
    "islanded": ("islanding", "sky"),
    "no_synchronous_state": ("no synchronous state", "red"),
    "uncured": ("control fails", "purple"),
    "locked_late": ("locks late", "blue"),
    "cured": ("control cures", "green"),
    "in_step": ("ends in step", "grey"),
}
UNTRIED = "not tried"
SWING = "Largest swing |ω| after the trip (rad/s)"


class TripRanking:
    """`item` is what it ranks, and the kind of a click that picks one."""

    def __init__(self, scene: Scene, result: Plain) -> None:
        self._scene, self._result = scene, result
        self.item = "branch" if "branch_buses" in result else "line"

    def place(self, trip: int) -> list[str]:
        if self.item == "branch":
            return [str(bus) for bus in self._result["branch_buses"][trip]]
        return self._scene.grid.ids_at(self._scene.grid.lines[trip])

    def name(self, trip: int) -> str:
        ends = "–".join(self.place(trip))
        return f"{ends} ({self._result['circuit'][trip]})" if self.item == "branch" else ends

    def disturbance(self, trip: int) -> dict[str, Any]:
        """The Disturb page's values that repeat it."""
        facts = self._result.attrs
        values = {"kind": "trip", "clear_after": facts.get("reclose")}
        values["circuit"] = str(self._result["circuit"][trip]) if self.item == "branch" else None
        return values | {"overload": facts.get("overload")}

    def progress(self) -> tuple[int, int]:
        outcome = self._result["outcome"]
        total = len(outcome) if self.item == "branch" else (self._scene.grid.weights > 0).sum()
        return int((outcome != "").sum()), int(total)

    @property
    def _harmful(self) -> int:
        return int((~np.isin(self._result["outcome"], ["", "in_step"])).sum())

    def headline(self) -> str:
        return f"{self._harmful} of {counted(self.progress()[1], 'trip')} break synchrony"

    def so_far(self) -> str:
        return f"{self._harmful} of those break synchrony"

    def figures(self) -> list[tuple[str, str]]:
        outcome = self._result["outcome"]
        return [(str((outcome == name).sum()), words) for name, (words, _) in OUTCOMES.items()]

    def describe(self, trip: int) -> list[str]:
        result, scene = self._result, self._scene
        lines = [f"{self.item.capitalize()} {self.name(trip)}"]
        if not (outcome := result["outcome"][trip]):
            return [*lines, UNTRIED]
        cut_off = wording.power(scene, abs(result["island_power_mw"][trip]))
        if "cut_off_mw" in result:
            cut_off = f"{wording.power(scene, result['cut_off_mw'][trip])} of load"
        needed = wording.power(scene, result["critical_coupling_mw"][trip])
        detail = {
            "islanded": f"cuts off {cut_off}",
            "no_synchronous_state": f"needs K ≥ {needed}",
            "in_step": f"swings by {result['peak_frequency'][trip]:.2g} rad/s",
        }.get(outcome, f"{counted(int(result['unlocked_count'][trip]), 'node')} unlocked")
        lines += [OUTCOMES[outcome][0], detail]
        if "tripped_count" in result:
            lines.append(f"overloads {counted(int(result['tripped_count'][trip]), 'line')}")
        if "flow_mw" in result:
            lines.append(f"carried {wording.power(scene, abs(result['flow_mw'][trip]))}")
        return lines

    def columns(self) -> list[Column]:
        result, scene = self._result, self._scene
        rank = np.where(result["rank"] > 0, result["rank"], np.nan)
        numbers = [
            plots.power_layer(scene, "", "Needs K", result["critical_coupling_mw"]),
            Layer("", "Unlocked", "", result["unlocked_count"] + 0 * rank, digits=0),
        ]
        if "flow_mw" in result:
            numbers.insert(0, plots.power_layer(scene, "", "Flow", np.abs(result["flow_mw"])))
        if "tripped_count" in result:
            numbers.append(Layer("", "Overloads", "", result["tripped_count"] + 0 * rank, digits=0))
            numbers.append(plots.power_layer(scene, "", "Cut off", result["cut_off_mw"]))
        outcomes = result["outcome"]
        return [
            Column.of_layer(Layer("", "Rank", "", rank, digits=0)),
            Column(self.item.capitalize(), np.arange(len(rank)), self.name),
            *map(Column.of_layer, numbers),
            Column("Outcome", rank, lambda trip: OUTCOMES.get(outcomes[trip], (UNTRIED,))[0]),
        ]

    def node_map(self, chosen: int | None, selected: str | None, colour_by: str) -> NodeMap:
        result, lines, marks, strokes = self._result, self._scene.grid.lines, [], []
        if self.item == "line":
            strokes = [
                Stroke(words, lines[result["outcome"] == name], colour)
                for name, (words, colour) in OUTCOMES.items()
                if name != "in_step"
            ]
            untried = (result["outcome"] == "") & (self._scene.grid.weights > 0)
            strokes.insert(0, Stroke(UNTRIED, lines[untried], "faint", dashed=True))
        if chosen is not None:
            marks.append(Mark("unlocked", np.flatnonzero(result["unlocked"][chosen]), "o", "ink"))
            if self.item == "line":
                strokes.append(Stroke("selected", lines[[chosen]], "ink"))
        counts = result["unlocked"].sum(axis=0).astype(float)
        lost = Layer("Trips that unlock it", "trips", "", counts, span=(0, 5), digits=0)
        return plots.grid_map(self._scene, selected, colour_by, [lost], marks, strokes)

    def chart(self, chosen: int | None) -> Chart:
        result, series = self._result, []
        x, label, swing = result["rank"], "rank", result["peak_frequency"]
        if "flow_mw" in result:
            x = np.abs(result["flow_mw"])
            label = wording.with_unit(self._scene, "flow before the trip")
        for name, (words, colour) in reversed(OUTCOMES.items()):
            trips = np.flatnonzero((result["outcome"] == name) & np.isfinite(swing))
            if len(trips):
                size = 4 if name == "in_step" else 6
                dots = Series(words, x[trips], swing[trips], colour, size=size, legend=words)
                ids = [self.name(trip) for trip in trips.tolist()]
                series.append(replace(dots, ids=ids).picking(self.item, trips))
        if chosen is not None and np.isfinite(swing[chosen]):
            series.append(plots.ring(x[chosen], swing[chosen]))
        hint = "No trip so far has left a synchronous state."
        return Chart(SWING, label, tuple(series), hint=hint, whole_x="flow_mw" not in result)
