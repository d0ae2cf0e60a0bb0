"""The model of the Disturb page: cause a fault, watch it, and hand it to the Control page."""

import math
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Any

from swinglab.equations.texts import Controller
from swinglab.grids.wording import counted
from swinglab.studies.disturb.settings import STUDY
from swinglab.support.errors import InputError
from swinglab_gui.jobs.scene import Scene
from swinglab_gui.jobs.studies import Plain, disturb
from swinglab_gui.model import fields, loading, plots, wording
from swinglab_gui.model.context import Action, Context
from swinglab_gui.model.form import Word, option_words
from swinglab_gui.model.setup import system_words
from swinglab_gui.model.studies import faults, places
from swinglab_gui.model.studies.film import Film, blank_charts, target_outlines
from swinglab_gui.model.studies.page_model import StudyDocument, StudyPageModel
from swinglab_gui.pictures import Layer, NodeMap, Picture

INVITATION = "Right-click a node or a line to disturb the synchronous grid there."


def _of_the_run(values: dict[str, Any]) -> dict[str, Any]:
    """Without the disturbance's sizes, and without feedback that acts nowhere."""
    unused = faults.SIZES if values["control"] else faults.SIZES | set(fields.FEEDBACK_NAMES)
    return {name: value for name, value in values.items() if name not in unused}


