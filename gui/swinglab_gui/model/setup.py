"""The model of the Set-up page: which grid, with which power and parameters."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from swinglab.grids.topology import degrees
from swinglab.grids.wording import counted
from swinglab.scenarios.scenario import Scenario
from swinglab.settings.kinds import Number
from swinglab.settings.shared import GRID
from swinglab_gui.jobs.scene import Scene, load_scene
from swinglab_gui.model import automatic, loading, plots, wording
from swinglab_gui.model.context import Action, Context
from swinglab_gui.model.form import Form, Refusal, Word, shown
from swinglab_gui.model.page_model import PageModel
from swinglab_gui.pictures import Chart, Layer, NodeMap, Picture, Series, Stroke

HISTOGRAM_BINS = 20
# Values that were meant for another grid must not override what a case says of its machines.
FROM_THE_CASE = dict.fromkeys(("power", "damping", "inertia", "loss_angle")) | {"per_unit": False}


def system_words(context: Context, scene: Scene) -> list[Word] | None:
    """The command-line words for a scene; None for one that exists in a result only."""
    values = [*scene.parameters.values(), *(scene.parameters["parameters"] or {}).values()]
    if not scene.grid.arguments or any(isinstance(value, tuple) for value in values):
        return None
    options = context.system_form.words(scene.parameters, always=("power", "seed"))
    return [*scene.grid.arguments, *options]


def _for_all_nodes(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if not isinstance(value, tuple)}


def _machines_in_words(scene: Scene) -> str:
    if (machines := scene.grid.machines) is None:
        return ""
    frequency, own = scene.system.frequency_hz, machines.frequency_hz
    words = "The lines are those of the Kron-reduced network, whose loads are part of the powers."
    if (flag := GRID["dynamics"].flag) in (arguments := scene.grid.arguments):
        words = f"From {Path(arguments[arguments.index(flag) + 1]).name}. {words}"
    if own not in (None, frequency):
        words += f" The case says {own:g} Hz, but {frequency:g} Hz is set."
    return words


class SetupPageModel(PageModel):
    """Its form holds the import options.

    Attributes:
        source: the grid that is loading or in use, or one that an import option may yet mend.
        refusal: why that one was refused. Nothing runs meanwhile.
    """

    name, title, fields = "setup", "Set-up", GRID.settings

    def __init__(self, context: Context, next_steps: Callable[[], list[Action]]) -> None:
        super().__init__(context)
        self.source, self.refusal = "germany", ""
        self.preset: Scenario | None = None
        self._next_steps, self._grid_loaded, self._new = next_steps, False, True
        self.form.changed.connect(lambda: self.choose_grid(self.source, new=self._new))
        context.system_form.changed.connect(self._rebuild)
        context.system_form.automatic = lambda: (
            automatic.of_system(self.scene) if self.scene and not self.busy else {}
        )
        self.form.automatic = lambda: {"encoding": "detected"}
        context.setup_refusal = self._first_refusal

    def _first_refusal(self) -> str:
        if self.refusal:
            return f"Under Set-up, {Path(self.source).name} was refused: {self.refusal}"
        forms = (self.context.system_form, self.context.solver_form, self.form)
        refusals = [refusal for form in forms for refusal in form.refusals()]
        return f"Under Set-up: {refusals[0].reason}" if refusals else ""

    @property
    def in_use(self) -> str | None:
        """The source of the grid that runs would use."""
        return (self.scene.grid.arguments or (self.scene.grid.name,))[0] if self.scene else None

    @property
    def building(self) -> bool:
        """Whether the fields are on their way into the scene, rather than a file into the app."""
        return self.job is not None and self.busy and self.job.function is load_scene

    def forms(self) -> dict[str, Form]:
        return {}

    def choose_grid(self, source: str, *, new: bool = True) -> None:
        """A new grid starts from its own kind of power, and without the last one's machines."""
        if source != self.source:
            self.form.load({"dynamics": None})
        self.source, self._grid_loaded, self._new, self.refusal = source, False, new, ""
        self._load(source)

    def choose_machines(self, path: str) -> None:
        """Reads the file even if it is the last one, which may have been mended since."""
        self.form.load({"dynamics": path})
        self.form.changed.emit()

    def _rebuild(self) -> None:
        scene = self.context.scene
        if scene and (self._grid_loaded or not self.busy):
            self._new = False
            self._load(scene.grid)
        else:
            self._load(self.source)

    def _load(self, source: Any) -> None:
        parameters = self.context.system_form.values | ({"power": None} if self._new else {})
        if self._new:  # values per node belong to the last grid
            parameters = _for_all_nodes(parameters)
            parameters["parameters"] = _for_all_nodes(parameters["parameters"] or {})
        scene, dynamics = self.context.scene, self.form["dynamics"]
        if (
            dynamics
            and isinstance(source, str)
            and not (scene and dynamics in scene.grid.arguments)
        ):
            parameters |= FROM_THE_CASE
        refuse = self._refuse_grid if isinstance(source, str) else self._refuse_values
        job = (load_scene, source, self.form.values, parameters)
        self.load(*job, on_done=self._loaded, on_failure=refuse)

    def _loaded(self, scene: Scene) -> None:
        self.adopt(scene)
        if not scene.grid.from_catalogue and scene.grid.arguments:
            self.context.preferences.remember(Path(self.source))

    def load(
        self, function: Callable[..., Any], *arguments: Any, on_done: Any, on_failure: Any = None
    ) -> None:
        """Run the one job that leads to the next scene."""
        context = self.context
        if self.job:
            self.job.end()

        def done(result: Any) -> None:
            on_done(result)
            waiting, context.after_loading = context.after_loading, None
            if waiting:
                waiting()

        context.message = None
        hooks = {"on_done": done, "on_failure": on_failure or self._refuse}
        self.job = context.submit(context.chores, "Loading", function, *arguments, **hooks)
        context.loading = self.job

    def _refuse(self, message: str) -> None:
        self.cancel()
        self.context.fail(message)

    def _refuse_grid(self, message: str) -> None:
        """The grid stays chosen only where an import option can mend it, or there is no other."""
        source, options = self.source, self.form.values
        self._refuse(message)
        if self.scene is None or any(f.flag in message for f in GRID if f.name != "dynamics"):
            self.source, self.refusal, self._grid_loaded = source, message, False
            self.form.load(options)

    def _refuse_values(self, message: str) -> None:
        """A typed value that the grid rules out stays in its field, like any other bad one."""
        form = self.context.system_form
        asked = form.values
        self._refuse(message)
        for key, field in form.fields.items():
            if isinstance(field.kind, Number) and asked[key] not in (None, form[key]):
                form.refuse(key, Refusal(field.label, shown(field, asked[key]), message))
        for name, value in (asked["parameters"] or {}).items():
            if isinstance(value, float) and value != (form["parameters"] or {}).get(name):
                form.refuse(f"model.{name}", Refusal(name, Number().text(value), message))

    def cancel(self) -> None:
        """Stop loading, and let the fields say what is in use."""
        self.context.after_loading = None
        if self.scene:
            self._describe(self.scene)
        super().cancel()

    def adopt(self, scene: Scene) -> None:
        """Make this the set-up, and the forms say so."""
        self.context.scene, self.preset = scene, None
        self._describe(scene)
        self.context.changed.emit()

    def _describe(self, scene: Scene) -> None:
        self._grid_loaded, self._new, self.refusal = True, False, ""
        self.context.system_form.load(scene.parameters)
        self.source, *flags = scene.grid.arguments or (scene.grid.name,)
        values = self.form.defaults
        for key, field in self.form.fields.items():
            if field.flag in flags:
                values[key] = field.is_switch or field.kind.parse(
                    flags[flags.index(field.flag) + 1]
                )
        self.form.load(values)

    def headline(self) -> tuple[str, str]:
        if self.scene is None:
            return (
                ("Loading the grid…", "") if self.busy else ("No grid", "Choose one on the left.")
            )
        grid = self.scene.grid
        if self.refusal:
            advice = "Tick an import option that repairs it, or choose another grid."
            return f"{Path(self.source).name} was refused", advice
        size = f"{counted(grid.size, 'node')}, {counted(len(grid.lines), 'line')}"
        if grid.machines:
            size = f"{counted(grid.size, 'machine')}, {len(grid.machines.buses)} buses"
        invitation = "Start from a state in which a few nodes are out of step, and cure it."
        return f"{wording.grid_name(grid)}: {size}", invitation

    def staleness(self) -> tuple[str, Action] | None:
        if not (self.refusal and self.scene):
            return None
        text = f"This page still shows {self.scene.grid.name}. Nothing runs until you decide."
        return text, Action("Go back to it", self.keep_grid)

    def keep_grid(self) -> None:
        """Give up the refused one."""
        self.context.message = None
        self.cancel()

    def actions(self) -> list[Action]:
        return self._next_steps()

    def figures(self, scene: Scene) -> list[tuple[str, str]]:
        """The numbers that the page shows large, each with its label."""
        power, critical = scene.system.power_mw, wording.power(scene, scene.critical.coupling_mw)
        first = ("none" if scene.obstacle else critical, "critical coupling K_c")
        if machines := scene.grid.machines:  # whose power is net of the loads, and so of any sign
            return [
                first,
                (wording.power(scene, machines.base_mva), "the case's own coupling"),
                (f"{scene.system.frequency_hz:g} Hz", "frequency"),
                (str(machines.in_service.sum()), "branches"),
            ]
        return [
            first,
            (str((power > 0).sum()), "generators"),
            (str((power < 0).sum()), "consumers"),
            (str(scene.dead_ends.sum()), "dead ends"),
            (str(scene.dead_trees.sum()), "nodes in dead trees"),
        ]

    def remarks(self, scene: Scene) -> list[tuple[str, str]]:
        grid = scene.grid
        bottleneck = f"At K_c, {scene.critical.describe()}. Below it no control can work."
        remarks = [
            ("No critical coupling", scene.obstacle)
            if scene.obstacle
            else ("Bottleneck", bottleneck),
            ("Machines", _machines_in_words(scene)),
            ("Model", scene.system.equations.description),
            ("Import", " ".join(grid.notes) or "Nothing was merged, dropped or rebalanced."),
            ("Source", grid.credit or " ".join(grid.arguments[:1])),
        ]
        return [remark for remark in remarks if remark[1]]

    def line_loading(self, scene: Scene) -> Layer | None:
        return loading.layer("at the critical K", scene.critical_loading)

    def node_map(self, scene: Scene) -> NodeMap:
        cut = np.array([scene.grid.indices(line) for line in scene.critical.lines], dtype=np.intp)
        strokes = [Stroke("bottleneck", cut, "purple")]
        return plots.grid_map(scene, self.context.selected, strokes=strokes)

    def charts(self, scene: Scene) -> list[Picture]:
        power = scene.system.power_mw
        width = (np.abs(power).max() or 1.0) / HISTOGRAM_BINS
        bars = []
        less, more = (
            ("net load", "net supply") if scene.grid.machines else ("consumers", "generators")
        )
        for name, sign, colour in ((less, -1, "blue"), (more, 1, "red")):
            sizes = sign * power[sign * power > 0]
            counts, edges = np.histogram(
                sizes, HISTOGRAM_BINS, (0, HISTOGRAM_BINS * width * 1.0001)
            )
            centres = sign * (edges[:-1] + width / 2)
            bars.append(
                Series(name, centres, counts, colour, "bars", size=0.86 * width, legend=name)
            )
        selected = plots.position_of(scene, self.context.selected)
        dots = plots.node_dots(
            scene, power, degrees(scene.grid).astype(float), plots.places(scene), selected
        )
        label = wording.with_unit(scene, "power P")
        return [
            Chart("Power histogram (nodes)", label, tuple(bars), whole_y=True),
            Chart("Degree (lines at a node)", label, dots, whole_y=True),
        ]

    def command(self) -> list[Word] | None:
        words = self.scene and system_words(self.context, self.scene)
        return ["info", *words] if words else None
