"""Which scenarios make up the paper, what each starts from, and how `--quick` shortens them."""

from collections.abc import Mapping

import xarray as xr

from swinglab.grids.grid import Grid
from swinglab.paper.italy import FINE_STEPS, ItalianState
from swinglab.paper.own_data import substitute
from swinglab.scenarios.reading import load_scenario
from swinglab.scenarios.scenario import Scenario
from swinglab.studies.control.dataset import control_sessions

# Each scenario with the one whose result it starts from, so that no upsweep is done twice.
PARENTS: dict[str, str | None] = {
    "germany-map": None,
    "gaussian-sweep": None,
    "gaussian-strategies": "gaussian-sweep",
    "gaussian-spectra": "gaussian-strategies",
    "gaussian-second": "gaussian-sweep",
    "extreme-event": "gaussian-strategies",
    "real-sweep": None,
    "real-strategies": "real-sweep",
    "real-spectra": "real-strategies",
    "real-second": "real-sweep",
    "machine-sweep": None,
    "machine-strategies": "machine-sweep",
    "italy-map": None,
    "italy-sweep": None,
    "italy-strategies": "italy-sweep",
    "gaussian-seeds": None,
    "gaussian-819": None,
    "gaussian-565": None,
    "real-seeds": None,
}
ITALIAN_STUDIES = tuple(name for name in PARENTS if name.startswith("italy"))
# These serve to judge the paper's numbers, which takes its own data.
_ON_OWN_DATA = ("gaussian-819", "gaussian-565", "real-seeds")

_QUICK_VERDICT = {"time_cap": 500.0, "resolution": 0.02}
_QUICK_SWEEP = {"transient": 100.0, "average": 40.0, "lyapunov_duration": 200.0, "resolution": 0.02}
QUICK_STEP_KC = {"gaussian": 0.1, "real": 0.2}
QUICK_GROWTH = 0.2
QUICK_DRAWS, QUICK_SEEDS = 2, 3


def scenario_for(name: str, *, quick: bool, seed: int, seeds: int | None) -> Scenario:
    study = load_scenario(name).changed(system={"seed": seed})
    choices = study.table("control")
    if quick and study.study == "sweep":
        step = QUICK_STEP_KC[study.table("system")["power"]]
        study = study.changed(sweep=_QUICK_SWEEP | {"step_kc": step, "growth": QUICK_GROWTH})
    if quick and study.study == "control":
        study = study.changed(protocol=_QUICK_VERDICT)
    if quick and "draws" in choices:
        study = study.changed(control={"draws": QUICK_DRAWS})
    if "seeds" in choices and (quick or seeds):
        study = study.changed(control={"seeds": seeds or QUICK_SEEDS})
    return study


def obstacle_to(study: Scenario, grid: Grid) -> str:
    """Why a study is left out on this grid, if it is."""
    power = study.table("system")["power"]
    if power == "real" and not grid.has_power:
        return f"{grid.name} has no power data."
    if study.name in _ON_OWN_DATA and (reason := substitute(grid, power)):
        return f"{reason}."
    return ""


def finely(study: Scenario) -> Scenario:
    """An Italian study, with the steps of the search if it is the sweep."""
    return study.changed(sweep=FINE_STEPS) if study.study == "sweep" else study


def leading_to(state: ItalianState, study: Scenario) -> Scenario:
    """An Italian study on the upsweep that the search has chosen."""
    study = finely(study).changed(system={"seed": state.seed})
    if study.study == "control":
        study = study.changed(operating_point={"coupling": state.coupling})
    return study


def following(study: Scenario, results: Mapping[str, xr.Dataset]) -> Scenario:
    """The spectra take the nodes of strategy (i), whose order could hang on the last digit of ξ."""
    if "exponents" not in study.table("protocol"):
        return study
    run = control_sessions(results[str(PARENTS[study.name])])[0]
    nodes, most = run.current.controlled, run.operating.system.dimension
    return study.changed(
        control={"nodes": list(nodes), "max_nodes": len(nodes)},
        protocol={"exponents": min(study.protocol().exponents, most)},
    )
