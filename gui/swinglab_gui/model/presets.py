"""Scenarios as presets of the forms."""

from pathlib import Path

from swinglab.equations.texts import BUILT_IN
from swinglab.scenarios.reading import built_in_scenarios
from swinglab.scenarios.scenario import Scenario
from swinglab_gui.jobs.scenario import Preset
from swinglab_gui.model.control.page_model import ControlPageModel
from swinglab_gui.model.setup import SetupPageModel
from swinglab_gui.model.sweep import SweepPageModel

STUDIES = ("control", "sweep")


def presets() -> list[Scenario]:
    """The built-in scenarios that the app can play, which is one seed at a time."""
    return [
        scenario
        for scenario in built_in_scenarios()
        if scenario.study in STUDIES and "seeds" not in scenario.table("control")
    ]


def apply_preset(
    preset: Preset, setup: SetupPageModel, sweep: SweepPageModel, control: ControlPageModel
) -> None:
    """Set every form, and name the keys that none has a field for."""
    scenario, context = preset.scenario, setup.context
    start, steps = scenario.table("operating_point"), scenario.table("control")
    steps.pop("strategies", None)
    steps.pop("draws", None)
    context.system_form.refused.clear()
    setup.adopt(preset.scene)  # first, since a new case empties the couplings
    left_out: list[str] = []
    for form, values in (
        (context.solver_form, scenario.table("solver") | {"workers": context.solver.workers}),
        (sweep.form, preset.sweep),
        (control.start_form, start),
        (
            control.form,
            preset.protocol | steps | {"strategy": scenario.strategies[0]},
        ),
    ):
        form.reset(values)
        left_out += values.keys() - form.fields
    for keys in scenario.tables.values():
        context.equation_files.paths += [Path(keys[role]) for role in BUILT_IN if role in keys]
    setup.preset = scenario
    if scenario.study not in (*STUDIES, "map"):
        left_out.append(f"the {scenario.study} study itself")
    if left_out:
        context.tell(
            f"The app leaves out part of this scenario: {', '.join(sorted(left_out))}. "
            "`swinglab run` follows all of it."
        )
