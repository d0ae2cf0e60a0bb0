"""Programs build the exported classes themselves, with the released arguments."""

from dataclasses import asdict, replace

import numpy as np
import pytest

import swinglab


def pair():
    grid = swinglab.Grid(("g", "l"), np.array([[0, 1]]), np.ones(1), "pair")
    per_node = np.array([100.0, -100.0]), np.full(2, 4e4), np.full(2, 0.8)
    return swinglab.System(grid, "kuramoto", "real", 1, *per_node, 50.0, 1.0, 1.0, 1.0)


def final_angle(system, initial):
    result = swinglab.simulate(system, coupling=400, initial=initial, duration=60, solver="batch")
    return result["final_phase"].values @ [1, -1]


def test_a_system_and_its_replacements_settle_where_the_line_carries_the_power():
    system, start = pair(), swinglab.State(np.zeros(2), np.zeros(2))
    assert final_angle(system, start) == pytest.approx(np.arcsin(1 / 4), abs=1e-3)
    stronger = replace(system, power_mw=2 * system.power_mw)
    assert final_angle(stronger, start) == pytest.approx(np.arcsin(1 / 2), abs=1e-3)
    doubled = replace(system, grid=replace(system.grid, weights=np.full(1, 2.0)))
    assert final_angle(doubled, start) == pytest.approx(np.arcsin(1 / 8), abs=1e-3)


def test_the_machine_model_takes_its_parameters_and_voltages():
    system = replace(pair(), model="machine", field_voltage=2.0, reactance=1e-6, voltage_time=0.5)
    start = replace(swinglab.State(phase=np.zeros(2), frequency=np.zeros(2)), voltage=np.ones(2))
    assert final_angle(system, start) == pytest.approx(np.arcsin(1 / 16), abs=1e-3)


def test_a_protocol_can_be_taken_apart_and_put_together():
    protocol = swinglab.Protocol(gain=2)
    assert swinglab.Protocol(**asdict(protocol)) == protocol


def test_a_protocol_and_its_replacement_reach_the_result():
    protocol = swinglab.Protocol(3.0, 2.0, 10.0, 5.0, 5.0, 500.0, 1, 0.01, 40.0)
    rest = swinglab.synchronous_state(system := pair(), 400)
    options = {"coupling": 400, "initial": rest, "nodes": ["g"], "solver": "batch"}
    last = swinglab.control(system, protocol=replace(protocol, delay=3.0), **options).isel(step=-1)
    assert [last[name] for name in ("gain", "delay", "duration", "cap_mw")] == [3, 3, 10, 500]
