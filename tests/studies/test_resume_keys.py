"""A run resumes only if nothing that its numbers depend on has changed."""

from dataclasses import replace

import numpy as np
import pytest

import swinglab
from small_grids import town
from swinglab.support.checkpoint import Checkpoint

PROTOCOL = {"gain": 2, "delay": 3, "duration": 9, "settle": 50, "average": 9, "cap_mw": 500}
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


@pytest.mark.parametrize("name", STUDIES)
def test_every_setting_in_turn(name, tmp_path, monkeypatch):
    save = Checkpoint.save

    def save_once(checkpoint, *piece):
        save(checkpoint, *piece)
        if checkpoint.folder:
            raise InterruptedError

    monkeypatch.setattr(Checkpoint, "save", save_once)
    monkeypatch.setattr("swinglab.analysis.lyapunov.SECONDS_PER_CHECKPOINT", 0)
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
