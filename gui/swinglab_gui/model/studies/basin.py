"""The model of the Basin page: how well the grid takes random kicks at each node."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from swinglab.analysis.transient.basin import natural_kick
from swinglab.grids.topology import infinite_buses
from swinglab.grids.wording import counted
from swinglab.studies.basin.settings import STUDY
from swinglab.support.progress import muted
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.jobs.studies import Plain
from swinglab_gui.model import plots, wording
from swinglab_gui.model.context import Action
from swinglab_gui.model.document import carried_over
from swinglab_gui.model.form import Word
from swinglab_gui.model.studies.page_model import StudyDocument, StudyPageModel
from swinglab_gui.pictures import Chart, Layer, NodeMap, Picture, Series

MEASURES = {
    "stability": ("Basin stability", "stability"),
    "survivability": ("Survivability", "survivability"),
    "controlled_stability": ("Stability with control", "stability with control"),
    "controlled_survivability": ("Survivability with control", "survivability with control"),
}
HINTS = {
    "stability": "The share of kicks after which the grid ends in step.",
    "survivability": "The share of kicks after which no frequency passes the limit.",
}
SHARES, COLOURED_SHARES = (0.0, 1.0), (0.5, 1.0)


class BasinPageModel(StudyPageModel):
    name, title, doing = "basin", "Basin", "Kicking nodes"
    declaration, trial = STUDY, "node"
    fields = (*STUDY.settings, *STUDY.protocol)

    def values_of(self, result: Plain) -> dict[str, Any]:
        values = super().values_of(result) | {"control": "controlled_stability" in result}
        measured = np.isfinite(result["stability"])
        if "nodes" not in result.attrs and not measured.all():  # older results do not say
            values["nodes"] = tuple(result["node"][measured])
        return values

    def automatic(self, scene: Scene, values: dict[str, Any]) -> dict[str, Any]:
        known = super().automatic(scene, values)
        if coupling := values["coupling"] or known.get("coupling"):
            with muted():
                known["max_frequency"] = natural_kick(scene.system, coupling)
        if limit := values["max_frequency"] or known.get("max_frequency"):
            known["frequency_limit"] = limit
        return known

    def unused(self) -> Collection[str]:
        return () if self.form["control"] else [field.name for field in STUDY.protocol]

    def progress(self, study: StudyDocument) -> tuple[int, int]:
        last = "controlled_stability" if "controlled_stability" in study.result else "stability"
        asked = len(set(study.values["nodes"])) or int((~infinite_buses(study.scene.grid)).sum())
        return int(np.isfinite(study.result[last]).sum()), asked

    def options(self, study: StudyDocument) -> list[Word]:
        unused = () if study.values["control"] else [field.name for field in STUDY.protocol]
        used = {k: v for k, v in study.values.items() if k not in unused}
        return self.form.words(used, always=carried_over(study))

    def headline(self) -> tuple[str, str]:
        result = self.result
        if result is None or not (measured := np.isfinite(result["stability"])).any():
            what = "Kick each node at random, and count how often the grid comes back."
            idle = self.unfinished() or "Where is the grid weak?"
            return "Kicking…" if self.busy else idle, what
        weakest, facts = int(np.nanargmin(result["stability"])), result.attrs
        share = result["stability"][weakest]
        words = f"The weakest node, {result['node'][weakest]}, recovers from {share:.0%} of kicks"
        if share == 1:
            words = "Every kick ends in step"
        elif not measured.all():
            words = words.replace("weakest node", f"weakest of {counted(measured.sum(), 'node')}")
        kicks = f"{counted(facts['samples'], 'kick')} of up to {facts['max_frequency']:g} rad/s"
        if unfinished := self.unfinished():
            found = f"Weakest so far: node {result['node'][weakest]}, at {share:.0%}"
            found = found if share < 1 else "All in step so far"
            return unfinished, wording.joined(
                found, self.at_coupling(), "hollow nodes have not been kicked yet"
            )
        nodes = f"{measured.sum()} of {counted(len(measured), 'node')}"
        return words, wording.joined(self.at_coupling(), nodes, kicks)

    def actions(self) -> list[Action]:
        tip = "This takes minutes on a national grid. If you cancel it, you can go on later."
        return [self.starter("Kick the nodes", tip)]

    def figures(self) -> list[tuple[str, str]]:
        """The mean stability and survivability, in and outside dead trees."""
        figures = []
        for measure in HINTS:
            for place, dead in (("in dead trees", True), ("elsewhere", False)):
                result = self.result
                shares = result[measure][result["dead_tree"] == dead] if result else np.empty(0)
                mean = f"{np.nanmean(shares):.2f}" if np.isfinite(shares).any() else "–"
                figures.append((mean, f"{measure} {place}{' so far' if self.unfinished() else ''}"))
        return figures

    def describe(self, kind: str, key: Any) -> list[str]:
        lines = super().describe(kind, key)
        for variable, (_, symbol) in MEASURES.items():
            if kind != "line" and self.result and variable in self.result:
                low, high = self.result[f"{variable}_interval"][key]
                interval = f" ({low:.2f} to {high:.2f})" if np.isfinite(low) else ""
                lines = [x + interval if x.startswith(f"{symbol} =") else x for x in lines]
        return lines

    def node_map(self, scene: Scene) -> NodeMap:
        layers = [
            Layer(name, symbol, "", self.result[variable], "falling", COLOURED_SHARES)
            for variable, (name, symbol) in MEASURES.items()
            if self.result and variable in self.result
        ]
        return plots.grid_map(scene, self.context.selected, self.colour_by, layers)

    def charts(self, scene: Scene) -> list[Picture]:
        return [self._ranked(scene, measure) for measure in HINTS]

    def _ranked(self, scene: Scene, measure: str) -> Chart:
        title = f"{MEASURES[measure][0]}, with 95 % intervals"
        if (result := self.result) is None:
            return Chart(title, hint=HINTS[measure])
        shares, selected = result[measure], plots.position_of(scene, self.context.selected)
        rank = np.argsort(np.argsort(shares, kind="stable")) + 1
        reach = np.abs(result[f"{measure}_interval"].T - shares)
        series: list[Series] = [
            dots if dots.keys is None else replace(dots, errors=reach[:, dots.keys], size=5)
            for dots in plots.node_dots(scene, rank, shares, plots.places(scene), selected)
        ]
        if f"controlled_{measure}" in result:
            everywhere = {"with control": (np.isfinite(shares), "green")}
            helped = plots.node_dots(scene, rank, result[f"controlled_{measure}"], everywhere, None)
            series[:0] = [replace(dots, size=8, faint=True) for dots in helped]
        label = "nodes, weakest first"
        return Chart(title, label, tuple(series), hint=HINTS[measure], y_span=SHARES, whole_x=True)
