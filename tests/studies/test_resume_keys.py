"""A run resumes only if nothing that its numbers depend on has changed."""

import json
from dataclasses import replace

import numpy as np
import pytest

import swinglab
from grids.machines.machine_cases import BRANCHES, TABLE, matpower
from small_grids import town
from swinglab.support.checkpoint import Checkpoint

PROTOCOL = {"gain": 2, "delay": 3, "duration": 9, "settle": 50, "average": 9, "cap_mw": 500}
PYRAGAS = swinglab.Controller.load("pyragas")
OWN = swinglab.Controller(PYRAGAS.text, "own.toml")
CONTROLLERS = [
    PYRAGAS,
    swinglab.Controller(OWN.text.replace("-gain", "-2 * gain"), OWN.name),
    OWN.with_values(latency=0.5),
    OWN.with_values(gain={"a": 2.0}),
]
VERDICT = {"resolution": 0.01, "time_cap": 77}
STATE = {"initial": np.ones((2, 11))}
START = STATE | {"coupling": 333, "unlocked": 3}

# For each study: what it is started with, and another value for every setting.
STUDIES = {
    "sweep": (
        {"maximum": 100, "step": 50},
        STATE
        | VERDICT
        | {"maximum": 150, "step": 25, "growth": 0.5, "transient": 9, "average": 9}
        | {"lyapunov": False, "lyapunov_duration": 99},
    ),
    "lyapunov": (
        {"coupling": 0, "duration": 1500},
        STATE
        | VERDICT
        | {"coupling": 9, "exponents": 2, "transient": 9, "duration": 1600, "control": ["a"]},
    ),
    "control": (
        {"coupling": 900},
        START
        | {"strategy": "random", "nodes": ["a"], "solitary_only": True}
        | {"protocol": PROTOCOL | VERDICT | {"exponents": 2}},
    ),
    "tune": (
        {"coupling": 900, "nodes": ["a"], "gains": [1], "delays": [4]},
        START | {"nodes": ["b"], "gains": [2], "delays": [2], "protocol": PROTOCOL},
    ),
    "screen": ({"coupling": 900}, {"coupling": 901, "reclose": 1, "protocol": PROTOCOL}),
    "basin": (
        {"coupling": 900, "samples": 1, "control": True},
        {"coupling": 901, "nodes": ["a"], "samples": 2, "max_frequency": 3, "frequency_limit": 3}
        | {"settle": 77, "average": 9, "control": False}
        | {"protocol": {name: PROTOCOL[name] for name in ("gain", "delay", "duration", "cap_mw")}},
    ),
    "control_over_seeds": (
        {"seeds": 1, "coupling": 900, "max_nodes": 0, "strategies": ["random"]},
        {"coupling": 901, "unlocked": 3, "strategies": ["frequency"], "nodes": ["a"]}
        | {"max_nodes": 1, "solitary_only": True, "protocol": PROTOCOL | VERDICT},
    ),
}


def other_systems(system):
    grid = system.grid
    yield replace(system, power_mw=system.power_mw[::-1].copy())
    yield replace(system, inertia=system.inertia * np.linspace(1, 1.01, grid.size))
    yield replace(system, damping=system.damping * 1.01)
    yield replace(system, seed=system.seed + 1)
    yield replace(system, frequency_hz=60.0)
    yield replace(system, model="machine")
    yield replace(system, grid=replace(grid, weights=grid.weights * 1.01))
    yield replace(system, grid=replace(grid, lines=grid.size - 1 - grid.lines))


@pytest.fixture(autouse=True)
def _interrupted_after_one_piece(monkeypatch):
    save = Checkpoint.save

    def save_once(checkpoint, *piece):
        save(checkpoint, *piece)
        if checkpoint.folder:
            raise InterruptedError

    monkeypatch.setattr(Checkpoint, "save", save_once)
    monkeypatch.setattr("swinglab.analysis.lyapunov.SECONDS_PER_CHECKPOINT", 0)


@pytest.mark.parametrize("name", STUDIES)
def test_every_setting_in_turn(name, tmp_path):
    study, (first, others) = getattr(swinglab, name), STUDIES[name]
    system = swinglab.build_system(town().grid, power="gaussian")
    common = first | {"solver": "batch", "output": tmp_path / "out.nc", "resume": True}
    with pytest.raises(InterruptedError):
        study(system, **common)

    changes = [{key: value} for key, value in others.items() if key != "protocol"]
    protocols = others.get("protocol", {}).items()
    changes += [{"protocol": swinglab.Protocol(**{key: value})} for key, value in protocols]
    changes += [{"solver": "jitc"}, {"solver": swinglab.Solver("batch", 1e-6)}]
    for source, change in [(system, c) for c in changes] + [(s, {}) for s in other_systems(system)]:
        with pytest.raises(swinglab.InputError, match="Cannot resume"):
            study(source, **common | change)


@pytest.mark.parametrize("name", STUDIES)
def test_the_equations_their_parameters_and_the_controller(name, tmp_path):
    study, grid, droop = getattr(swinglab, name), town().grid, swinglab.Model.load("droop")
    own = {"grid": grid, "power": "gaussian", "model": swinglab.Model(droop.text, "own.toml")}
    common = STUDIES[name][0] | {"solver": "batch", "output": tmp_path / "out.nc", "resume": True}

    # A Lyapunov run under control keeps no checkpoint.
    has_protocol = name not in ("sweep", "lyapunov")

    def run(system, controller):
        chosen = {"protocol": swinglab.Protocol(controller=controller)} if has_protocol else {}
        study(swinglab.build_system(**own | system), **common | chosen)

    with pytest.raises(InterruptedError):
        run({}, OWN)
    systems = [
        {"model": swinglab.Model(droop.text.replace("2e-4", "1e-4"), "own.toml")},
        {"parameters": {"voltage_droop": 1e-4}},
        {"parameters": {"voltage_time": 2}},
        {"grid": replace(grid, columns={"voltage_droop": np.full(grid.size, 1e-4)})},
        {"per_unit": True, "inertia": 40000},
    ]
    changes = [(system, OWN) for system in systems]
    if has_protocol:
        changes += [({}, controller) for controller in CONTROLLERS]
    for system, controller in changes:
        with pytest.raises(swinglab.InputError, match="Cannot resume"):
            run(system, controller)


def test_the_case_of_machines_and_a_checkpoint_that_has_it_twice(tmp_path):
    def screen(branches):
        (tmp_path / "case.m").write_text(matpower(branches=branches))
        (tmp_path / "machines.csv").write_text(TABLE)
        grid = swinglab.load_grid(tmp_path / "case.m", dynamics=tmp_path / "machines.csv")
        options = {"faults": True, "watch": 0.5, "solver": swinglab.Solver("batch", workers=1)}
        swinglab.screen(grid, output=tmp_path / "out.nc", resume=True, **options)

    with pytest.raises(InterruptedError):
        screen(BRANCHES)
    stored = json.loads((file := tmp_path / "out.nc.partial" / "request.json").read_text())
    assert "machines" not in stored["request"]
    stored["request"]["machines"] = "#0123456789"
    file.write_text(json.dumps(stored))
    # The reduced grid is the same, but another branch is circuit 1.
    with pytest.raises(swinglab.InputError, match=r"Cannot resume.*case was"):
        screen([BRANCHES[1], BRANCHES[0], *BRANCHES[2:]])
    with pytest.raises(InterruptedError):
        screen(BRANCHES)
    assert len(list(file.parent.glob("*.npz"))) == 2
