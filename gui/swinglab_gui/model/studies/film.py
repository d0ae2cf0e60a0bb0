"""A disturbance's time series, to play and to scrub through."""

import math
import time
from dataclasses import replace

import numpy as np

from swinglab_gui.jobs.scene import Scene
from swinglab_gui.jobs.studies import Plain
from swinglab_gui.model import plots
from swinglab_gui.model.studies.cascade import Cascade
from swinglab_gui.model.studies.places import nodes_at
from swinglab_gui.pictures import Chart, Layer, Mark, NodeMap, Picture, Rule, Series, Stroke

SPREAD, SNAPSHOT = "Frequency spread (Hz)", "Frequencies now (rad/s)"
# Simulated seconds per second of playing: slow enough to follow the first swings.
SPEED = 2.0
MOST_TRACES = 12
# The colours saturate at this multiple of a typical node's largest swing, so that ripples show.
TYPICAL_SWINGS = 4


def blank_charts() -> list[Picture]:
    return [
        Chart(plots.TRACES, hint="How the nodes swing, and which lose synchrony."),
        Chart(SPREAD, hint="It returns to zero if the grid recovers."),
        Chart(SNAPSHOT, hint="Each node's frequency at the slider's time."),
    ]


def target_outlines(scene: Scene, ids: tuple[str, ...]) -> tuple[list[Mark], list[Stroke]]:
    nodes = nodes_at(scene.grid, ids)
    if len(nodes) == 2 and not scene.grid.machines:
        return [], [Stroke("tripped", nodes[None], "purple")]
    return [Mark("disturbed", nodes, "s", "purple")], []


class Film:
    def __init__(self, scene: Scene, result: Plain) -> None:
        self._scene, self._result = scene, result
        self.times, self.frame = result["time"], 0
        self._began: float | None = None
        swings = np.abs(result["frequency"]).max(axis=0)
        self._widest = (-float(swings.max()), float(swings.max()))
        self._reach = float(f"{min(TYPICAL_SWINGS * np.median(swings), swings.max()):.1g}") or 1.0
        notable = swings + swings.max() * (result["unlocked"] + 2 * result["disturbed"])
        self._traced = np.argsort(-notable)[:MOST_TRACES].tolist()
        self._spread = result["frequency"].std(axis=1) / math.tau
        self.cascade = Cascade(scene, result)
        is_line = result.attrs["disturbance_type"] == "LineTrip" and not scene.grid.machines
        self._marks = [
            Mark("disturbed", np.flatnonzero(result["disturbed"] & (not is_line)), "s", "purple")
        ]
        if "controlled" in result:
            self._marks.append(plots.controlled_mark(np.flatnonzero(result["controlled"])))

    @property
    def now(self) -> float:
        return float(self.times[self.frame])

    @property
    def playing(self) -> bool:
        return self._began is not None

    def play(self) -> None:
        self.frame %= len(self.times) - 1
        self._began = time.monotonic() - self.now / SPEED

    def go_to(self, frame: int) -> None:
        self.frame, self._began = frame, None

    def go_to_trip(self, trip: int) -> None:
        """To the first frame in which this line of the cascade is open."""
        frame = int(np.searchsorted(self.times, self.cascade.times[trip]))
        self.go_to(min(frame, len(self.times) - 1))

    def advance(self) -> bool:
        """Follow the clock while playing. Returns whether the frame has changed."""
        if self._began is None:
            return False
        before, reached = self.frame, SPEED * (time.monotonic() - self._began)
        self.frame = int(np.searchsorted(self.times, reached, side="right")) - 1
        if self.frame == len(self.times) - 1:
            self._began = None
        return self.frame != before

    def node_map(self, selected: str | None, colour_by: str) -> NodeMap:
        result, span = self._result, (-self._reach, self._reach)
        layers = [
            Layer(
                "Frequency now",
                "ω",
                "rad/s",
                result["frequency"][self.frame],
                "signed",
                span,
                clipped=True,
            ),
            plots.frequency_layer(result["mean_frequency"]),
            Layer("Time of first slip", "slip", "s", result["slip_time"], "falling"),
        ]
        marks = [
            Mark("has slipped", np.flatnonzero(result["slip_time"] <= self.now), "o", "ink"),
            Mark("cut off", self.cascade.cut_off(self.now), "d", "ink"),
            *self._marks,
        ]
        strokes = self.cascade.strokes(self.now)
        picture = plots.grid_map(self._scene, selected, colour_by, layers, marks, strokes)
        return replace(picture, closed=self.cascade.closed(self.now))

    def charts(self, selected: str | None) -> list[Picture]:
        result, chosen = self._result, plots.position_of(self._scene, selected)
        groups = {
            "ends locked": (~result["unlocked"], "grey"),
            "disturbed": (result["disturbed"], "purple"),
            "ends unlocked": (result["unlocked"], "red"),
        }
        nodes = self._traced if chosen is None else [*self._traced, chosen]
        traces = {node: result["frequency"][:, node] for node in nodes}
        faint = "ends locked" if (result["unlocked"] | result["disturbed"]).any() else ""
        curves = plots.trace_series(self._scene, self.times, traces, groups, chosen, faint)
        lasting = result.attrs.get("disturbance_duration")
        rules = (
            (Rule("", self.now), Rule("fault on", 0, lasting)) if lasting else (Rule("", self.now),)
        )
        spread = [Series("spread", self.times, self._spread, "blue", "line")]
        if len(trips := self.cascade.times):
            heights = np.interp(trips, self.times, self._spread)
            spread.append(Series("line opens", trips, heights, "red", legend="line opens"))
        now = result["frequency"][self.frame]
        return [
            Chart(plots.TRACES, "time (s)", curves, rules),
            Chart(SPREAD, "time (s)", tuple(spread), rules),
            plots.node_chart(self._scene, SNAPSHOT, now, self._widest, groups, chosen),
        ]
