"""Turning a scenario into a scene and the values of the forms."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from swinglab.scenarios.reading import load_scenario
from swinglab.scenarios.scenario import Scenario
from swinglab.studies.sweep.ratios import without_ratios
from swinglab.studies.sweep.settings import STUDY
from swinglab_gui.jobs.scene import Scene, scene_of
from swinglab_gui.work.messages import Send


@dataclass(frozen=True)
class Preset:
    """`sweep` and `protocol` are the scenario's tables of these names, as the forms hold them."""

    scenario: Scenario
    scene: Scene
    sweep: dict[str, Any]
    protocol: dict[str, Any]


def load_preset(send: Send, source: str | Path) -> Preset:
    scenario = load_scenario(source)
    system = scenario.system()
    sweep = without_ratios(system, STUDY.own.checked(scenario.table("sweep")))
    whole = scenario.protocol()
    protocol = {name: getattr(whole, name) for name in (*scenario.table("protocol"), "controller")}
    return Preset(scenario, scene_of(system), sweep, protocol)
