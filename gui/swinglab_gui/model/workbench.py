"""The whole app without its window: the page models, and what goes in and out as files."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from swinglab.equations.texts import BUILT_IN
from swinglab.grids.grid import Grid
from swinglab.settings.kinds import Id, Ids
from swinglab.support.shell import command_line
from swinglab_gui.jobs.engines import warm_up
from swinglab_gui.jobs.export import export
from swinglab_gui.jobs.files import Opened, export_result, open_result, save_result
from swinglab_gui.jobs.scenario import Preset, load_preset
from swinglab_gui.jobs.workspace import SUFFIX as WORKSPACE_SUFFIX
from swinglab_gui.model.context import Action, Context, same_grid
from swinglab_gui.model.control.page_model import FIND, FIND_TIP, ControlPageModel
from swinglab_gui.model.editor import Editor
from swinglab_gui.model.equations import require_shared_values_alike
from swinglab_gui.model.offers import offers
from swinglab_gui.model.page_model import PageModel
from swinglab_gui.model.presets import apply_preset
from swinglab_gui.model.setup import SetupPageModel
from swinglab_gui.model.studies.basin import BasinPageModel
from swinglab_gui.model.studies.disturb import DisturbPageModel
from swinglab_gui.model.studies.faults import changes_the_grid
from swinglab_gui.model.studies.modes import ModesPageModel
from swinglab_gui.model.studies.screen import ScreenPageModel
from swinglab_gui.model.studies.tune import TunePageModel
from swinglab_gui.model.sweep import SweepPageModel
from swinglab_gui.model.workspace.contents import PAGE_OF
from swinglab_gui.model.workspace.keeper import Keeper
from swinglab_gui.pictures import Picture
from swinglab_gui.work.pool import Job, Pool

RESULT_SUFFIX, SCENARIO_SUFFIX = ".nc", ".toml"
MACHINES_SUFFIX = ".dyr"
NOT_ACROSS_CASES = ("coupling", "maximum", "step", "overload")


class Workbench:
    def __init__(self, engines: Pool, chores: Pool) -> None:
        self.context = context = Context(engines, chores)
        self.setup = SetupPageModel(context, self._first_steps)
        self.control = ControlPageModel(context)
        self.sweep = SweepPageModel(context, self.control)
        self.tune = TunePageModel(context, self.control)
        self.disturb = DisturbPageModel(context, self.control.cure)
        self.screen, self.basin = (
            ScreenPageModel(context, self.disturb.replay),
            BasinPageModel(context),
        )
        self.modes = ModesPageModel(context, self.control)
        page_models = (
            self.setup,
            self.sweep,
            self.control,
            self.tune,
            self.disturb,
            self.screen,
            self.basin,
            self.modes,
        )
        self.page_models: dict[str, PageModel] = {
            page_model.name: page_model for page_model in page_models
        }
        self.keeper = Keeper(context, self.page_models, self.setup)
        self.editors = {role: Editor(context, role, self._controlled_page) for role in BUILT_IN}
        self._writing: list[Job] = []
        self._waiting_saves: list[tuple[Path, Callable[[], Any] | None]] = []
        self._study, self._page, self._warm = "control", context.page, False
        self._case: tuple[str, ...] | None = None
        self._grid: Grid | None = None
        self._shown_grid: Grid | None = None
        context.changed.connect(self._on_change)

    @property
    def page_model(self) -> PageModel:
        return self.page_models[self.context.page]

    @property
    def writing(self) -> bool:
        return bool(self._waiting_saves) or any(job.active for job in self._writing)

    @property
    def idle(self) -> bool:
        film = self.disturb.film
        return not self.activity() and not (
            self.page_model is self.disturb and film and film.playing
        )

    def _controlled_page(self) -> PageModel:
        """The page whose controller the equations panel shows."""
        return self.page_model if "controller" in self.page_model.form.fields else self.control

    def _first_steps(self) -> list[Action]:
        steps = [
            Action("Run a sweep", self.sweep.run),
            Action(FIND, self.control.run, tip=FIND_TIP),
        ]
        return steps[::-1] if self._study == "sweep" else steps

    def _follow_case(self) -> None:
        """A case has a scale of its own, so no coupling or overload comes to it or leaves it."""
        scene = self.context.scene
        case = (scene.grid.name, *scene.grid.arguments) if scene and scene.grid.machines else None
        if case != self._case:
            self._case = case
            pages = (self.sweep, self.disturb, self.screen, self.basin, self.modes)
            for form in (self.control.start_form, *(page.form for page in pages)):
                form.load({k: v for k, v in form.defaults.items() if k in NOT_ACROSS_CASES})

    def _follow_grid(self) -> None:
        """What was said of one grid, or picked in it, does not pass for another's."""
        context, scene = self.context, self.page_model.scene
        grid, shown = (each.grid if each else None for each in (context.scene, scene))
        if self._grid and not same_grid(grid, self._grid):
            context.confirmed.emit("")
            for form in (page_model.form for page_model in self.page_models.values()):
                ids = [
                    key for key, field in form.fields.items() if isinstance(field.kind, Id | Ids)
                ]
                form.load({key: form.fields[key].default for key in ids})
        if not same_grid(shown, self._shown_grid):
            context.selected = None
        self._grid, self._shown_grid = grid, shown
        about = context.message.grid if context.message else None
        if about and not (same_grid(about, grid) or same_grid(about, shown)):
            context.message = None

    def _on_change(self) -> None:
        self._follow_case()
        self._follow_grid()
        if self.context.page != self._page:
            self._page = self.context.page
            if self.page_model is self.control:
                self.control.measure()

    def pump(self) -> None:
        context = self.context
        # First, or a workspace that has loaded meanwhile would be saved in place of this one.
        while self._waiting_saves and not self.setup.building:
            self.save_workspace(*self._waiting_saves.pop(0))
        context.chores.pump()
        context.engines.pump()
        self.keeper.pump()
        if self.page_model is self.disturb and self.disturb.film and self.disturb.film.advance():
            context.changed.emit()
        # Not before the first map is there, which it would only delay.
        if context.scene and not self._warm:
            self._warm = True
            if not context.engines.processes:
                context.engines.submit(Job("Warming up", warm_up, warm_up=True))

    def activity(self) -> tuple[Job, PageModel | None] | None:
        """The job to show progress for, and its page model: the page's own before any other."""
        running = [
            (page_model.job, page_model)
            for page_model in (self.page_model, *self.page_models.values())
            if page_model.job
        ]
        jobs = [*running, *((job, None) for job in self._writing)]
        return next(((job, page_model) for job, page_model in jobs if job.active), None)

    def cancel(self) -> None:
        if (activity := self.activity()) and (page_model := activity[1]):
            page_model.cancel()

    def close(self) -> None:
        self.context.engines.close()
        self.context.chores.close()

    def begin(self, file: str | None) -> None:
        """Open what was named at launch, or else the first preset."""
        if file is None:
            self.choose_preset("cure")
        else:
            self.open(file)

    def open(self, source: str) -> None:
        """A workspace, a result, a scenario, a grid, or the machines of the present one."""
        path = Path(source)
        if path.suffix.lower() == WORKSPACE_SUFFIX:
            self.keeper.open(path)
        elif path.suffix.lower() == RESULT_SUFFIX:
            self.setup.load(open_result, path, on_done=lambda opened: self._receive(opened, path))
        elif path.suffix.lower() == SCENARIO_SUFFIX:
            self.choose_preset(path)
        elif path.suffix.lower() == MACHINES_SUFFIX:
            self.context.show(self.setup.name)
            self.setup.choose_machines(str(path.absolute()))
        else:
            self.context.show(self.setup.name)
            self.setup.choose_grid(source)

    def choose_preset(self, source: str | Path) -> None:
        def on_done(preset: Preset) -> None:
            apply_preset(preset, self.setup, self.sweep, self.control)
            self._study = preset.scenario.study
            self.context.page = self.setup.name
            if isinstance(source, Path):
                self.context.preferences.remember(source)

        self.setup.load(load_preset, source, on_done=on_done)

    def _receive(self, opened: Opened, path: Path) -> None:
        context = self.context
        page_model = self.page_models.get(PAGE_OF.get(opened.kind, opened.kind), self.setup)

        def proceed() -> None:
            if not (opened.kind == "disturb" and changes_the_grid(opened.content)):
                self.setup.adopt(opened.scene)
            elif context.scene is None:
                self.setup.choose_grid(self.setup.source)
            if opened.kind != self.modes.name:  # which integrates nothing
                context.solver_form.load(vars(opened.solver) | {"workers": context.solver.workers})
            context.preferences.remember(path)
            if page_model is self.setup:
                context.tell(
                    f"The app has no page for results of the kind '{opened.kind}', so it shows the "
                    f"grid of {path.name}. To see the result, run: "
                    + command_line(["swinglab", "plot", str(path)])
                )
            else:
                page_model.receive(opened, path.absolute())
            context.show(page_model.name)

        page_model.replacing(proceed)

    def _write(
        self, label: str, path: Path, job: tuple[Any, ...], then: Callable[[], None]
    ) -> None:
        context = self.context
        started = context.submit(
            context.chores, f"{label} {path.name}", *job, on_done=lambda _: then()
        )
        self._writing = [*(job for job in self._writing if job.active), started]

    def save(self, path: Path, then: Callable[[], Any] | None = None) -> None:
        """Save the page's result as it is now."""
        document, build = self.page_model.document, self.page_model.builder()
        if document is None or build is None:
            return
        revision = document.revision

        def saved() -> None:
            document.path, document.saved = path.absolute(), revision
            self.context.preferences.remember(path)
            self.context.confirmed.emit(f"Saved {path}")
            if then:
                then()

        self._write("Saving", path, (save_result, build, path), saved)

    def save_workspace(self, path: Path, then: Callable[[], Any] | None = None) -> None:
        """A value that was just typed under Set-up belongs in it, so this waits for its loading."""
        self.context.finish_typing()
        if self.setup.building:
            self._waiting_saves.append((path, then))
        elif job := self.keeper.save(path, then):
            self._writing.append(job)

    def _export(self, path: Path, *job: Any) -> None:
        confirm = partial(self.context.confirmed.emit, f"Exported {path}")
        self._write("Exporting", path, (*job, path), confirm)

    def export(self, picture: Picture, path: Path) -> None:
        self._export(path, export, picture, self.page_model.caption())

    def export_result(self, path: Path) -> None:
        if build := self.page_model.builder():
            self._export(path, export_result, build)

    def command_line(self) -> str | None:
        if (words := self.page_model.command()) is None:
            return None
        if (scene := self.page_model.scene) and (controller := self.page_model.controller):
            given = scene.parameters["parameters"] or {}
            require_shared_values_alike(scene.system.equations, given, controller)
        files = self.context.equation_files
        return command_line(
            ["swinglab", *(w if isinstance(w, str) else files.word_for(w) for w in words)]
        )

    def offers(self, kind: str, key: Any) -> list[Action]:
        return offers(self.page_model, self.disturb, kind, key)
