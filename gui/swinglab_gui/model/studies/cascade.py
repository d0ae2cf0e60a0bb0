"""Which lines of a disturbed grid are open at each moment, and what that cuts off."""

import numpy as np

from swinglab.grids.topology import components
from swinglab.grids.wording import counted
from swinglab.support.arrays import Indices, Mask
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.jobs.studies import Plain
from swinglab_gui.model import wording
from swinglab_gui.model.studies.faults import values_in
from swinglab_gui.model.tables import Column
from swinglab_gui.pictures import Layer, Stroke


class Cascade:
    """`lines` opened by overload, in this order, at `times`. Format version 1 has none.

    It reads the lines from the result, since the scene may be that from before or after.
    """

    def __init__(self, scene: Scene, result: Plain) -> None:
        self._scene, self._result, grid = scene, result, scene.grid
        order = result["trip_order"] if "trip_order" in result else np.zeros(0)
        self.lines = np.flatnonzero(order)[np.argsort(order[order > 0])]
        self.times = result["trip_time"][self.lines] if len(self.lines) else np.zeros(0)
        self._left = result["line_weight"] > 0
        values = values_in(result.attrs)
        ends, cleared = values["trip"], values["clear_after"] or np.inf
        self._struck_during = (cleared, np.inf)
        if values["kind"] == "trip":
            ends, self._struck_during = values["target"], (0.0, cleared)
        if grid.machines:  # a branch opens a line here only by cutting a machine off
            self._struck = ~self._left & bool(ends)
            self._struck[self.lines] = False
        else:
            self._struck = np.isin(grid.lines, grid.indices(ends)).all(axis=1)

    def _struck_is_open(self, time: float) -> bool:
        return bool(self._struck_during[0] <= time < self._struck_during[1])

    def closed(self, time: float) -> Mask:
        closed = np.where(self._struck, not self._struck_is_open(time), self._left)
        closed[self.lines] = self.times > time
        return closed & ~(self._struck & self._struck_is_open(time))

    def cut_off(self, time: float) -> Indices:
        """The nodes without a path to the part that ends as the largest."""
        grid, islanded = self._scene.grid, self._result["islanded"]
        if not islanded.any():
            return np.flatnonzero(islanded)
        parts = components(grid.size, grid.lines[self.closed(time)])
        return np.flatnonzero(parts != parts[np.argmin(islanded)])

    def strokes(self, time: float) -> list[Stroke]:
        ends = self._scene.grid.lines
        return [
            Stroke("tripped", ends[self._struck], "purple", dashed=self._struck_is_open(time)),
            Stroke("overloaded", ends[self.lines[self.times <= time]], "red", dashed=True),
        ]

    def latest(self, time: float) -> int | None:
        """The position in `lines` of the last that has opened."""
        count = int((self.times <= time).sum())
        return count - 1 if count else None

    def columns(self) -> list[Column]:
        names = [wording.line(self._scene.grid, line) for line in self.lines]
        return [
            Column.of_layer(Layer("", "Trip", "", np.arange(1.0, len(names) + 1), digits=0)),
            Column.of_layer(Layer("", "Time", "s", self.times, digits=3)),
            Column.of_texts("Line", names),
        ]

    def summary(self) -> str:
        result, parts = self._result, []
        if "overload" in result.attrs:
            parts.append(f"{counted(len(self.lines), 'line')} overloaded")
        if "island" in result and result["islanded"].any():
            parts.append(counted(len(np.unique(result["island"])), "island"))
            parts.append(
                f"{wording.power(self._scene, result.attrs['cut_off_mw'])} of load cut off"
            )
        return ", ".join(parts)
