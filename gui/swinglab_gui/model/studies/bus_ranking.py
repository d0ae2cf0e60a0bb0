"""The critical clearing times of all buses as words, a table and pictures."""

import math
from typing import Any

import numpy as np

from swinglab_gui.jobs.scene import Scene
from swinglab_gui.jobs.studies import Plain
from swinglab_gui.model import plots
from swinglab_gui.model.studies.places import bus_of, nodes_at
from swinglab_gui.model.tables import Column
from swinglab_gui.pictures import Chart, Layer, Mark, NodeMap, Series

CLEARING = "Critical clearing time (s)"
# The fault to watch lasts this many critical times: enough to slip on either engine.
JUST_TOO_LONG = 1.01
# In s, for a bus that any fault or no fault makes slip.
SHORTEST_FAULT, LONG_FAULT = 0.001, 1.0


def _in_words(time: float) -> str:
    if math.isnan(time):
        return "–"
    return f"{time:.3g} s" if math.isfinite(time) else "none"


class BusRanking:
    """The counterpart of `TripRanking` for bus faults."""

    item = "bus"

    def __init__(self, scene: Scene, result: Plain) -> None:
        self._scene, self._result = scene, result
        self._buses, self._times = list(map(str, result["bus"])), result["critical_clearing_time"]
        self._slips = np.flatnonzero(np.isfinite(self._times))

    def place(self, bus: int) -> list[str]:
        return [self._buses[bus]]

    def disturbance(self, bus: int) -> dict[str, Any]:
        """The Disturb page's values for a fault that lasts a little too long."""
        watch, critical = self._result.attrs.get("watch"), self._times[bus]
        lasts = min(LONG_FAULT, (watch or math.inf) / 2)
        if math.isfinite(critical):
            lasts = max(float(f"{JUST_TOO_LONG * critical:.4g}"), SHORTEST_FAULT)
        return {"kind": "fault", "clear_after": lasts, "duration": watch, "clearing_time": True}

    def progress(self) -> tuple[int, int]:
        return int((~np.isnan(self._times)).sum()), len(self._times)

    def headline(self) -> str:
        words = self.so_far() if len(self._slips) else "no fault makes a line slip"
        return words[0].upper() + words[1:]

    def so_far(self) -> str:
        if not len(self._slips):
            return "none of those makes a line slip"
        worst = self._slips[self._times[self._slips].argmin()]
        return f"bus {self._buses[worst]} must clear within {_in_words(self._times[worst])}"

    def figures(self) -> list[tuple[str, str]]:
        times = self._times[self._slips] if len(self._slips) else np.array([np.nan])
        return [
            (_in_words(times.min()), "shortest clearing time"),
            (_in_words(float(np.median(times))), "median clearing time"),
            (str(np.isinf(self._times).sum()), "buses that cause no slip"),
        ]

    def describe(self, bus: int) -> list[str]:
        return [f"Bus {self._buses[bus]}", f"critical clearing time {_in_words(self._times[bus])}"]

    def columns(self) -> list[Column]:
        rank = np.where(self._result["rank"] > 0, self._result["rank"], np.nan)
        return [
            Column.of_layer(Layer("", "Rank", "", rank, digits=0)),
            Column.of_texts("Bus", self._buses),
            Column("Critical clearing time", self._times, lambda bus: _in_words(self._times[bus])),
        ]

    def node_map(self, chosen: int | None, selected: str | None, colour_by: str) -> NodeMap:
        grid, known = self._scene.grid, {self._buses[bus]: self._times[bus] for bus in self._slips}
        times = np.array([known.get(bus_of(grid, node), np.nan) for node in range(grid.size)])
        layer = Layer("Clearing time at its bus", "time", "s", times, "falling", digits=3)
        place = () if chosen is None else (self._buses[chosen],)
        marks = [Mark("selected bus", nodes_at(grid, place), "s", "purple")]
        return plots.grid_map(self._scene, selected, colour_by, [layer], marks)

    def chart(self, chosen: int | None) -> Chart:
        rank, slips, series = self._result["rank"], self._slips, []
        if len(slips):
            ids = [self._buses[bus] for bus in slips]
            dots = Series("buses", rank[slips], self._times[slips], ids=ids)
            series.append(dots.picking(self.item, slips))
        if chosen is not None and chosen in slips:
            series.append(plots.ring(rank[chosen], self._times[chosen]))
        return Chart(CLEARING, "rank", tuple(series), hint="No line has slipped.", whole_x=True)