class DisturbPageModel(StudyPageModel):
    name, title, doing = "disturb", "Disturb", "Simulating"
    declaration, alters_grid = STUDY, True
    fields = (*STUDY.settings, *fields.DISTURBANCE, *fields.STANDING_FEEDBACK)

    def __init__(self, context: Context, cure: Callable[..., None]) -> None:
        super().__init__(context)
        self._cure = cure
        self.film: Film | None = None

    def strike(self, nodes: list[str], **values: Any) -> None:
        """A trip or a circuit that was chosen for the last place does not come along."""
        self.context.finish_typing()
        usual = self.form.automatic()
        # Another page's coupling or gain that is the automatic one must not become fixed.
        values |= {
            key: None
            for key in ("coupling", "gain")
            if key in values and values[key] == usual.get(key)
        }
        self.form.set(**{"target": tuple(nodes), "trip": (), "circuit": None} | values)
        self.run()

    def replay(self, nodes: list[str], **values: Any) -> None:
        """Strike with these settings alone, so that another page's run comes out the same."""
        self.form.reset({})
        self.strike(nodes, **values)

    def choose_branch(self, branch: places.Branch | None) -> None:
        ends, circuit = branch or ((), None)
        self.form.set(**{self.branch_field: ends, "circuit": circuit})

    @property
    def branch_field(self) -> str:
        return "target" if self.form["kind"] == "trip" else "trip"

    def automatic(self, scene: Scene, values: dict[str, Any]) -> dict[str, Any]:
        known = super().automatic(scene, values) | {"interval": "as needed"}
        known |= dict.fromkeys(("kick_frequency", "by"), "auto: per node")
        if len(target := values["target"]) == 1 and values["kind"] in faults.AUTOMATIC_SIZES:
            name, size_at = faults.AUTOMATIC_SIZES[values["kind"]]
            with suppress(InputError):
                known[name] = size_at(scene.system, target[0])
        if values["duration"]:
            known |= dict.fromkeys(("settle", "average"), "not used")
        if (study := self.study) and study.values == values and not self.outdated:
            known["interval"] = study.result.attrs.get("interval", "as needed")
        return known

    def unused(self) -> Collection[str]:
        idle = faults.SIZES - set(faults.SETTINGS_OF[self.form["kind"]])
        return idle if self.form["control"] else idle | set(fields.FEEDBACK_NAMES)

    def arguments(self, scene: Scene, values: dict[str, Any]) -> dict[str, Any]:
        return _of_the_run(super().arguments(scene, values)) | {
            "disturbance": faults.disturbance_of(scene.system, values),
            "clearing_time": values["clearing_time"] and values["kind"] != "kick",
            "solver": self.context.solver,
        }

    def begin(self, scene: Scene) -> None:
        try:
            arguments = self.arguments(scene, self.form.values)
        except InputError as error:
            self.context.fail(str(error))
        else:
            self.launch(scene, system_words(self.context, scene), disturb, scene.system, arguments)

    def show_study(self, study: StudyDocument) -> None:
        super().show_study(study)
        self.film = Film(study.scene, study.result)
        self.film.play()

    def clear(self) -> None:
        super().clear()
        self.film = None

    def values_of(self, result: Plain) -> dict[str, Any]:
        values = super().values_of(result) | faults.values_in(result.attrs)
        # A run of fixed duration records the windows that it made of that.
        return values | {"settle": None, "average": None} if values["duration"] else values

    @property
    def controller(self) -> Controller | None:
        return super().controller if self.study and self.study.values["control"] else None

    def options(self, study: StudyDocument) -> list[Word]:
        given = study.values | faults.values_in(study.result.attrs)
        kind, target = given["kind"], given["target"]
        values = _of_the_run(given) | {name: given[name] for name in faults.SETTINGS_OF[kind]}
        del values["kind"], values["target"]
        where = option_words(STUDY.own[kind], target if kind == "trip" else target[0])
        return [*where, *self.form.words(values)]

    def command(self) -> list[Word] | None:
        study = self.study
        if study and study.recipe is None and faults.changes_the_grid(study.result):
            raise InputError(
                "This file holds the grid as the disturbance left it, so no command can repeat "
                "it from there. Choose the intact grid under Set-up, and disturb it again."
            )
        return super().command()

    def cure(self) -> None:
        if self.study and (start := self.study.result.start):
            self._cure(*start, "after a disturbance", self.study.basis)

    def headline(self) -> tuple[str, str]:
        if self.result is None or self.scene is None or self.busy:
            return "Disturbing…" if self.busy else "What if this happens?", INVITATION
        facts, unlocked = self.result.attrs, counted(int(self.result["unlocked"].sum()), "node")
        outcome = {
            "in_step": "The grid ends in step",
            "out_of_step": f"The grid stays out of step: {unlocked} unlocked",
            "no_synchronous_state": "No synchronous state is left, so no control can work",
            "islanded": f"{counted(int(self.result['islanded'].sum()), 'node')} cut off",
        }[facts["outcome"]]
        if "duration" in facts and facts["outcome"] in ("in_step", "out_of_step"):
            state = "in step" if facts["outcome"] == "in_step" else "out of step"
            outcome = f"The grid is {state} after {facts['duration']:g} s"
        cascade = self.film.cascade.summary() if self.film else ""
        if "overload" in facts:
            outcome = cascade if facts["outcome"] == "islanded" else f"{outcome}; {cascade}"
        fault = facts["disturbance"]
        parts = [fault[0].upper() + fault[1:], self.at_coupling()]
        if "overload" not in facts:
            parts.append(cascade)
        if facts["outcome"] == "no_synchronous_state" and facts["critical_coupling_mw"] < math.inf:
            needed = wording.power(self.scene, facts["critical_coupling_mw"])
            parts.append(f"K_c is now {needed}")
        if (limit := facts.get("critical_clearing_time")) is not None:
            found = f"Critical clearing time {limit:.3g} s"
            parts.insert(0, found if limit < math.inf else "No duration tried causes a slip")
        return outcome, wording.joined(*parts)

    def actions(self) -> list[Action]:
        curable = bool(self.result and self.result.start) and not self.busy
        cure = Action("Cure it", self.cure, curable, "Resynchronise it on the Control page.")
        run = Action("Disturb", self.run, not self.busy)
        return [run, cure] if curable and not self.staleness() else [cure, run]

    def staleness(self) -> tuple[str, Action] | None:
        return None if self.busy else super().staleness()

    def pick(self, kind: str, key: Any) -> None:
        """Until there is a result to look into, a click on the map also aims."""
        super().pick(kind, key)
        if self.study or self.scene is None:
            return
        grid, before = self.scene.grid, self.form["kind"]
        if kind == "line":
            if not grid.machines:  # whose lines are no branches
                self.form.set(kind="trip", target=tuple(grid.ids_at(grid.lines[key])))
        elif before == "fault":
            self.form.set(target=(places.bus_of(grid, key),))
        else:
            self.form.set(kind=before.replace("trip", "kick"), target=(grid.ids[key],))

    def line_loading(self, scene: Scene) -> Layer | None:
        result, film = self.result, self.film
        return loading.in_frame(scene, result, film.frame) if result and film else None

    def node_map(self, scene: Scene) -> NodeMap:
        if self.film:
            return self.film.node_map(self.context.selected, self.colour_by)
        marks, strokes = target_outlines(scene, self.form["target"])
        return plots.grid_map(scene, self.context.selected, marks=marks, strokes=strokes)

    def charts(self, scene: Scene) -> list[Picture]:
        return self.film.charts(self.context.selected) if self.film else blank_charts()
